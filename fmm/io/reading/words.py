"""What the words of a table name. The words themselves are listed in ``words.toml``."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace

from fmm.demography.surface import RATES

MEASURES = (
    *("deaths", "exposure", "mortality", "births", "fertility", "population"),
    *("immigration", "emigration", "net-migration"),
)
OTHER = "other"  # a quantity that fmm knows and has no use for, such as a percentage
#: Columns of a life table from which death rates follow: the chance of dying, and the survivors.
QX, LX = "qx", "lx"
RATE_OF = {"deaths": "mortality", "births": "fertility"}
FACTORS = {"persons": 1, "thousands": 1e3, "millions": 1e6}
FACTORS |= {f"per-{base}": 1 / base for base in (1, 100, 1000, 10_000, 100_000)}
_LETTERS = str.maketrans("øłðı_’–—−‐‑", "oldi '-----") | {ord("æ"): "ae"}


def _without_accents(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(letters))


def _patterns(table: dict[str, str]) -> dict[str, str]:
    return {name: lines.strip("\n").replace("\n", "|") for name, lines in table.items()}


_LISTED = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
SIGNS = SimpleNamespace(**_patterns(_LISTED.pop("signs")))
_FOLDED = {
    name: _patterns({key: _without_accents(lines) for key, lines in table.items()})
    for name, table in _LISTED.items()
}
WORDS, MONTHLY = SimpleNamespace(**_FOLDED["words"]), SimpleNamespace(**_FOLDED["monthly"])
UNITS, DATES, MONTHS = _FOLDED["units"], _FOLDED["dates"], _FOLDED["months"]
SEXES = f"{WORDS.female}|{WORDS.male}"


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """Text in the one spelling that the patterns expect.

    >>> fold("  Väestö_31.12.¹"), fold("PopMale")
    ('vaesto 31.12.', 'pop male')
    """
    text = re.sub(r"[⁰¹²³⁴-⁹\u200b\ufeff]+\)?|</?[a-zA-Z]+>", "", text)
    text = re.sub(r"\b[n15]?L ?\(?[xₓ]\b\)?", "stationary", text)  # only its case tells Lx from lx
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return " ".join(_without_accents(text.casefold().translate(_LETTERS)).split())


def has(words: str, text: str) -> bool:
    """Whether one of the words stands in the folded text."""
    return re.search(rf"\b(?:{words})\b", text) is not None


@lru_cache(maxsize=2**12)
def role_of(name: str) -> str:
    """What a column of this name holds, or ``""``.

    >>> role_of("Alter der Mutter"), role_of("TIME_PERIOD"), role_of("Age-specific rate")
    ('age', 'time', '')
    """
    text = re.sub(r"\(.*?\)|\[.*?\]", "", fold(name)).replace("last.", "last ").strip(" *:.#")
    for role, pattern in _FOLDED["columns"].items():
        if re.fullmatch(pattern, text):
            return role
    if coded := re.match(r"([A-Z_]+): \w", name):  # as in SDMX: "SEX: Sex"
        return role_of(coded[1])
    # Without the numbers of footnotes, a key to its codes, or a mark of codes or of their labels.
    plain = re.sub(r"(?: \d\)?)+$| 1 ?[-=].*| (?:code|txt)$|^(?:cd|tx) ", "", text)
    if plain != text and role_of(plain) in ("sex", "time", "region"):
        return role_of(plain)
    if not has(WORDS.age, text) or has(f"{WORDS.total}|{WORDS.unknown}|{WORDS.not_age}", text):
        return ""
    if re.match(rf"(?:{WORDS.age})\b", text):
        return "" if re.match(r"\w+\W*(?:under |lt |ge )?\d", text) else "age"
    return "" if measure_of(text) or re.search(r"\d", text) else "age"


def is_total(label: str) -> bool:
    """Whether a label stands for all the others of its dimension."""
    text = re.sub(r"^0+ ", "", fold(label))
    if has(WORDS.excluding, text):
        return False
    whole = rf"{WORDS.nation}|{WORDS.total_label}|(?:{WORDS.total})\b.*"
    return re.fullmatch(whole, text) is not None


@lru_cache(maxsize=2**12)
def measure_of(label: str, of: str | None = None) -> str | None:
    """The measure that some words name (or ``QX``, ``LX``, ``OTHER``); None if none or several.

    ``of`` is the measure in the table's title, to which a bare "rate" or "number" refers.

    >>> measure_of("Live births per 1,000 women"), measure_of("Births and deaths")
    ('fertility', None)
    """
    text = re.sub(WORDS.sources, "", fold(label))
    subject = re.split(WORDS.by, text)[0]
    subject = re.sub(rf"\b(?:{SEXES})\b", "", subject).strip(" .,")
    found = [name for name, words in _FOLDED["quantities"].items() if re.search(words, subject)]
    if found and found[0] in (QX, LX):
        return OTHER if has("error|limit|interval for|variance|margin", subject) else found[0]
    if found and found[0] in (OTHER, "net-migration"):
        return OTHER if re.search(WORDS.rate, text) else found[0]
    if (found == ["population"] or (not found and of == "population")) and re.search(
        WORDS.mean, text
    ):
        return "exposure"
    if len(found) > 1 and "population" in found and not has("immigrants?", subject):
        found.remove("population")
    if re.search(WORDS.rate, text) or set(found) & set(RATES):
        found = list({RATE_OF.get(name, name) for name in found or ([of] if of else [])})
        found = [name if name in (*RATES, QX) else OTHER for name in found]
    elif not found and of and (role_of(label) == "value" or unit_of(label)):
        return of
    return found[0] if len(found) == 1 else None


def is_true(cell: str) -> bool:
    """Whether a cell says yes."""
    return re.fullmatch(WORDS.yes, fold(cell)) is not None


def is_break(flag: str) -> bool:
    """Whether a flag marks a break in the series, as Eurostat's "b" and "bp" do."""
    return re.fullmatch(r"[a-z]?b[a-z]{0,2}|break.*", fold(flag)) is not None


def unit_of(text: str) -> str | None:
    """The unit that some words state."""
    return next((unit for unit, words in UNITS.items() if re.search(words, fold(text))), None)


def date_of(text: str) -> str | None:
    """The day of the year that some words state, if they state just one."""
    found = [date for date, words in DATES.items() if re.search(words, fold(text))]
    return found[0] if len(found) == 1 else None

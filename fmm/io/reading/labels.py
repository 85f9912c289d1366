"""The meaning of one label: an age, a time, a sex, or several of them joined."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from fmm.io.reading import words
from fmm.io.reading.words import SEXES, WORDS, fold, has

OLDEST = 130


class Age(NamedTuple):
    """Completed years from ``first`` to ``last``. Some kinds need the other labels to be settled.

    The kinds are ``bare`` (a lone number), ``range`` (whose end may be exclusive), ``exact``,
    ``dash`` ("100 -" or "12-"), ``over`` ("over 85"), ``rest`` (Eurostat's Y_OPEN) and ``unknown``.
    """

    first: int
    last: float
    kind: str = "exact"


class Time(NamedTuple):
    """A year, a period up to ``last``, or the day ``month`` months into a year.

    The kinds are ``year``, ``range`` (whose end may be exclusive), ``period``, ``day``,
    ``month``, ``quarter`` and ``closing`` (the HMD's "1959-").
    """

    year: int
    last: int
    kind: str = "year"
    month: float = 0


ALL_AGES = Age(0, math.inf)

_FORMS: list[tuple[str, Callable[..., Age]]] = [
    (r"(\d+)(?:\.0+)?", lambda a: Age(a, a, "bare")),
    (rf"(\d+) ?(?:{WORDS.to_under}) ?(\d+)", lambda a, b: Age(a, b - 1)),
    (r"\[(\d+) ?[,;-] ?(\d+)[)\[]", lambda a, b: Age(a, b - 1)),
    (rf"(?:{WORDS.since})?(\d+) ?(?:{WORDS.to}| ) ?(\d+)", lambda a, b: Age(a, b, "range")),
    (rf"(?:de )?(\d+) ?(?:{WORDS.and_over})", lambda a: Age(a, math.inf)),
    (r"(?:ge|>=|≥) ?(\d+)", lambda a: Age(a, math.inf)),
    (rf"(?:{WORDS.over}) ?(\d+)", lambda a: Age(a, math.inf, "over")),
    (r"(\d+) ?-", lambda a: Age(a, math.inf, "dash")),
    (rf"(?:{WORDS.under}) ?(\d+)", lambda a: Age(0, a - 1)),
    (r"(?:-|<=|≤|le|up to|bis|fino a) ?(\d+)", lambda a: Age(0, a)),
    (r"(\d+) (?:and|or) (?:under|less|younger)", lambda a: Age(0, a)),
]  # fmt: skip
_YEAR = r"(1[5-9]\d\d|2[0-3]\d\d)"


def unguarded(label: str) -> str:
    """A label without the apostrophe that keeps a spreadsheet from running it."""
    return label[1:] if re.match(r"'[=+\-@\t\r]", label) else label


def _bare(label: str) -> str:
    """A folded label without its marks of footnotes and of text."""
    marks = rf"\*+|\((?:\d|[a-z]|{WORDS.provisional})\)|\[[^\]]*\]|(?<![,;]) \d\)"
    return re.sub(rf"^'|^\.+(?=\w+\W)| ?(?:{marks})$", "", fold(label)).strip()


@lru_cache(maxsize=2**14)
def age_of(label: str) -> Age | None:
    """The ages that a label names.

    >>> age_of("Y_LT1"), age_of("5 bis unter 10 Jahre")[:2], age_of("100 ans ou plus")[:2]
    (Age(first=0, last=0, kind='exact'), (5, 9), (100, inf))
    """
    text = re.sub(r"^(?:of which|davon|dont):? ", "", _bare(label))
    if len(text) > 100:
        return None
    if text in ("y open", "open-ended age class"):
        return Age(0, math.inf, "rest")
    if not re.search(r"\d|\bone\b|\bun\b", text):
        if has(WORDS.unknown, text):
            return Age(0, 0, "unknown")
        return ALL_AGES if words.is_total(text) else None
    text = re.sub(rf"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)|{WORDS.joined_years}", " ", text)
    text = re.sub(rf"\b(?:{WORDS.years})\b\.?(?! (?:mas|ouder|meer))", " ", text)
    text = re.sub(
        rf"(?<!und )(?<!oder )\b(?:{WORDS.age})\b|^x ", " ", re.sub(r"\b(?:one|un)\b", "1", text)
    )
    text = " ".join(text.split())
    for pattern, make in _FORMS:
        if match := re.fullmatch(pattern, text):
            age = make(*map(int, match.groups()))
            possible = age.first <= min(age.last, OLDEST) and not 2 * OLDEST < age.last < math.inf
            return age if possible else None
    # PxWeb may put a code before the text, as in "105+ 105 years or older".
    if coded := re.fullmatch(r"(\d+)\S* (\d.*)", _bare(label)):
        spelt = age_of(coded[2])
        return spelt if spelt and spelt.first == int(coded[1]) else None
    return None


def age_from_date(label: str) -> str | None:
    """The age group that a spreadsheet turned into this date.

    >>> [age_from_date(label) for label in ("01-Apr", "9-May", "Oct-14", "2024-09-05")]
    ['1-4', '5-9', '10-14', '5-9']
    """
    text = fold(label)
    found = {int(number) % 100 for number in re.findall(r"\d+", text)}
    found |= {int(month) for month, name in words.MONTHS.items() if has(name, text)}
    if not re.fullmatch(r"\w{1,4}(?:\. |[-/. ])\w{1,5}\.?(?:[-/.]\d{1,4})?", text):
        return None
    groups = ((1, 4), (5, 9), (10, 14), (5, 14))
    return next((f"{first}-{last}" for first, last in groups if {first, last} <= found), None)


@lru_cache(maxsize=2**14)
def time_of(label: str) -> Time | None:
    """The year, period or day that a label names.

    >>> time_of("31.12.2019")
    Time(year=2019, last=2019, kind='day', month=12)
    """
    text = re.sub(r"[ t]00:00(?::00)?z?$", "", _bare(label))
    if match := re.fullmatch(rf"(?:year |[xy] ?)?{_YEAR}(?:\.0+|jj00|年|\+| ?[pre]|(-))?", text):
        return Time(int(match[1]), int(match[1]), "closing" if match[2] else "year")
    if match := re.fullmatch(rf"{_YEAR}/p(\d{{1,3}})y", text):
        return Time(int(match[1]), int(match[1]) + int(match[2]) - 1, "period")
    if match := re.fullmatch(rf"x?{_YEAR} ?(?:{WORDS.to}|\.) ?(\d{{4}}|\d\d)", text):
        first, last = int(match[1]), int(match[2])
        last += first // 100 * 100 if last < 100 else 0
        if last >= first:
            return Time(first, last, "range")
    if match := re.fullmatch(rf"{_YEAR}(?: ?-? ?([mqk])|-)(\d\d?)", text):
        quarter = match[2] in ("q", "k")
        year, month = int(match[1]), int(match[3]) * (3 if quarter else 1)
        return Time(year, year, "quarter" if quarter else "month", month) if month <= 12 else None
    if match := re.fullmatch(rf"{_YEAR}[-/.年](\d\d?)[-/.月](\d\d?)(?:日\w*)?", text):
        return _day(int(match[1]), int(match[2]), int(match[3]))
    if match := re.fullmatch(rf"(\d\d?)([-/.])(\d\d?)\2{_YEAR}", text):
        day, month = int(match[1]), int(match[3])
        if month > 12:
            day, month = month, day
        elif match[2] == "/" and day != month and day <= 12:
            return None  # 01/07/2020 is January or July
        return _day(int(match[4]), month, day)
    years = re.findall(rf"\b{_YEAR}\b", text)
    if len(years) != 1:
        return None
    year, rest = int(years[0]), text.replace(years[0], "")
    for date, month in (("january", 0), ("mid-year", 6), ("december", 12)):
        if re.search(words.DATES[date], text):
            rest = re.sub(rf"{words.DATES[date]}|\b(?:mid|de|au|al|am|on|at)\b|\W", "", rest)
            return None if rest else Time(year, year, "day", month)
    if match := re.fullmatch(r"(?:end of |as at )?(?:(jun)|dec)\w*\W*|\W*(?:(jun)|dec)\w*", rest):
        return Time(year, year, "day", 6 if match[1] or match[2] else 12)  # a month's end
    if match := re.fullmatch(r"1(?:st|er|\.)? (?:de )?(?:(a[pbv]r)|o[ck]t)\w*(?: de)?\W*", rest):
        return Time(year, year, "day", 3 if match[1] else 9)
    return None


def _day(year: int, month: int, day: int) -> Time | None:
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return None
    return Time(year, year, "day", month if day >= 30 else month - 1 + (day - 1) / 30)


@lru_cache(maxsize=2**12)
def sex_of(label: str, *, codes: bool = False) -> str | None:
    """``female``, ``male``, ``total`` or ``unknown``; with ``codes``, from a letter or digit too.

    >>> sex_of("Miehet"), sex_of("totalt, samtliga män och kvinnor"), sex_of("F", codes=True)
    ('male', 'total', 'female')
    """
    text = _bare(label)
    named = [sex for sex, w in (("female", WORDS.female), ("male", WORDS.male)) if has(w, text)]
    if named:
        return named[0] if len(named) == 1 else "total"
    if words.is_total(text) or (codes and text in ("b", "mf", "hm", "0", "9")):
        return "total"
    if has(f"{WORDS.unknown}|divers|diverse|other", text):
        return "unknown"
    if codes and len(text) == 1:
        return "female" if text in "fwkvnz2" else "male" if text in "mh1" else None
    return None


def take_apart(label: str, roles: set[str], *, dashed: bool = False) -> dict[str, str]:
    """The parts of a joined label that play the given roles, and the ``rest``.

    Words for a total are dropped: a role that a label leaves out is the total of that role.
    If the parts are ``dashed``, "Males - 14" is age 14, and not the ages up to 14.

    >>> take_apart("Males 0 - 4 Population 31 Dec", {"age", "sex", "time"})
    {'sex': 'males', 'age': '0 - 4', 'rest': 'population 31 dec'}
    """
    text = re.sub(r"(?<=[a-z])(?=\d)|(?<=[a-z])\.(?=\w)", " ", fold(label))
    parts, kept = {}, []

    def cut(match: re.Match[str]) -> str:
        nonlocal text
        text = f"{text[: match.start()]} | {text[match.end() :]}"
        return match[0].strip()

    # Days and units hold numbers that are neither ages nor years.
    for phrase in (*words.DATES.values(), *words.UNITS.values()):
        if match := re.search(rf"(?:{phrase})\w*(?: (?:{WORDS.female})\b(?<=women))?", text):
            year = re.search(_YEAR, match[0])
            kept.append(cut(match).replace(year[0] if year else "|", ""))
            text += f" {year[0]}" if year else ""
    if "time" in roles and (match := re.search(rf"\b{_YEAR}(?: ?- ?{_YEAR}| ?[mqk] \d+)?\b", text)):
        parts["time"] = re.sub(r"(?<=[mqk]) ", "", cut(match))
    both = rf"\b(?:{SEXES})(?: \w{{1,3}} (?:{SEXES}))?\b|^[mf](?= )|(?<= )[mf]$"
    if "sex" in roles and (match := re.search(both, text)):
        parts["sex"] = cut(match)
    text = re.sub(r"\|\s+- |(?<= )-\s+\|", " | ", text) if dashed else text
    if "age" in roles and (age := _longest_age(text)):
        parts["age"], text = age, text.replace(age, " | ", 1)
    text = re.sub(rf"\b(?:{WORDS.total}|sexes|sexos|{WORDS.age})\b|[|,;:()\[\]]", " ", text)
    parts["rest"] = " ".join([*text.split(), *kept]).strip(" -/.")
    return parts


def _longest_age(text: str) -> str | None:
    """The longest run of words that names an age."""
    tokens = list(re.finditer(r"[^\s,;:()]+", text))[:40]
    holding = [
        n for n, token in enumerate(tokens) if re.search(rf"\d|^(?:{WORDS.unknown})$", token[0])
    ]
    for size in range(min(len(tokens), 7), 0, -1):
        for start in range(len(tokens) - size + 1):
            run = text[tokens[start].start() : tokens[start + size - 1].end()]
            if "|" in run or not any(start <= n < start + size for n in holding):
                continue
            age = age_of(run)
            if age and age != ALL_AGES and (age.kind != "unknown" or size == 1):
                return run
    return None

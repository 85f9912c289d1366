"""What a table's publisher, titles and file name say about it."""

import re
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from fmm.demography.surface import RATES
from fmm.io import countries
from fmm.io.reading import words
from fmm.io.reading.labels import sex_of
from fmm.io.reading.table import NotATableError
from fmm.io.reading.words import WORDS, fold, has

UN = "United Nations, World Population Prospects"
_KNOWN = tomllib.loads(Path(__file__).with_name("publishers.toml").read_text("utf-8"))
_ESTIMATED = {int(revision): last for revision, last in _KNOWN["estimated"].items()}
_UN_UNITS = dict.fromkeys(set(words.MEASURES) - set(RATES), "thousands")
_UN_TABLES = {"mx": "mortality", "pop": "population", "migration": "net-migration"}
_UN_COLUMNS = {"country_code", "country", "name", "age", "column", "last.observed"}
_YEAR = r"\b(?:1[89]|2[01])\d\d(?:\b|(?=年))"
_PERIOD = rf"{_YEAR}(?: ?(?:-|/|to) ?(?:{_YEAR}|\d\d\b(?![-/])))?"


@dataclass(frozen=True)
class Origin:
    """What holds for a table unless its labels or the options say otherwise.

    ``named`` is the measure that the content states and ``hinted`` one that only the file's name
    suggests. ``shares`` marks percentages of a total fertility that lies in another file.
    ``region`` is the place in the title, and ``fixed`` the options that a known table needs.
    """

    publisher: str = ""
    country: str | None = None
    named: str | None = None
    hinted: str | None = None
    sex: str | None = None
    year: str | None = None
    date: str | None = None
    unit: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    projected_from: int | None = None
    shares: bool = False
    region: str | None = None
    fixed: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def from_first_lines(opening: str, where: str) -> Origin | None:
    """The origin of a file of the HMD or HFD, which its title gives in full."""
    title = " ".join(opening.lstrip().split("\n", 2)[:2])[:400].strip('"')
    known = next((one for one in _KNOWN["databases"] if re.search(one["marks"], title)), None)
    if not known or "Last modified" not in title:
        return None
    publisher, match = known["name"], re.match(known["title"], title)
    if not match or re.search(known["useless"], title):
        raise NotATableError(f"{where}: a table of the {publisher} that is not by age and period.")
    subject = match[2].replace("Life tables", "Death rates").replace("expo", "exposure")
    place = re.sub(r",? Total Population|^U\.K\., ", "", match[1]).replace(" National", "")
    place = place.replace(" --", ",").removeprefix("Germany, ").strip('" ')
    sex = re.search(r"Life tables.*?(Females|Males)", title)
    return Origin(
        publisher,
        place or None,
        named=words.measure_of(subject),
        sex="female" if subject.startswith("Female") else sex[1].lower()[:-1] if sex else "total",
        date="january",
        units=dict.fromkeys(words.MEASURES, "persons"),
    )


def describe(
    titles: list[str], footnotes: list[str], columns: list[str], name: PurePosixPath, where: str
) -> Origin:
    """The origin of any other table, from its titles, its columns' names and its file's name."""
    if {"country_code"} < set(columns) <= _UN_COLUMNS:
        return _un_package(name, columns, where)
    stem = fold(re.sub(r"(?<=[A-Za-z])(?=\d{4})|(?<=[a-z])(?=1J)|(?<=\d)(?=[A-Z])", " ", name.stem))
    stem = stem.replace(".", " ")
    given, titles = titles[:8], [title for title in map(fold, titles) if title]
    notes = [line for text in footnotes for line in map(fold, text.splitlines()) if line]
    notes = [
        f"{a} {b}" if a.endswith(":") else a for a, b in zip(notes, [*notes, ""][1:], strict=True)
    ]
    measures = [measure for measure in map(words.measure_of, titles) if measure]
    if words.QX in measures:
        measures = [words.QX]
    elif "population" in measures[:1] and any(re.match(WORDS.mean, title) for title in titles):
        measures = ["exposure"] if words.OTHER not in measures else measures
    # Of the footnotes, only those that state a unit or a day of reference speak for the table.
    units = [line for line in notes if re.match(WORDS.unit_note, line)]
    days = [line for line in notes if re.match(WORDS.day_note, line)]
    # So do those that repeat the query, such as "Year: 2020".
    query = {words.role_of(key): value for key, _, value in (x.partition(": ") for x in notes)}
    texts = (*titles, query.get("sex", ""), stem)
    sexes = [sex_of(re.sub(r"(?:per|pour|je|por) [\d ,.]*\w+", "", text)) for text in texts]
    # A period in a title is that of a life table or of rates; in a file's name it proves nothing.
    years = [set(re.findall(_PERIOD, text)) for text in (*titles, query.get("time", ""))]
    years.append(set(re.findall(_YEAR, stem)))
    state = next((countries.plain_name(x[8:]).title() for x in notes if x[:8] == "states: "), None)
    origin = Origin(
        named=next((m for m in measures if m != words.OTHER), measures[0] if measures else None),
        hinted=words.measure_of(stem) or ("mortality" if has("mx", stem) else None),
        sex=next((sex for sex in sexes if sex in ("female", "male")), None),
        year=next((min(found) if len(found) == 1 else None for found in years if found), None),
        date=next(filter(None, map(words.date_of, (*titles, *days, stem))), None),
        unit=next(filter(None, map(words.unit_of, (*titles, *units))), None),
        projected_from=0
        if any(re.search(WORDS.projection, title) for title in titles[:2])
        else None,
    )
    if {"measure", "width"} <= set(columns):  # the tidy form, whatever file it is named after
        return replace(origin, date="mid-year" if origin.date == "mid-year" else None)
    everything = "\n".join([*titles, *notes, stem, *map(fold, columns)])
    if re.search(r"\bwpp\b|world population prospects", everything) or "LocID" in columns:
        return _un(origin, everything, stem, columns, where)
    office = _marked(_KNOWN["offices"], everything)
    table = _marked([t for t in _KNOWN["tables"] if t["office"] == office.get("name")], everything)
    named = _country_in(titles)
    # A title such as "Life table, Victoria, 2020" is that of a region, unless it names the country.
    phrases = {x.strip() for title in given for x in re.split(r"[,:;()]| - |  |\d{4}", title)}
    regions = {x for x in phrases if len(x) > 3 and countries.countries_around(x) and not sex_of(x)}
    whole = _country_in([fold(x) for x in phrases - regions]) if len(regions) == 1 else named
    return replace(
        origin,
        publisher=office.get("name", ""),
        country=state or office.get("country") or named or _country_of(name),
        region=whole or (regions.pop() if len(regions) == 1 else None),
        date=origin.date or office.get("date"),
        hinted=table.get("measure", origin.hinted),
        fixed={key: table[key] for key in ("measure", "unit") if "unit" in table},
    )


def _marked(entries: list[dict[str, str]], text: str) -> dict[str, str]:
    return next((entry for entry in entries if re.search(entry["marks"], text, re.M)), {})


def _country_in(texts: list[str]) -> str | None:
    """The one country that some texts name, other than as where people come from or go to."""
    found = set()
    for text in texts[:8]:
        tokens, start = re.findall(r"[^\W\d]+", text)[:60], 0
        while start < len(tokens):
            runs = (tokens[start : start + size] for size in (5, 4, 3, 2, 1))
            run = next((r for r in runs if len("".join(r)) > 3 and _is_name(" ".join(r))), None)
            before = tokens[start - 1] if start else ""
            if run and before != ("to" if "emigra" in text else "from"):
                found.add(countries.resolve(" ".join(run)).code)
            start += len(run) if run else 1
    return found.pop() if len(found) == 1 else None


def _is_name(text: str) -> bool:
    return countries.is_known(text) and len(text.removeprefix("the ").replace(" ", "")) > 3


def _country_of(name: PurePosixPath) -> str | None:
    """The country in a file's name, or in that of its folder."""
    for code in re.findall(r"(?<![A-Za-z])[A-Z]{3}(?:_?[A-Z]{1,4})?(?![A-Z])", name.stem):
        if countries.is_known(code) and not name.stem.isupper():
            return code
    folder = name.parent.name
    if (len(folder) > 3 or (len(folder) == 3 and folder.isupper())) and countries.is_known(folder):
        return _country_in([fold(name.stem)]) or folder
    return _country_in([fold(name.stem)])


def _un(origin: Origin, text: str, stem: str, columns: list[str], where: str) -> Origin:
    """The UN's CSV files and spreadsheets. Only the latter state their units."""
    if "LocID" in columns and not any(words.role_of(column) == "age" for column in columns):
        raise NotATableError(f"{where}: a table of the UN that is not by age.")
    revision = re.search(r"(?:wpp|prospects|rev\.):? ?(?:the )?(20\d\d)", text)
    last = _ESTIMATED.get(int(revision[1]), int(revision[1]) - 1) if revision else 2023
    notes = () if revision else (_assumed(last),)
    by_label = "LocID" in columns or "ISO3_code" in columns
    return replace(
        origin,
        publisher=f"{UN} {revision[1]}" if revision else UN,
        named="exposure" if origin.hinted == "exposure" and "wpp" in stem else origin.named,
        year=None,
        date=origin.date or "mid-year",
        units=_UN_UNITS | {"fertility": "per-1000"} if by_label else {},
        projected_from=last + 1,
        notes=notes,
    )


def _assumed(last: int) -> str:
    return (
        f"The file does not give its revision, so values after {last} count as projections; "
        "the option projected_from can say otherwise."
    )


def _un_package(name: PurePosixPath, columns: list[str], where: str) -> Origin:
    """The tables of the UN's R packages, which only their names describe."""
    match = re.fullmatch(r"(mx|pop|migration|percentASFR)([FM]?)[15]{0,2}(projMed)?", name.stem)
    if not match:
        if re.match(r"[pP]op|tfr|e0|sexRatio|UNloc|mig", name.stem):
            raise NotATableError(f"{where}: a table of the UN that fmm has no use for.")
        return Origin(hinted=words.measure_of(name.stem))
    revision = re.search(r"(?<!\d)20[12]\d$", name.parent.name) or re.search(
        r"wpp(20\d\d)", str(name)
    )
    year = int(revision[0][-4:]) if revision else None
    last, notes = _last_estimate(Path(name.parent)) or _ESTIMATED.get(year or 0), ()
    if last is None:
        last = 2020 if columns[:2] == ["country_code", "name"] else 2010
        notes = (_assumed(last),)  # type: ignore[assignment]
    return Origin(
        f"{UN} {year}" if year in _ESTIMATED else UN,
        named=_UN_TABLES.get(match[1], "fertility"),
        sex={"F": "female", "M": "male"}.get(match[2], "total"),
        date="mid-year" if last <= 2020 else "december",  # as in the yearly revisions since 2022
        units=_UN_UNITS,
        projected_from=0 if match[3] else last + 1,
        shares=match[1] == "percentASFR",
        notes=notes,
    )


def _last_estimate(folder: Path) -> int | None:
    """The last year of the estimated populations that lie in the same folder."""
    for file in (folder / "popF.txt", folder / "popM.txt"):
        if file.is_file():
            with file.open("rb") as stream:
                if years := re.findall(rb"\d{4}", stream.readline(4096)):
                    return int(years[-1])
    return None

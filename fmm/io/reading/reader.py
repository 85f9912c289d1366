"""The one path from a file to its tables."""

import itertools
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from fmm.errors import InputError
from fmm.io.reading import filters, grids, layout, series, sources, structured
from fmm.io.reading.cube import Cube, listing
from fmm.io.reading.dimensions import recognise
from fmm.io.reading.header import Header, find_header, without_series_facts
from fmm.io.reading.labels import age_of, take_apart, time_of
from fmm.io.reading.options import SETTINGS, Options, Request, check, options_for, settings_for
from fmm.io.reading.origin import Origin, describe, from_first_lines
from fmm.io.reading.table import NotATableError, Part, Table, merged, take
from fmm.io.reading.words import SEXES, WORDS, fold, has, measure_of, role_of

_HEAD_ROWS = 150


def read(
    path: str | os.PathLike[str],
    *,
    measure: str | None = None,
    country: str | None = None,
    **options: Any,
) -> list[Table]:
    """Read a file as its publisher offers it.

    Parameters
    ----------
    measure, country
        Keep only these. A file that names none is taken to hold them.
    encoding, decimal, unit, sex, year, span, date, projected_from
        What the file does not say, or says ambiguously. A file ``fmm.toml`` in its folder, or in
        one above, may give any of these options too.
    sheet
        The sheet of a workbook, or the member of an archive.
    select
        One label for each further dimension, or ``"sum"``.
    rename
        New words for names of columns and for labels, by ``LABEL`` or ``COLUMN:LABEL``.

    Returns
    -------
    list of Table
        One for each country, measure and definition, the preferred definition first.

    Raises
    ------
    NotATableError
        If the file holds nothing that fmm uses.
    InputError
        If it is damaged or ambiguous.

    Examples
    --------
    >>> file = getfixture("tmp_path") / "deaths.csv"
    >>> _ = file.write_text("Alter;Jahr;Frauen\\nunter 1 Jahr;2020;1.234,5\\n", encoding="utf-8")
    >>> read(file, country="DE")[0].frame.loc[0, ["country", "sex", "age", "value"]].tolist()
    ['DEU', 'female', np.int64(0), np.float64(1234.5)]
    """
    path = Path(path)
    check({"measure": measure}, path.name)
    request = Request(path, country, measure, options_for(path, options))
    if request.options.skip:
        raise NotATableError(f"{path}: skipped, as {SETTINGS} says.")
    return _read(request)


def _read(request: Request, origin: Origin | None = None) -> list[Table]:
    path, options = request.path, request.options
    found: list[Part] = []
    passed: list[NotATableError] = []
    with sources.reporting(str(path)):
        for source in sources.unpack(path):
            is_member = source.member and source.head != sources.WORKBOOK
            if is_member and options.sheet not in (None, source.name.name):
                continue
            try:
                with sources.reporting(source.where):
                    found += _parts(source, request, origin)
            except NotATableError as error:
                passed.append(error)
    if not found:
        if len(passed) == 1:
            raise passed[0]
        if options.sheet and not passed:
            raise InputError(f"{path}: it has no member {options.sheet!r}.")
        raise NotATableError(f"{path}: nothing in it is a table by age.")
    return merged(found, path)


def companions(path: Path) -> list[Path]:
    """The other files on which the reading of a file may depend, for the key of a cache."""
    beside = [*_total_fertility_files(path), *path.parent.glob("pop[FM].txt")]
    return [file for file in (settings_for(path), *beside) if file and file.is_file()]


def _parts(source: sources.Source, request: Request, origin: Origin | None) -> list[Part]:
    """The tables of each sheet or data set in a file."""
    where, options, name = source.where, request.options, source.name
    if source.head == sources.WORKBOOK:
        return _of_grids(grids.sheets(source.whole(), where, options.sheet), None, source, request)
    encoding = sources.encoding_of(source, options.encoding)
    opening = sources.opening(source, encoding)
    is_json = re.match(r"\s*(?:\[\s*)?\{", opening) or name.suffix == ".json"
    if is_json or name.suffix.lower() == ".px" or structured.is_px(opening):
        text = source.whole().decode(*encoding).lstrip("\ufeff")
        cubes = (
            structured.json_stat(text, where, options)
            if is_json
            else [structured.pc_axis(text, where, options)]
        )
        return [Part(name.name, _of_cube(cube, _origin(cube, [], name), request)) for cube in cubes]
    origin = origin or from_first_lines(opening, where)
    if origin and origin.country and not request.wants(options.country or origin.country):
        return [Part(name.name, [])]
    grid = grids.delimited(sources.lines(source, encoding), opening, where)
    parts = _of_grids([grid], origin, source, request)
    if options.encoding or encoding[0].startswith("utf"):
        return parts
    return _noted(parts, [f"Decoded as {encoding[0]}; the option encoding can say otherwise."])


def _of_grids(
    all_: Iterable[grids.Grid], origin: Origin | None, source: sources.Source, request: Request
) -> list[Part]:
    """The tables in some grids. What else they hold is passed over with a note.

    A fault stops the reading if nothing else was read, or if a table with the same header was.
    """
    parts: list[Part] = []
    headers: list[list[str] | None] = []
    faults: list[tuple[str, list[str] | None, InputError]] = []
    cover: list[str] = []  # the text of the sheets before the first table
    for grid in all_:
        rest, titles = [grid.rows], [grid.sheet]
        while rest:
            grid, names = replace(grid, rows=rest.pop()), None
            head = list(itertools.islice(_without_long_gaps(grid.rows), _HEAD_ROWS))
            try:
                header, body = _header(head, grid, request.options)
                names, tables = header.rows[-1], []
                if cube := _cube(grid, header, body, request, rest):
                    # A table below another is under the first one's titles too.
                    titles = [grid.sheet, *cube.titles, *titles[1:]]
                    cube = replace(cube, titles=list(filter(None, titles)))
                    stubs = [name for name, _ in header.stubs.values()]
                    own = origin or _origin(cube, stubs, source.name)
                    if grid.sheet:
                        whole = describe(cover[:6], cover[6:], [], source.name, grid.where)
                        own = _in_workbook(own, whole, titles, request)
                    tables = _of_cube(cube, own, request)
                parts.append(Part(grid.sheet or source.name.name, tables, bool(grid.sheet)))
                headers.append(names)
            except InputError as error:
                faults.append((grid.sheet, names, error))
                if not parts:
                    cover += [" ".join(cells) for _, cells in head if any(cells)]
    damaged = [fault for fault in faults if not isinstance(fault[2], NotATableError)]
    # With a country asked for, a workbook of another one rightly gives nothing.
    is_empty = not any(part.tables for part in parts)
    is_others = bool(parts and request.country and not request.measure)
    for _, names, fault in sorted(damaged, key=lambda fault: -len(fault[1] or ())):
        by_age = any(role_of(name) == "age" or name == "x" for name in names or ())
        if names in headers or (is_empty and (by_age or not is_others)):
            raise fault
    if not parts:
        raise (
            faults[0][2]
            if len(faults) == 1
            else NotATableError(f"{source.where}: nothing in it is a table by age.")
        )
    reasons = (str(fault).removeprefix(source.where).lstrip(":, ") for _, _, fault in damaged[:3])
    notes = [f"Passed over {reason.partition(' Settle it')[0]}" for reason in reasons]
    if others := dict.fromkeys(sheet for sheet, _, _ in faults if sheet):
        notes.insert(0, f"Found no table to use in the sheets {listing(others, 12)}.")
    return _noted(parts, notes)


def _noted(parts: list[Part], notes: list[str]) -> list[Part]:
    return [
        part._replace(tables=[replace(one, notes=(*one.notes, *notes)) for one in part.tables])
        for part in parts
    ]


def _in_workbook(own: Origin, whole: Origin, titles: list[str], request: Request) -> Origin:
    """A sheet's origin, filled in from its workbook's. The first title is the sheet's name."""
    is_asked = request.country and request.wants(titles[0])  # the sheet of a region
    of_people = has(f"{SEXES}|persons", fold(" ".join(titles[:2])))
    return replace(
        own,
        country=titles[0] if is_asked else own.country or whole.country,
        region=own.region or whole.region,
        publisher=own.publisher or whole.publisher,
        date=own.date or whole.date,
        hinted=own.hinted or (whole.named if of_people else None),
    )


def _header(
    head: list[grids.Row], grid: grids.Grid, options: Options
) -> tuple[Header, list[grids.Row]]:
    """The header among a grid's first rows, and those of them that belong to the body."""
    head = without_series_facts(head)
    header = find_header(head, grid, options)
    _require_relevant(header, head, grid.where)
    return header, head[header.body :]


def _cube(
    grid: grids.Grid,
    header: Header,
    head: list[grids.Row],
    request: Request,
    rest: list[Iterator[grids.Row]],
) -> Cube | None:
    """The cube of the rows that are asked for. The rows of any later table are put in ``rest``."""
    rows, header = filters.with_un_numbers(
        filters.until_next_table(itertools.chain(head, grid.rows), header, rest), header
    )
    others: list[str] = []
    rows = filters.only_wanted(rows, header, request, grid.where, others)
    return layout.to_cube(rows, header, grid, request.options, others)


def _without_long_gaps(rows: Iterator[grids.Row]) -> Iterator[grids.Row]:
    """Rows with each run of empty ones cut to one."""
    empty = False
    for row in rows:
        was, empty = empty, not any(row[1])
        if not (was and empty):
            yield row


def _require_relevant(header: Header, head: list[grids.Row], where: str) -> None:
    """Pass over other tables before their faults can be reported."""
    roles = {role for _, role in header.stubs.values()}
    if {"month", "time"} <= roles:
        column = next(c for c, (_, role) in header.stubs.items() if role == "month")
        if len({tuple(cells[column : column + 1]) for _, cells in head[header.body :]}) > 1:
            raise NotATableError(f"{where}: a series by month, not by year.")
    if {"LDB", "Lexis"} & set(header.rows[-1]):
        raise NotATableError(f"{where}: the HMD's raw input, not its estimates.")
    if {"lower", "center", "upper"} <= set(header.rows[-1]):
        raise NotATableError(f"{where}: a forecast, not observations.")
    if "age" in roles:
        return
    across = [row[column] for row in header.rows for column in header.values[:200]]
    unnamed = [c for c, (_, role) in header.stubs.items() if role in ("", "measure")]
    down = [cells[c].strip() for _, cells in head[header.body :] for c in unnamed if len(cells) > c]
    labels = dict.fromkeys(across + down)
    if any(
        any(map(str.isdigit, x)) and (age_of(x) or "age" in take_apart(x, {"age", "time"}))
        for x in labels
    ):
        return
    dated = "time" in roles or any(map(time_of, labels))
    if not dated and not any(measure_of(x) or role_of(x) == "age" for x in labels):
        raise NotATableError(f"{where}: no table by age. If it is one, call that column age.")


def _origin(cube: Cube, columns: list[str], name: PurePosixPath) -> Origin:
    columns = columns or [dimension.name for dimension in cube.dimensions]
    stated = [label for d in cube.playing("title") for label in d.labels[:3]]
    return describe([*cube.titles, *stated], cube.footnotes, columns, name, cube.where)


def _of_cube(cube: Cube, origin: Origin, request: Request) -> list[Table]:
    if any(re.search(WORDS.cohort, fold(title)) for title in cube.titles[:3]):
        raise NotATableError(f"{cube.where}: a table by cohort, not by age and period.")
    fixed = {name: getattr(request.options, name) or value for name, value in origin.fixed.items()}
    request = replace(request, options=replace(request.options, **fixed))
    tables = series.tables(recognise(cube, request.options), origin, request)
    return _from_shares(tables, request) if origin.shares else tables


def _from_shares(tables: list[Table], request: Request) -> list[Table]:
    """Rates from the UN's percentages by age: f(x) = TFR × percent(x) / (100 × width)."""
    files = _total_fertility_files(request.path)
    if not any("proj" not in file.name for file in files):
        raise NotATableError(f"{request.path}: percentages, of no use without tfr.txt beside them.")
    total: dict[tuple[object, ...], float] = {}
    for file in files:
        # How the numbers are written holds for both files, unless each has options of its own.
        decimal = options_for(file, {}).decimal or request.options.decimal
        options = Options(decimal=decimal, rename=request.options.rename)
        for table in _read(Request(file, request.country, None, options), Origin(named="births")):
            pairs = zip(_keys(table), table.cells["value"], strict=True)
            total |= {key: value for key, value in pairs if np.isfinite(value)}
    rates = []
    for table in tables:
        cells, fertility = table.cells, np.array([total.get(key, np.nan) for key in _keys(table)])
        cells = cells | {"value": fertility * cells["value"] / (100 * cells["width"])}
        note = "The rates are the total fertility of tfr.txt, shared out by the percentages by age."
        if (known := np.isfinite(fertility)).any():
            rates.append(replace(table, cells=take(cells, known), notes=(*table.notes, note)))
    return rates


def _total_fertility_files(path: Path) -> list[Path]:
    """The UN's tables of total fertility beside one of percentages by age, the estimates last."""
    stems = ("tfrprojMed", "tfrproj1", "tfrproj5", "tfr1", "tfr5", "tfr")
    files = [path.with_name(f"{stem}.txt") for stem in stems if "percentASFR" in path.name]
    return [file for file in files if file.is_file()]


def _keys(table: Table) -> list[tuple[object, ...]]:
    periods = zip(table.cells["year"].tolist(), table.cells["span"].tolist(), strict=True)
    return [(table.country, table.definition, *period) for period in periods]

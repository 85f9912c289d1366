"""The one path from a file to its tables."""

import itertools
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading import grids, layout, series, sources, structured
from fmm.io.reading.cube import Cube
from fmm.io.reading.dimensions import recognise
from fmm.io.reading.header import Header, find_header
from fmm.io.reading.labels import age_of, take_apart, time_of, unguarded
from fmm.io.reading.merging import merged
from fmm.io.reading.options import (
    SETTINGS,
    Options,
    Request,
    check,
    options_for,
    settings_for,
)
from fmm.io.reading.origin import Origin, describe, from_first_lines
from fmm.io.reading.table import NotATableError, Table, take
from fmm.io.reading.words import measure_of, role_of

_HEAD_ROWS = 150


def read(
    path: str | os.PathLike[str],
    *,
    measure: str | None = None,
    country: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    unit: str | None = None,
    sex: str | None = None,
    year: int | None = None,
    span: int | None = None,
    date: str | None = None,
    projected_from: int | None = None,
    sheet: str | None = None,
    select: Mapping[str, str] | None = None,
    rename: Mapping[str, str] | None = None,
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
    given = {"encoding": encoding, "decimal": decimal, "unit": unit, "sex": sex, "year": year}
    given |= {"span": span, "date": date, "projected_from": projected_from, "sheet": sheet}
    options = options_for(path, {**given, "select": select, "rename": rename})
    if options.skip:
        raise NotATableError(f"{path}: skipped, as {SETTINGS} says.")
    request = Request(path, country, measure, options)
    found: list[tuple[str, list[Table]]] = []
    passed: list[NotATableError] = []
    with sources.reporting(str(path)):
        for source in sources.unpack(path):
            is_member = source.member and source.head != sources.WORKBOOK
            if is_member and options.sheet not in (None, source.name.name):
                continue
            try:
                with sources.reporting(source.where):
                    found += _parts(source, request, passed)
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


def _parts(
    source: sources.Source, request: Request, passed: list[NotATableError]
) -> Iterator[tuple[str, list[Table]]]:
    """The tables of each sheet or data set in a file, with its name."""
    where, options = source.where, request.options
    if source.head == sources.WORKBOOK:
        for grid in grids.sheets(source.whole(), where, options.sheet):
            try:
                yield f"sheet={grid.sheet}", _of_grid(grid, None, source.name, request)
            except NotATableError as error:
                passed.append(error)
        return
    encoding = sources.encoding_of(source, options.encoding)
    opening, name = sources.opening(source, encoding), source.name.name
    if opening.lstrip().startswith(("{", "[{")) or source.name.suffix == ".json":
        text = source.whole().decode(*encoding).lstrip("\ufeff")
        for cube in structured.json_stat(text, where, options):
            yield name, _of_cube(cube, None, source.name, request)
    elif structured.is_px(opening):
        cube = structured.pc_axis(source.whole().decode(*encoding).lstrip("\ufeff"), where, options)
        yield name, _of_cube(cube, None, source.name, request)
    else:
        origin = from_first_lines(opening, where)
        if origin and origin.country and not request.wants(options.country or origin.country):
            yield name, []
        else:
            grid = grids.delimited(sources.lines(source, encoding), opening, where)
            tables = _of_grid(grid, origin, source.name, request)
            if not options.encoding and not encoding[0].startswith("utf"):
                note = f"Decoded as {encoding[0]}; the option encoding can say otherwise."
                tables = [replace(table, notes=(*table.notes, note)) for table in tables]
            yield name, tables


def _of_grid(
    grid: grids.Grid, origin: Origin | None, name: PurePosixPath, request: Request
) -> list[Table]:
    cube, columns = _cube(grid, request)
    if cube is None:
        return []
    if grid.sheet:
        cube.titles.insert(0, grid.sheet)
    return _of_cube(cube, origin, name, request, columns)


def _cube(grid: grids.Grid, request: Request) -> tuple[Cube | None, list[str]]:
    """The cube of a grid's rows for the country asked for, and the names of its label columns."""

    def wanted(label: str) -> bool:
        return request.wants(request.options.renamed(unguarded(label)))

    head = list(itertools.islice(_without_long_gaps(grid.rows), _HEAD_ROWS))
    header = find_header(head, grid, request.options)
    _require_relevant(header, head, grid.where)
    rows, header = layout.with_un_numbers(itertools.chain(head[header.body :], grid.rows), header)
    others: list[str] = []
    if request.country and layout.country_columns(header):
        rows = layout.only_country(rows, header, wanted, others)
    columns = [name for name, _ in header.stubs.values()]
    return layout.to_cube(rows, header, grid, request.options, others), columns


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


def _of_cube(
    cube: Cube,
    origin: Origin | None,
    name: PurePosixPath,
    request: Request,
    columns: list[str] | None = None,
) -> list[Table]:
    columns = columns or [dimension.name for dimension in cube.dimensions]
    cube = recognise(cube, request.options)
    origin = origin or describe(cube.titles, cube.footnotes, columns, name, cube.where)
    tables = series.tables(cube, origin, request)
    return _from_shares(tables, request) if origin.shares else tables


def _from_shares(tables: list[Table], request: Request) -> list[Table]:
    """Rates from the UN's percentages by age: f(x) = TFR × percent(x) / (100 × width)."""
    files = _total_fertility_files(request.path)
    if not any("proj" not in file.name for file in files):
        raise NotATableError(f"{request.path}: percentages, of no use without tfr.txt beside them.")
    total: dict[tuple[str, int, int], float] = {}
    for file in files:
        # How the numbers are written holds for both files, unless each has options of its own.
        own, shared = options_for(file, {}), request.options
        options = Options(decimal=own.decimal or shared.decimal, rename=shared.rename)
        with sources.reporting(str(file)):
            for source in sources.unpack(file):
                encoding = sources.encoding_of(source, own.encoding or shared.encoding)
                opening = sources.opening(source, encoding)
                grid = grids.delimited(sources.lines(source, encoding), opening, source.where)
                cube, _ = _cube(grid, replace(request, options=options))
                if cube is not None:
                    total |= _by_place_and_period(recognise(cube, options))
    rates = []
    for table in tables:
        cells = table.cells
        place = table.definition.partition("country=")[2] or table.country
        periods = zip(cells["year"].tolist(), cells["span"].tolist(), strict=True)
        fertility = np.array([total.get((place, *period), np.nan) for period in periods])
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


def _by_place_and_period(cube: Cube) -> dict[tuple[str, int, int], float]:
    """The values of a cube by place (its label, and its code), first year and span."""
    if len(cube.playing("country", "time")) < 2:
        raise InputError(
            f"{cube.where}: expected a row for each country and a column for each period."
        )
    places, times = cube.playing("country", "time")
    found = {}
    for place, time, value in zip(places.codes, times.codes, cube.values, strict=True):
        label, period = places.labels[place], time_of(times.labels[time])
        if period and np.isfinite(value):
            when = period.year, 5 if period.last > period.year else 1
            found[label, *when] = found[countries.resolve(label).code, *when] = value
    return found

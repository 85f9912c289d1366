"""From a grid to a cube: the body of a table, filtered by country as it streams."""

import functools
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading import numbers, sources
from fmm.io.reading.cube import Cube, Dimension
from fmm.io.reading.grids import SPACES, Grid, Row
from fmm.io.reading.header import Header, is_remark, trimmed
from fmm.io.reading.labels import age_of, time_of
from fmm.io.reading.options import Options
from fmm.io.reading.words import is_total, role_of

ACROSS = "column"  # the name of a dimension in the header that has none of its own
_WITNESSES = 1000  # rows of other countries that are kept as evidence of the decimal mark


def country_columns(header: Header) -> list[int]:
    """The columns that name the country, codes before names."""
    stubs = header.stubs.items()
    return [
        column for wanted in ("code", "country") for column, (_, role) in stubs if role == wanted
    ]


def with_un_numbers(rows: Iterable[Row], header: Header) -> tuple[Iterable[Row], Header]:
    """Replace each country's name by the code that its UN number stands for."""
    found = [column for column, (_, role) in header.stubs.items() if role == "un-number"]
    if not found:
        return rows, header
    number = found[0]
    name = (country_columns(header) or found)[-1]
    stubs = header.stubs | {column: (header.stubs[column][0], "ignored") for column in found}
    stubs[name] = header.stubs[name][0], "country"
    label = functools.cache(lambda n, text: countries.by_un_number(int(n[:9]), text.strip()))

    def renamed(row: Row) -> Row:
        cells = row[1]
        if len(cells) > max(number, name) and cells[number].strip().isdecimal():
            cells[name] = label(cells[number], cells[name])
        return row

    return map(renamed, rows), replace(header, stubs=stubs)


def only_country(
    rows: Iterable[Row], header: Header, wanted: Callable[[str], bool], others: list[str]
) -> Iterator[Row]:
    """The rows of one country, and the remarks between and below them.

    The file decides the decimal mark, not one country. So cells of the rows that are left out are
    added to ``others``, until one of them proves the mark.
    """
    columns = country_columns(header)
    first, reach = columns[0], max(columns)
    verdicts: dict[str, bool] = {}
    keep, previous, proven = True, "", False
    for row in rows:
        cells = row[1]
        if len(cells) <= reach:
            yield row
            continue
        label = cells[first] or next((cells[c] for c in columns if cells[c]), "")
        if label != previous and label.strip():
            if label not in verdicts:
                verdicts[label] = wanted(label.strip())
            keep, previous = verdicts[label], label
            if not keep and sum(map(bool, cells)) < 3 and not any(map(numbers.is_value, cells)):
                yield row
        if keep:
            yield row
        elif not proven and len(cells) > header.values[-1]:
            text = "\n".join([cells[column] for column in header.values])
            proven = ("." in text or "," in text) and bool(numbers.proofs(text))
            if proven or len(others) < _WITNESSES:
                others.append(text)


def to_cube(
    rows: Iterable[Row], header: Header, grid: Grid, options: Options, others: list[str]
) -> Cube | None:
    """The cube of a table's body, or None if no row holds a value.

    ``others`` are numbers from the rows that were filtered out, as evidence of the decimal mark.
    """
    lines, cells, lengths = _collect(rows, header, grid.where)
    if not len(cells) or not (is_data := _data_rows(cells, header)).any():
        return None
    reach = (
        (header.width if grid.delimiter == SPACES else header.values[-1] + 1)
        if grid.delimiter
        else 0
    )
    ragged = is_data & ((lengths < reach) | (lengths > header.width))
    if ragged.any():
        row = int(np.argmax(ragged))
        cause = "Is it cut off?" if lengths[row] < reach else "Does a number hold the delimiter?"
        raise InputError(
            f"{grid.where}, line {lines[row]}: it has {lengths[row]} cells, but the header has "
            f"{header.width}. {cause}"
        )
    grand = is_data & _grand_totals(cells, header)
    cells[grand], is_data = "", is_data & ~grand
    end = len(is_data) - int(np.argmax(is_data[::-1]))
    footnotes = [" ".join(filter(None, row)) for row in cells[end:]]
    titles = [" ".join(row) for row in header.titles]
    for row in np.flatnonzero(~is_data[:end]).tolist():
        named = any(role_of(cells[row, column]) in ("age", "time") for column in header.stubs)
        if named and any(cells[row, header.values]):
            raise InputError(
                f"{grid.where}, line {lines[row]}: a second table begins here, with another "
                "header. Put each table in a file or a sheet of its own."
            )
    labels = _stub_labels(cells[:end], is_data[:end], header)
    lines, count = lines[is_data], len(header.values)

    def place(index: int) -> str:
        return (
            f"{grid.where}, line {lines[index // count]}, column {header.values[index % count] + 1}"
        )

    usual = "." if grid.delimiter in (",", SPACES) else ""
    body = cells[:, header.values][is_data].ravel()
    values, breaks, notes = numbers.parse(body, options.decimal, usual, place, others)
    if grand.any():
        notes.append("Left out rows of grand totals, which have no age, sex or year of their own.")
    dimensions = []
    for name, role, column in labels:
        codes, unique = pd.factorize(column)
        dimensions.append(
            Dimension(name, role, list(unique), np.repeat(codes.astype(np.int32), count))
        )
    dimensions += _across(header, len(lines))
    for key, *stated in header.titles:  # rows such as "Sex: Females"
        role = role_of(key)
        if len(stated) == 1 and role not in ("", "ignored", "value", *(d.role for d in dimensions)):
            dimensions.append(
                Dimension(key.rstrip(":"), role, stated, np.zeros(len(values), np.int32))
            )
    return Cube(
        grid.where, dimensions, values, breaks, np.repeat(lines, count), titles, footnotes, notes
    )


def _collect(rows: Iterable[Row], header: Header, where: str) -> tuple[np.ndarray, ...]:
    """The rows as one array of the header's width, with their lines and their own lengths."""
    width, most = header.width, sources.MAX_CELLS
    repeated = {row[0]: trimmed(row) for row in header.rows}
    flat: list[str] = []
    lines, lengths = [], []
    for line, cells in rows:
        length = len(cells)
        if not length or (cells[0] in repeated and trimmed(cells) == repeated[cells[0]]):
            continue
        if length != width:
            beyond = any(numbers.is_value(cell.strip()) for cell in cells[width:])
            length = len(trimmed(cells)) if beyond else min(length, width)
            cells = (cells + [""] * width)[:width]
        flat += map(sys.intern, map(str.strip, cells))
        lines.append(line)
        lengths.append(length)
        if len(flat) > most:
            sources.refuse_beyond(len(flat), most, "cells", where)
    return np.array(lines), np.array(flat, dtype=object).reshape(-1, width), np.array(lengths)


def _data_rows(cells: np.ndarray, header: Header) -> np.ndarray:
    """Which rows are data. The others are titles of sections, or remarks."""
    is_data = np.zeros(len(cells), bool)
    for column in header.values:
        rest = np.flatnonzero(~is_data)
        is_data[rest] = list(map(numbers.is_value, cells[rest, column]))
    remarks = {label for label in set(cells[:, 0]) if not label[:1].isdigit() and is_remark(label)}
    for row in (row for row, label in enumerate(cells[:, 0]) if label in remarks):
        is_data[row] &= np.count_nonzero(cells[row] != "") > 2 and not cells[row, 0].startswith("#")
    if is_data.all():
        return is_data

    # A row with no numbers is still data if it is labelled as data: it is empty, or damaged.
    roles = {c: role for c, (_, role) in header.stubs.items() if role not in ("ignored", "flag")}
    used = {column: set(cells[is_data, column]) - {""} for column in roles}
    for row in np.flatnonzero(~is_data).tolist():
        filled = [column for column in roles if cells[row, column]]
        if len(filled) == 1 and filled[0] != max(roles) and row < len(cells) - 1:
            continue  # an outer label, on a row of its own above those that it covers
        is_data[row] = any(_is_label(cells[row, c], roles[c], used[c]) for c in filled)
    return is_data


def _is_label(cell: str, role: str, used: set[str]) -> bool:
    if role in ("age", "") and any(map(str.isdigit, cell)) and age_of(cell):
        return True
    return cell in used or (role == "time" and time_of(cell) is not None)


def _grand_totals(cells: np.ndarray, header: Header) -> np.ndarray:
    """Rows such as "Total,,,1234", whose blank labels are not those of the row above."""
    outer, *inner = [c for c, (_, role) in header.stubs.items() if role != "ignored"] or [0]
    inner = [c for c in inner if header.stubs[c][1] in ("age", "time", "sex") and any(cells[:, c])]
    grand = (cells[:, inner] == "").any(axis=1) & (cells[:, outer] != np.roll(cells[:, outer], 1))
    grand[grand] = [is_total(label) for label in cells[grand, outer]]
    return grand


def _stub_labels(
    cells: np.ndarray, is_data: np.ndarray, header: Header
) -> list[tuple[str, str, np.ndarray]]:
    """The name, role and labels of each column of labels, with repeated ones filled in."""
    cells = cells.copy()
    sections = np.full(len(cells), "", dtype=object)
    for row in np.flatnonzero(~is_data):
        filled = np.flatnonzero(cells[row] != "")
        below = row + int(np.argmax(is_data[row:]))
        if len(filled) and not (filled[0] in header.stubs and cells[below, filled[0]] == ""):
            if not is_remark(cells[row, filled[0]]):
                sections[row] = " ".join(cells[row, filled])
            cells[row] = ""
    found = []
    if (sections != "").any():
        sections = _filled(sections, sections == "")
        sections[sections == ""] = " ".join(header.titles[-1]) if header.titles else ""
        found.append(("section", "", sections[is_data]))

    places = country_columns(header)
    for other in places[1:]:  # the UN's regions have a name but no code
        blank = cells[:, places[0]] == ""
        cells[blank, places[0]] = cells[blank, other]
    leading = np.ones(len(cells), bool)
    for column, (name, role) in header.stubs.items():
        if role == "ignored" or column in places[1:]:
            continue
        labels, blank = cells[:, column], cells[:, column] == ""
        if blank[is_data].all() and not any(labels) and role not in ("width", "last"):
            continue
        if role in ("age", "time", "sex", "code", "country", "measure"):
            labels = _filled(labels, blank)
        elif role not in ("width", "last", "span", "flag", "projected"):
            labels = _filled(labels, blank & (leading | (name == "")))
        leading &= blank
        found.append((name, role, labels[is_data]))
    return found


def _filled(labels: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """Labels with each blank one taken from the nearest before it."""
    return labels[np.maximum.accumulate(np.where(blank, 0, np.arange(len(labels))))]


def _across(header: Header, rows: int) -> Iterator[Dimension]:
    """A dimension for each row of the header."""
    opened = np.zeros(len(header.values), bool)  # where a label of a row above begins
    for index, row in enumerate(header.rows):
        labels = np.array(row, dtype=object)[header.values]
        given = labels != ""
        if not given.any():
            continue
        if not given[0]:  # a spanning label may start above the columns of labels
            labels[0] = next(
                (c for c in reversed(row[: header.values[0]]) if c and not role_of(c)), ""
            )
        if index < len(header.rows) - 1:
            labels = _filled(labels, ~given & ~opened)
        opened |= given if given.sum() > 1 else False
        corner = next(filter(None, reversed(row[: header.values[0]])), "")
        name = corner.split("\\")[1].strip() if "\\" in corner else ACROSS
        codes, unique = pd.factorize(labels)
        role = role_of(name) if role_of(name) in ("time", "code", "age", "sex") else ""
        yield Dimension(
            name, role, list(unique), np.tile(codes.astype(np.int32), rows), across=True
        )

"""From a grid to a cube: the values in the body of a table, each with its labels."""

import re
import sys
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from fmm.errors import InputError
from fmm.io.reading import numbers, sources
from fmm.io.reading.cube import Cube, Dimension
from fmm.io.reading.grids import SPACES, Grid, Row
from fmm.io.reading.header import Header, is_remark, trimmed
from fmm.io.reading.labels import age_of, sex_of, time_of
from fmm.io.reading.options import UNNAMED, Options
from fmm.io.reading.words import is_total, role_of, unit_of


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
    if header.stubs.get(0, ("", ""))[1] == "ignored":  # CDC WONDER marks its totals in the margin
        marked = np.flatnonzero(is_data & (cells[:, 0] == "Total"))
        for column in header.playing("age", "time", "sex"):
            cells[marked[cells[marked, column] == ""], column] = "Total"
    grand = is_data & _grand_totals(cells, header)
    cells[grand], is_data = "", is_data & ~grand
    end = len(is_data) - int(np.argmax(is_data[::-1]))
    footnotes = [" ".join(filter(None, row)) for row in cells[end:]]
    titles = ["  ".join(row) for row in header.titles]
    labels = _stub_labels(cells[:end], is_data[:end], header)
    lines, count = lines[is_data], len(header.values)

    def place(index: int) -> str:
        row, column = divmod(index, count)
        return f"{grid.where}, line {lines[row]}, column {header.values[column] + 1}"

    usual = "." if grid.delimiter in (",", SPACES) else ""
    body = cells[:, header.values][is_data].ravel()
    values, breaks, notes, faults = numbers.parse(
        body, options.decimal, usual, place, others, lenient=True
    )
    if faults is not None:
        for index in np.flatnonzero(faults != "").tolist():
            faults[index] = f"column {header.values[index % count] + 1}: {faults[index]}"
    if grand.any():
        notes.append("Left out rows of grand totals, which have no age, sex or year of their own.")
    dimensions = _down(labels, header)
    dimensions += _across(header, len(lines))
    for key, *stated in header.titles:  # rows such as "Sex: Females"
        role = "" if set(stated) & set(labels.get(-1, ())) else role_of(key)  # or of one section
        if len(stated) == 1 and role not in ("", "ignored", "value", *(d.role for d in dimensions)):
            dimensions.append(
                Dimension(key.rstrip(":"), role, stated, np.zeros(len(values), np.int32))
            )
    lines = np.repeat(lines, count)
    return Cube(grid.where, dimensions, values, breaks, lines, titles, footnotes, notes, faults)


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
    end = len(cells) - int(np.argmax(is_data[::-1])) if is_data.any() else len(cells)
    for row in np.flatnonzero(~is_data).tolist():
        filled = [column for column in roles if cells[row, column]]
        labelled = [_is_label(cells[row, c], roles[c], used[c]) for c in filled]
        numbered = len(filled) == 1 and cells[row, 0].isdigit()
        if row >= end and (numbered or not all(labelled)) and any(map(_is_prose, cells[row])):
            break  # the footnotes begin, whose numbers may look like ages
        if len(filled) == 1 and filled[0] != max(roles) and row < len(cells) - 1:
            continue  # an outer label, on a row of its own above those that it covers
        is_data[row] = any(labelled)
    return is_data


def _is_prose(cell: str) -> bool:
    return bool(re.search(r"[^\W\d]{2}(?:[.:]$|.* .*[^\W\d]{2})", cell)) and not age_of(cell)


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
    # "Total, both sexes" below "Total, women" does not continue the women's rows.
    for column in header.playing("age")[:1] if outer in header.playing("sex") else ():
        rows = np.flatnonzero(cells[:, column] != "")
        totals = np.array([is_total(label) for label in cells[rows, column]], dtype=bool)
        grand[rows[1:]] |= totals[1:] & totals[:-1] & (cells[rows[1:], outer] == "")
    return grand


def _stub_labels(cells: np.ndarray, is_data: np.ndarray, header: Header) -> dict[int, np.ndarray]:
    """The labels of each column, with repeated ones filled in. Those of sections are under -1."""
    cells = cells.copy()
    sections = np.full(len(cells), "", dtype=object)
    for row in np.flatnonzero(~is_data):
        filled = np.flatnonzero(cells[row] != "")
        below = row + int(np.argmax(is_data[row:]))
        if len(filled) and not (filled[0] in header.stubs and cells[below, filled[0]] == ""):
            if not is_remark(cells[row, filled[0]]):
                sections[row] = " ".join(cells[row, filled])
            cells[row] = ""
    if heads := _heads_of_sexes(cells[:, 0], is_data):
        sections[0], sections[heads], cells[heads, 0] = "Total", cells[heads, 0], "Total"
    found = {}
    if (sections != "").any():
        sections = _filled(sections, sections == "")
        sections[sections == ""] = " ".join(header.titles[-1]) if header.titles else ""
        found[-1] = np.array([x.split(" : ")[-1] for x in sections[is_data]], object)

    places = header.playing("code", "country")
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
        elif role not in ("width", "last", "open", "span", "flag", "projected"):
            labels = _filled(labels, blank & (leading | (name == "")))
        leading &= blank
        found[column] = labels[is_data]
    return found


def _heads_of_sexes(labels: np.ndarray, is_data: np.ndarray) -> list[int]:
    """Rows such as "Males" among the ages, which give a sex's total and open its run of ages."""
    sexes = {x: sex_of(x) for x in set(labels) if not any(map(str.isdigit, x))}
    rows = np.flatnonzero(is_data).tolist() if {"female", "male"} <= set(sexes.values()) else []
    heads = [a for a, b in pairwise(rows) if sexes.get(labels[a]) and labels[b] not in sexes]
    return heads if {"female", "male"} <= {sexes[labels[row]] for row in heads} else []


def _filled(labels: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """Labels with each blank one taken from the nearest before it."""
    return labels[np.maximum.accumulate(np.where(blank, 0, np.arange(len(labels))))]


def _down(labels: dict[int, np.ndarray], header: Header) -> list[Dimension]:
    """A dimension for each column of labels. Tables that stand side by side share theirs."""
    dimensions, done = [], set[int]()
    for column in labels:
        if column in done:
            continue
        name, role = header.stubs.get(column, ("section", ""))
        twins = [c for c in labels if role and header.stubs.get(c) == (name, role)]
        nearest = np.searchsorted(twins, header.values) - 1
        if len(twins) < 2 or set(nearest) != set(range(len(twins))):
            twins, nearest = [column], np.zeros(len(header.values), int)
        done.update(twins)
        codes, unique = pd.factorize(np.column_stack([labels[c] for c in twins]).ravel("F"))
        codes = codes.astype(np.int32).reshape(len(twins), -1).T[:, nearest].ravel()
        dimensions.append(Dimension(name, role, list(unique), codes))
    return dimensions


def _across(header: Header, rows: int) -> Iterator[Dimension]:
    """A dimension for each row of the header."""
    opened = np.zeros(len(header.values), bool)  # where a label of a row above begins
    starts = [0, *(column + 1 for column in header.values)]
    for index, row in enumerate(header.rows):
        labels = np.array(row, dtype=object)[header.values]
        for at in np.flatnonzero(labels == ""):  # a spanning label may start above a stub
            before = reversed(row[starts[at] : header.values[at]])
            labels[at] = next((cell for cell in before if cell and not role_of(cell)), "")
        if not (given := labels != "").any():
            continue
        if index < len(header.rows) - 1:
            labels = _filled(labels, ~given & ~opened)
        opened |= given if given.sum() > 1 else False
        corner = next(filter(None, reversed(row[: header.values[0]])), "")
        name = corner.split("\\")[1].strip() if "\\" in corner else UNNAMED
        codes, unique = pd.factorize(labels)
        role = role_of(name) if role_of(name) in ("time", "code", "age", "sex") else ""
        role = "unit" if role_of(corner) == "unit" and all(map(unit_of, unique)) else role
        yield Dimension(
            name, role, list(unique), np.tile(codes.astype(np.int32), rows), across=True
        )

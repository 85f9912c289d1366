"""Delimited text and workbooks as rows of cells that stream."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fmm.errors import InputError
from fmm.io.reading import numbers, sources
from fmm.io.reading.cube import listing

Row = tuple[int, list[str]]  # the number of a line, and its cells
SPACES = " "


@dataclass(frozen=True)
class Grid:
    """Rows of cells. ``delimiter`` is empty for a sheet, whose name is in ``sheet``."""

    where: str
    rows: Iterator[Row]
    delimiter: str = ""
    sheet: str = ""


def delimited(lines: Iterable[str], opening: str, where: str) -> Grid:
    """The rows of a text whose delimiter is found from its opening."""
    head = [line for line in opening.splitlines()[:120] if line.strip()]
    if declared := re.match(r'\s*"?sep=([^"\n])"?\r?\n', opening):
        delimiter = declared[1]
    else:
        # Commas and spaces also stand within numbers, so they must win by far.
        scores = {mark: _numbers_found(head, mark) for mark in "\t;|," + SPACES}
        delimiter = next(mark for mark in scores if 3 * scores[mark] >= max(scores.values()))
        if not scores[delimiter]:
            delimiter = max("\t;|,", key=opening.count)
    rows = _split(lines, delimiter, '"' in opening, where)
    if joined := re.search(r'^("?)(?:\w+,)+\w+\\', opening, re.M):
        rows = _with_keys_apart(rows) if delimiter != "," or joined[1] else rows
    return Grid(where, rows, delimiter)


def _numbers_found(head: list[str], delimiter: str) -> int:
    """How many cells hold a number when the lines are split at a delimiter."""
    rows = [line.strip(" ").split(delimiter) for line in head]
    if sum(len(row) > 1 for row in rows) < 2:
        return 0
    cells = (list(filter(None, row[1:]))[:20] for row in rows)
    return sum(numbers.is_value(cell.strip('" ')) for row in cells for cell in row if cell != "-")


def _split(lines: Iterable[str], delimiter: str, quoted: bool, where: str) -> Iterator[Row]:
    if delimiter == SPACES and not quoted:
        yield from enumerate(map(str.split, lines), 1)
        return
    if delimiter == SPACES:
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    end = 0
    try:
        for cells in reader:
            start, end = end + 1, reader.line_num
            if end > start and any(re.search(rf"\n.*\d{re.escape(delimiter)}\d", c) for c in cells):
                raise InputError(f"{where}, line {start}: a quotation mark is never closed.")
            yield start, cells
    except csv.Error as error:
        raise InputError(f"{where}, line {end + 1}: not a row of a table ({error}).") from error


def _with_keys_apart(rows: Iterator[Row]) -> Iterator[Row]:
    """Eurostat's bulk files join all of a row's labels in its first cell."""
    return ((line, cells[0].split(",") + cells[1:] if cells else []) for line, cells in rows)


def sheets(content: bytes, where: str, only: str | None) -> Iterator[Grid]:
    """The visible sheets of a workbook, or the one that is asked for."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reporting_damage(where):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if only is not None and only not in book.sheet_names:
        raise InputError(f"{where}: no sheet {only!r}. It has {listing(book.sheet_names)}.")
    for sheet in book.sheets_metadata:
        shown = sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        if sheet.name == only or (only is None and shown):
            place = f"{where}, sheet {sheet.name}"
            with _reporting_damage(place):
                cells = book.get_sheet_by_name(sheet.name)
                last_row, last_column = cells.end or (0, 0)
                sources.refuse_beyond(last_row * last_column, sources.MAX_CELLS, "cells", place)
                rows = cells.to_python(skip_empty_area=False)
            texts = ([_text(cell) for cell in row] for row in rows)
            yield Grid(place, enumerate(texts, 1), sheet=sheet.name)


@contextmanager
def _reporting_damage(where: str) -> Iterator[None]:
    """Turn calamine's errors into messages. Its Rust panics derive from BaseException alone."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(f"{where}: the workbook is damaged or cut off ({error}).") from error


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.20f}".rstrip("0") + numbers.STORED
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    return str(cell)

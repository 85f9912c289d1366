"""Finding the header of a grid, and telling its columns of labels from those of values."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading.grids import SPACES, Grid, Row
from fmm.io.reading.labels import age_of, sex_of, time_of
from fmm.io.reading.numbers import is_value
from fmm.io.reading.options import Options
from fmm.io.reading.table import NotATableError
from fmm.io.reading.words import LX, QX, WORDS, fold, measure_of, role_of

_KEYS = ("age", "time", "sex", "code", "country", "region", "measure")


@dataclass(frozen=True)
class Header:
    """The top of a table.

    ``rows`` are the header's own, ``titles`` the cells of the rows above it, and ``body`` the index
    of the first row below it. ``stubs`` maps each column of labels to its name and role.
    """

    titles: list[list[str]]
    rows: list[list[str]]
    body: int
    stubs: dict[int, tuple[str, str]]
    values: list[int]
    width: int

    def playing(self, *roles: str) -> list[int]:
        """The columns of labels with these roles, in the order of the roles."""
        return [c for role in roles for c, (_, own) in self.stubs.items() if own == role]


def trimmed(cells: list[str]) -> list[str]:
    """Cells without their margins, and without the empty ones at the end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_remark(cell: str) -> bool:
    """Whether a row that opens with this cell is a remark, whatever numbers it holds."""
    return re.match(WORDS.remark, fold(cell)) is not None


def without_series_facts(head: list[Row]) -> list[Row]:
    """The first rows of a grid, without those that describe its columns, such as "Series ID".

    In a workbook of time series they stand between the columns' names and the first date.
    """
    rows = [trimmed(cells) for _, cells in head[:30]]
    top = next((n for n, row in enumerate(rows) if len(row) > 2), len(rows))
    dated = (n for n, row in enumerate(rows) if n > top and row and time_of(row[0]))
    first = next(dated, 0)
    if not all(row and time_of(row[0]) for row in rows[first : first + 2]):
        return head
    between = range(top + 1, first)
    labels = {n: rows[n][0] for n in between if len(rows[n]) == len(rows[top]) and rows[n][0]}
    facts = {
        n
        for n, label in labels.items()
        if role_of(label) not in (*_KEYS, "unit") and not any(map(str.isdigit, label))
    }
    return [row for n, row in enumerate(head) if n not in facts] if len(facts) > 2 else head


def find_header(head: list[Row], grid: Grid, options: Options) -> Header:
    """The header among the first rows of a grid."""
    rows = [trimmed(cells) for _, cells in head]
    if options.rename:
        rows = [[options.renamed(cell) for cell in row] for row in rows]
    first = _first_data_row(rows, grid)
    sample = [row for row in rows[first : first + 60] if any(map(is_value, row))] or [rows[first]]

    # A lone label just above the data opens a section of the body.
    body = first
    while not rows[body - 1] or (body > 1 and _opens_section(rows[body - 1], rows[: body - 1])):
        body -= 1
    top = body - 1
    while (
        top > 0 and grid.delimiter != SPACES and _continues(rows[top - 1], rows[top:body], sample)
    ):
        top -= 1
    width = max(map(len, rows[top:body]))
    above = [row + [""] * (width - len(row)) for row in rows[top:body]]
    stubs, values = _columns(above, sample)
    if not values:
        damaged = {"age", "time"} <= {role for _, role in stubs.values()}
        raise (InputError if damaged else NotATableError)(f"{grid.where}: no column of numbers.")
    titles = [[cell for cell in row if cell] for row in rows[:top] if row]
    return Header(titles, above, body, stubs, values, width)


def _first_data_row(rows: list[list[str]], grid: Grid) -> int:
    first = _below_names(rows) if grid.delimiter == SPACES else _below_header(rows)
    if first is not None:
        return first
    if any(len(row) < 30 and {"age", "time"} <= set(map(role_of, row)) for row in rows[-2:]):
        raise InputError(f"{grid.where}: a header, but no rows of numbers below it.")
    raise NotATableError(f"{grid.where}: no table with a header and rows of numbers.")


def _below_names(rows: list[list[str]]) -> int | None:
    """In a text split at spaces, the first row of numbers below as many names."""
    filled = [(index, row) for index, row in enumerate(rows) if row]
    for (_, above), (index, row) in itertools.pairwise(filled):
        numeric = 2 * sum(map(is_value, row)) >= len(row)
        if numeric and abs(len(row) - len(above)) < 2 and _has_name(above) and not _has_name(row):
            return index
    return None


def _below_header(rows: list[list[str]]) -> int | None:
    """The first row of numbers that has a row as wide as the table above it, and is no header."""
    lengths = Counter(len(row) for row in rows if len(row) > 1 and any(map(is_value, row)))
    width = max(lengths, key=lambda length: (lengths[length], length), default=2)
    headed = dated = False
    for index, row in enumerate(rows):
        filled = [cell for cell in row if cell]
        if not filled or (len(filled) < 3 and is_remark(filled[0])) or filled[0].startswith("# "):
            continue
        if headed and not _heads(row, dated) and _holds_data(row, rows[:index]):
            return index
        headed |= len(row) >= max(2, width - 1) or sum(bool(role_of(c)) for c in filled[:30]) > 1
        dated |= headed and any(time_of(cell) or role_of(cell) == "time" for cell in filled)
    return None


def _holds_data(row: list[str], above: list[list[str]]) -> bool:
    """Whether a row has numbers, or an age or a year where those belong, even with no number."""
    if len(row) > 1 and any(is_value(cell) for cell in row if cell != "x"):  # x may be the age
        return True
    named = {
        n
        for other in above
        for n, cell in enumerate(other[:30])
        if role_of(cell) in ("age", "time")
    }
    labels = [row[n] for n in {0, *named} if n < len(row) and any(map(str.isdigit, row[n]))]
    return any(age_of(label) or (len(row) > 1 and time_of(label)) for label in labels)


def _heads(row: list[str], dated: bool) -> bool:
    """Whether the numbers in a row are years or ages across the top, or its dashes are units."""
    filled = [cell for cell in row if cell]
    if not row[0] and any(all(map(kind, filled)) for kind in (time_of, age_of, "-".__eq__)):
        return True
    leading = list(itertools.takewhile(lambda cell: not is_value(cell), filled))
    if leading and role_of(leading[0].split("\\")[0]) in _KEYS:
        return True
    labels, years = filled[:1], filled[1:]
    is_label = age_of(labels[0]) or time_of(labels[0])
    return not dated and not is_label and len(years) > 1 and all(map(time_of, years))


def _has_name(row: list[str]) -> bool:
    """Whether a cell names a dimension."""
    return any(role_of(cell.split("\\")[0]) in _KEYS for cell in row[:30])


def _opens_section(row: list[str], above: list[list[str]]) -> bool:
    filled = [cell for cell in row if cell]
    if len(filled) != 1 or role_of(filled[0]) or not any(len(other) > 1 for other in above):
        return False
    nearest = next(other for other in reversed(above) if other)
    return len(row) == 1 or (len(nearest) > len(row) and sex_of(filled[0]) is not None)


def _continues(row: list[str], below: list[list[str]], sample: list[list[str]]) -> bool:
    """Whether a row above the header belongs to it."""
    filled = [cell for cell in row if cell]
    if not filled or is_remark(filled[0]):
        return False
    if len(filled) > 1 and {"female", "male"} <= set(map(sex_of, filled)) and len(below) == 1:
        return all(map(sex_of, filled)) or bool(role_of(filled[0])) or not row[0]
    if len(row) == 1:  # "Age" above the column of ages
        return role_of(row[0]) in _KEYS and not any(other[0] for other in below if other)
    if row[0] and not role_of(row[0].split("\\")[0]) and any(other[0] for other in below if other):
        # A title with commas in it differs from a row of labels, which are all of one kind.
        alike = any(all(map(kind, filled[1:])) for kind in (time_of, age_of, sex_of))
        return alike and len(filled) > 2 and not _has_name(below[0][1:])
    # "Sex, Total" above a wide table is a fact about all of it.
    return not (len(filled) == 2 and row[0] and len(row) < len(sample[0]) and _has_name(below[0]))


def _columns(
    header: list[list[str]], sample: list[list[str]]
) -> tuple[dict[int, tuple[str, str]], list[int]]:
    """The columns of labels, with their names and roles, and the columns of values."""
    stubs: dict[int, tuple[str, str]] = {}
    values: list[int] = []
    names = [_name(above) for above in zip(*header, strict=True)]
    # Numbers to the left of a dimension's column, or beside the one called "value", are codes.
    roles = [role_of(name) for name in names]
    last_label = max((n for n, role in enumerate(roles[:40]) if role in _KEYS), default=0)
    has_value = sum(bool(re.fullmatch(WORDS.only_value, fold(name))) for name in names) == 1
    for column, name in enumerate(names):
        cells = [row[column] for row in sample if len(row) > column and row[column]]
        numbers = sum(map(is_value, cells))
        role = _role(name, header[-1], cells)
        if role or re.fullmatch(WORDS.labels, fold(name)):
            holds_values = role == "value"
        elif not name:  # labels in the margin, or flags beside their values
            holds_values = bool(values) and 2 * numbers > len(cells) and len(header) > 1
            role = "ignored" if values and not (cells and numbers == len(cells)) else ""
        elif time_of(name) or age_of(name) or sex_of(name) or measure_of(name):
            holds_values = bool(numbers or not cells or (values and re.search(r"\d", str(cells))))
            role = "ignored" if values else ""  # flags, under the name of the values beside them
        else:
            placed = not has_value and (bool(values) or column > last_label)
            holds_values = placed and 2 * numbers >= len(cells)
        if holds_values:
            values.append(column)
        else:
            stubs[column] = (name, role)
    return stubs, values


def _name(above: tuple[str, ...]) -> str:
    """A column's name: the lowest cell of its header, unless that is a unit."""
    names = [cell.split("\\")[0].strip() for cell in reversed(above) if cell] or [""]
    return (
        names[1] if len(names) > 1 and re.fullmatch(WORDS.unit_cell, fold(names[0])) else names[0]
    )


def _role(name: str, names: list[str], cells: list[str]) -> str:
    """The role of a column, where its neighbours or its cells overrule its name."""
    if (name == "Type" and "Parent code" in names) or (name == "Observation value" and not cells):
        return "ignored"
    if re.fullmatch(WORDS.un_number, fold(name)) and "".join(cells).isdecimal():
        return "un-number"
    if name == "name" and "country_code" in names:
        return "country"
    if name == "Code" and all(len(cell) > 2 and countries.is_known(cell) for cell in cells):
        return "code"
    if role_of(name) == "country" and {len(cell) for cell in cells} == {1}:
        return "region"  # such as E and W for England and Wales
    is_x = name == "x" and {QX, LX, "mortality"} & set(map(measure_of, names))  # of a life table
    if is_x or (fold(name) == "years" and not any(map(time_of, cells))):
        return "age"
    return role_of(name)

"""Finding the header of a grid, and telling its columns of labels from those of values."""

import re
from collections import Counter
from dataclasses import dataclass

from fmm.data import countries
from fmm.data.reading import words
from fmm.data.reading.grids import SPACES, Grid, Row
from fmm.data.reading.labels import age_of, sex_of, time_of
from fmm.data.reading.numbers import is_value
from fmm.data.reading.options import Options
from fmm.data.reading.table import NotATableError
from fmm.data.reading.words import fold, measure_of, role_of
from fmm.errors import InputError

_KEYS = ("age", "time", "sex", "code", "country", "region", "measure")
_REMARK = (
    r"#|\*|.*[a-z]:$|(?:sources?|notes?|quelle|fuente|fonte|bron|kalla|lahde|stand|copyright"
    r"|(?:last )?updated?|generated|exported|printed|downloaded)\b"
)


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


def trimmed(cells: list[str]) -> list[str]:
    """Cells without their margins, and without the empty ones at the end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_remark(cell: str) -> bool:
    """Whether a row that opens with this cell is a remark, whatever numbers it holds."""
    return re.match(_REMARK, fold(cell)) is not None


def find_header(head: list[Row], grid: Grid, options: Options) -> Header:
    """The header among the first rows of a grid."""
    rows = [trimmed(cells) for _, cells in head]
    if options.rename:
        rows = [[options.renamed(cell) for cell in row] for row in rows]
    first = _first_data_row(rows, grid)
    sample = [row for row in rows[first : first + 60] if any(map(is_value, row))]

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
        raise NotATableError(f"{grid.where}: no column of numbers.")
    titles = [[cell for cell in row if cell] for row in rows[:top] if row]
    return Header(titles, above, body, stubs, values, width)


def _first_data_row(rows: list[list[str]], grid: Grid) -> int:
    lengths = Counter(len(row) for row in rows if len(row) > 1 and any(map(is_value, row)))
    width = max(lengths, key=lambda length: (lengths[length], length), default=2)
    headed, dated = False, False
    for index, row in enumerate(rows):
        filled = [cell for cell in row if cell]
        if not filled or (len(filled) < 3 and is_remark(filled[0])) or filled[0].startswith("# "):
            continue
        named = any(role_of(part) in _KEYS for cell in filled[:30] for part in cell.split("\\"))
        if grid.delimiter == SPACES:
            numeric = 2 * sum(map(is_value, row)) >= len(row)
            if headed and numeric and not named:
                return index
            headed = named and abs(len(row) - width) <= 1
            continue
        if headed and any(map(is_value, row[1:] if len(row) > 1 else ())):
            texts = [cell for cell in filled if not is_value(cell)]
            # Years or ages across the top are numbers too, but have no label to their left.
            margin = next(i for i, cell in enumerate(row) if cell)
            unlabelled = margin > 0 and not any(
                len(r) > margin and r[margin] for r in rows[:index] if _has_name(r)
            )
            across = unlabelled and all(map(time_of, filled)) or unlabelled and _ages_across(filled)
            years = not dated and len(filled) > 2 and all(map(time_of, filled[1:]))
            years = years and not (age_of(filled[0]) or time_of(filled[0]))
            if not (across or years or (named and not _repeats(row, rows[index + 1 :], texts))):
                return index
        if len(row) >= max(2, width - 1) or (named and len(filled) > 1 and _is_header(filled)):
            headed = True
        dated |= headed and any(time_of(cell) or role_of(cell) == "time" for cell in filled)
    if any({"age", "time"} <= set(map(role_of, row)) for row in rows if len(row) < 30) and (
        grid.delimiter != SPACES
    ):
        raise InputError(f"{grid.where}: a header, but no rows of numbers below it.")
    raise NotATableError(f"{grid.where}: no table with a header and rows of numbers.")


def _has_name(row: list[str]) -> bool:
    return any(role_of(cell) in _KEYS for cell in row[:30])


def _is_header(cells: list[str]) -> bool:
    return sum(role_of(cell) != "" for cell in cells) > 1


def _ages_across(cells: list[str]) -> bool:
    ages = [age_of(cell) for cell in cells]
    steps = {b.first - a.first for a, b in zip(ages, ages[1:], strict=False) if a and b}
    return all(ages) and len({step for step in steps if step > 0} - {1, 4, 5}) == 0


def _repeats(row: list[str], below: list[list[str]], texts: list[str]) -> bool:
    """Whether the row's words that look like names of columns are labels, as "Country/Area" is."""
    names = [(i, cell) for i, cell in enumerate(row) if cell in texts and role_of(cell) in _KEYS]
    return bool(names) and all(
        any(other[i : i + 1] == [cell] for other in below[:1]) or (i > 0 and is_value(row[0]))
        for i, cell in names
    )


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
    if len(row) == 1:  # "Age" above the column of ages
        return role_of(row[0]) in _KEYS and not any(other[0] for other in below if other)
    if row[0] and not role_of(row[0].split("\\")[0]) and any(other[0] for other in below if other):
        return len(filled) > 2 and len(row) > len(sample[0]) / 2 and not _has_name(below[0][1:])
    # "Sex, Total" above a wide table is a fact about all of it.
    return not (len(filled) == 2 and row[0] and len(row) < len(sample[0]) and _has_name(below[0]))


def _columns(
    header: list[list[str]], sample: list[list[str]]
) -> tuple[dict[int, tuple[str, str]], list[int]]:
    stubs: dict[int, tuple[str, str]] = {}
    values: list[int] = []
    for column, above in enumerate(zip(*header, strict=True)):
        names = [cell for cell in above if cell]
        name = names[-1].split("\\")[0].strip() if names else ""
        cells = [row[column] for row in sample if len(row) > column and row[column]]
        numeric = 2 * sum(map(is_value, cells)) > len(cells)
        role = role_of(name)
        if role == "time" and cells and not any(map(time_of, cells)) and all(map(age_of, cells)):
            role = "age" if len(names) == 1 and fold(name).endswith("s") else ""
        if role == "code" and numeric and {"name", "country"} & set(map(fold, header[-1])):
            role = "ignored"  # the UN's own numbers, beside its names
        if role == "region" and _names_countries(name, header[-1], cells):
            role = "country"
        if role == "value":
            if cells or fold(name) != "observation value":
                values.append(column)
        elif role:
            stubs[column] = (name, role)
        elif not names:
            if values and numeric and len(header) > 1:
                values.append(column)
            elif cells or not values:
                stubs[column] = ("", "ignored" if values and not numeric else "")
        elif _heads_values(name) and (numeric or not cells or values):
            values.append(column)
        elif numeric and (values or (column > 0 and not _has_name(header[-1][column:]))):
            values.append(column)
        elif cells or not values:
            stubs[column] = (name, "")
        else:
            values.append(column)
    return stubs, values


def _heads_values(name: str) -> bool:
    known = time_of(name) or age_of(name) or sex_of(name) or measure_of(name)
    return bool(known) and not words.has("nacional", fold(name))


def _names_countries(name: str, names: list[str], cells: list[str]) -> bool:
    """The UN's ``name`` and the HFD's ``Code`` hold countries."""
    if name == "name":
        return "country_code" in names
    return name == "Code" and all(len(cell) > 2 and countries.is_known(cell) for cell in cells)

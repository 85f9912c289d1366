"""The tables of a workbook's sheets or an archive's members, joined where they fit together."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fmm.errors import InputError
from fmm.io.reading.options import settle
from fmm.io.reading.table import NO_DISAGREEMENTS, Cells, Table, take


def merged(parts: list[tuple[str, list[Table]]], path: Path) -> list[Table]:
    """One table from those that continue one another, such as a sheet for each sex.

    Members of an archive that overlap stay apart, the fullest first. Sheets that overlap, whose
    names begin with ``sheet=``, are ambiguous: they may be regions.
    """
    if len(parts) == 1:
        return parts[0][1]
    named = [(name, table) for name, tables in parts for table in tables]
    found: dict[tuple[object, ...], tuple[str, Table]] = {}
    for name, table in sorted(named, key=lambda pair: -len(pair[1].frame)):
        is_sheet, frame = name.startswith("sheet="), table.frame
        grid = frame["span"].max(), is_sheet or frozenset(frame["width"])
        key = table.country, table.measure, table.definition, table.date, grid
        first_name, first = found.setdefault(key, (name, table))
        if first is table or first.frame.equals(frame):
            continue
        if _series(first).isdisjoint(_series(table)):
            found[key] = first_name, _joined(first, table)
        elif is_sheet:
            raise InputError(
                f"{path}: {first_name} and {name} give different {table.measure} for the same "
                f"years. {settle('sheet', name.removeprefix('sheet='))}"
            )
        else:
            definition = ", ".join(filter(None, [table.definition, f"sheet={name}"]))
            found[*key, name] = name, replace(table, definition=definition)
    return [table for _, table in found.values()]


def _series(table: Table) -> set[tuple[int, str]]:
    return set(zip(table.frame["year"], table.frame["sex"], strict=True))


def _joined(first: Table, second: Table) -> Table:
    def both(a: Cells, b: Cells) -> Cells:
        cells = {name: np.concatenate([a[name], b[name]]) for name in a}
        return take(cells, np.lexsort((cells["age"], cells["sex"], cells["year"])))

    differing = [table.disagreements for table in (first, second) if len(table.disagreements)]
    return replace(
        first,
        cells=both(first.cells, second.cells),
        closing_cells=both(first.closing_cells, second.closing_cells),
        notes=tuple(dict.fromkeys(first.notes + second.notes)),
        checked=first.checked + second.checked,
        disagreements=pd.concat(differing, ignore_index=True) if differing else NO_DISAGREEMENTS,
    )

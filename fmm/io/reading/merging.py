"""The tables of a workbook's sheets or an archive's members, joined where they fit together."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmm.demography.surface import RATES
from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading.options import advice
from fmm.io.reading.table import NO_DISAGREEMENTS, Cells, Table, take
from fmm.io.reading.words import is_total


class Part(NamedTuple):
    """The tables of one sheet, or of one member of an archive."""

    name: str
    tables: list[Table]
    is_sheet: bool = False


def merged(parts: list[Part], path: Path) -> list[Table]:
    """One table from those that continue or repeat one another, such as a sheet for each sex.

    Members of an archive that contradict one another stay apart, the fullest first. Such sheets
    may be regions, so they are ambiguous unless one of them is named for the whole.
    """
    if len(parts) == 1:
        return [_centred(table) for table in parts[0].tables]
    pairs = [(part, table) for part in parts for table in part.tables]
    pairs.sort(key=lambda pair: (not _is_whole(*pair), -len(pair[1].cells["value"])))
    found: dict[tuple[object, ...], tuple[Part, Table]] = {}
    for part, table in pairs:
        grid = table.cells["span"].max(), part.is_sheet or frozenset(table.cells["width"])
        key = table.country, table.measure, table.definition, table.date, grid
        first_part, first = found.setdefault(key, (part, table))
        if first is table:
            continue
        if (new := _new_rows(first.cells, table.cells)) is not None:
            if new.any():
                found[key] = (
                    first_part,
                    _joined(first, replace(table, cells=take(table.cells, new))),
                )
        elif not part.is_sheet:
            definition = ", ".join(filter(None, [table.definition, f"sheet={part.name}"]))
            found[*key, part.name] = part, replace(table, definition=definition)
        elif _is_whole(first_part, first) or not table.by_age:
            note = f"Left out the sheet {part.name}, which differs from {first_part.name}."
            found[key] = first_part, replace(first, notes=(*first.notes, note))
        else:
            raise InputError(
                f"{path}: the sheets {first_part.name} and {part.name} give different "
                f"{table.measure} for the same years. {advice('sheet', first_part.name)}"
            )
    return [_centred(table) for _, table in found.values()]


def _is_whole(part: Part, table: Table) -> bool:
    whole = is_total(part.name) or countries.same_country(part.name, table.country)
    return part.is_sheet and whole and table.by_age


def _new_rows(first: Cells, second: Cells) -> np.ndarray | None:
    """The rows of the second table whose ages the first lacks, or None if the others disagree."""
    new = np.ones(len(second["value"]), bool)
    for year, sex in set(zip(second["year"].tolist(), second["sex"], strict=True)):
        own = take(first, (first["year"] == year) & (first["sex"] == sex))
        rows = np.flatnonzero((second["year"] == year) & (second["sex"] == sex))
        start, end = second["age"][rows, None], (second["age"] + second["width"])[rows, None]
        shared = (own["age"] < end) & (own["age"] + own["width"] > start)
        sums, repeats = np.where(shared, own["value"], 0).sum(axis=1), shared.any(axis=1)
        if not np.allclose(sums[repeats], second["value"][rows][repeats], 1e-3, equal_nan=True):
            return None
        new[rows] = ~repeats
    return new


def _centred(table: Table) -> Table:
    """Periods that overlap, such as 2016–2018 and 2017–2019, as a series of their middle years."""
    cells, span = table.cells, int(table.cells["span"].max())
    if span == 1 or not (np.diff(np.unique(cells["year"])) < cells["span"].min()).any():
        return table
    value = cells["value"] / (1 if table.measure in RATES else cells["span"])
    year, spans = cells["year"] + cells["span"] // 2, np.ones_like(cells["span"])
    note = f"The periods of {span} years overlap, so the mean of each stands for its middle year."
    cells = cells | {"year": year, "span": spans, "value": value}
    return replace(table, cells=cells, notes=(*table.notes, note))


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

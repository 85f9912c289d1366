"""The tables that reading a file gives, joined across its sheets, and their tidy form."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmm.demography.surface import RATES
from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading.options import advice
from fmm.io.reading.words import is_total

COLUMNS = ["country", "measure", "year", "span", "sex", "age", "width", "value", "projected"]
TIDY = ["country", "measure", "year", "sex", "age", "width", "value"]
MEAN_AS_MID_YEAR = "The mean population of each year stands for that of its middle."

Cells = dict[str, np.ndarray]


class NotATableError(InputError):
    """The file holds no table that fmm has a use for, so a search of a folder may pass over it.

    A table that is damaged or ambiguous raises a plain ``InputError`` instead.
    """


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Table:
    """One measure for one country under one definition, as one file gives it.

    Attributes
    ----------
    frame
        The columns ``country, measure, year, span, sex, age, width, value, projected``. ``span``
        is the number of calendar years covered. ``width`` is infinite for an open group, so age 0
        with an infinite width means all ages. The ages of one year and sex never overlap.
        Counts are persons over the whole span, rates are per person-year, and NaN is missing.
    definition
        What sets this table apart from the file's others, such as ``agedef=COMPLET``.
    date
        For a population, ``january`` or ``mid-year``. One of 31 December is moved to the next day.
    assumed_country
        Whether the file names no country, so that it was taken to be the one asked for.
    cells
        The columns of ``frame`` as plain arrays, which are much faster to handle.
    closing_cells
        The same for populations on the eve of a change of territory (the HMD's ``1959-``). The
        one labelled 1959 closes 1958, while the one in ``frame`` opens 1959.
    checked, disagreements
        How many of the file's totals were compared with their parts, and those that differ by more
        than rounding: ``year, sex, age, over, total, parts``.
    """

    cells: Cells
    closing_cells: Cells
    path: Path
    country: str
    measure: str
    publisher: str = ""
    definition: str = ""
    date: str | None = None
    notes: tuple[str, ...] = ()
    assumed_country: bool = False
    checked: int = 0
    disagreements: tuple[tuple, ...] = ()

    @cached_property
    def frame(self) -> pd.DataFrame:
        columns = {"country": self.country, "measure": self.measure, **self.cells}
        return pd.DataFrame(columns)[COLUMNS]

    @property
    def by_age(self) -> bool:
        """Whether it holds more than totals of all ages."""
        return bool(self.cells["age"].any() or np.isfinite(self.cells["width"]).any())

    @property
    def recency(self) -> float:
        """A score of its years by age, in which each counts a quarter more than the one before."""
        cells = self.cells
        years = np.unique(cells["year"][(cells["age"] > 0) & ~np.isnan(cells["value"])])
        return float(np.sum(1.25 ** (years - 2000.0)))

    def __repr__(self) -> str:
        years = f"{self.frame['year'].min()}–{self.frame['year'].max()}"
        facts = [self.country, self.measure, self.definition, years, self.path.name]
        return f"<Table {', '.join(filter(None, facts))}>"


def take(cells: Cells, rows: np.ndarray) -> Cells:
    """Some rows of every column, by a mask or by their indices."""
    return {name: column[rows] for name, column in cells.items()}


def implied_span(measure: str, years: Iterable[int]) -> int:
    """The span that the tidy form implies: flows and rates five years apart are periods.

    >>> implied_span("deaths", [1990, 1995, 2000]), implied_span("population", [1990, 1995])
    (5, 1)
    """
    steps = set(np.diff(np.unique(np.asarray(years))))
    return 5 if measure != "population" and steps == {5} else 1


def tidy(tables: Iterable[Table]) -> tuple[pd.DataFrame, list[str]]:
    """The tidy form of some tables, and the notes that belong with it.

    It has no room for two definitions of one series, so the first is kept, and projections are
    kept only where there is nothing else. A column ``span`` or ``projected`` follows the usual
    seven only if the table would otherwise read back as something that it is not.
    """
    kept: dict[tuple[str, str], Table] = {}
    frames, notes, extra = [], [], set()
    for table in tables:
        first = kept.setdefault((table.country, table.measure), table)
        if first is not table:
            notes.append(
                f"Gave {first.definition or 'the first table'} and left out "
                f"{table.definition or 'a second one'}; the option select or sheet chooses."
            )
            continue
        frame = table.frame
        if frame["projected"].all():
            extra.add("projected")
        elif frame["projected"].any():
            notes.append("Left out the values that are projections.")
            frame = frame[~frame["projected"]]
        if (frame["span"] != implied_span(table.measure, frame["year"])).any():
            extra.add("span")
        if table.date == "mid-year":
            notes.append("The population is that of mid-year; read it back with date=mid-year.")
        frames.append(frame)
        notes += table.notes
    if not frames:
        return pd.DataFrame(columns=TIDY), []
    whole = pd.concat(frames, ignore_index=True)[TIDY + sorted(extra, reverse=True)]
    whole["width"] = whole["width"].replace(np.inf, np.nan).astype("Int64")
    return whole, list(dict.fromkeys(notes))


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

    return replace(
        first,
        cells=both(first.cells, second.cells),
        closing_cells=both(first.closing_cells, second.closing_cells),
        notes=tuple(dict.fromkeys(first.notes + second.notes)),
        checked=first.checked + second.checked,
        disagreements=first.disagreements + second.disagreements,
    )

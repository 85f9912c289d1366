"""What reading a file gives, and its tidy form."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from fmm.errors import InputError

COLUMNS = ["country", "measure", "year", "span", "sex", "age", "width", "value", "projected"]
TIDY = ["country", "measure", "year", "sex", "age", "width", "value"]
DISAGREEMENTS = ["year", "sex", "age", "over", "total", "parts"]
MEAN_AS_MID_YEAR = "The mean population of each year stands for that of its middle."
# Tables share this, because making an empty frame takes longer than reading a small table.
NO_DISAGREEMENTS = pd.DataFrame(columns=DISAGREEMENTS)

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
    closing
        Populations on the eve of a change of territory (the HMD's ``1959-``), as in ``frame``.
        The one labelled 1959 closes 1958, while the one in ``frame`` opens 1959.
    cells, closing_cells
        The columns of ``frame`` and ``closing`` as plain arrays, which are much faster to handle.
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
    disagreements: pd.DataFrame = field(default_factory=lambda: NO_DISAGREEMENTS)

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self._as_frame(self.cells)

    @property
    def closing(self) -> pd.DataFrame:
        return self._as_frame(self.closing_cells)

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

    def _as_frame(self, cells: Cells) -> pd.DataFrame:
        return pd.DataFrame({"country": self.country, "measure": self.measure, **cells})[COLUMNS]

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

"""One measure of one country as one publisher gives it, before any choice or grouping."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from fmm.demography.regroup import group_ages
from fmm.demography.surface import RATES, SEXES, labelled_array

if TYPE_CHECKING:
    from fmm.io.reading import Table

ALL_SEXES = (*SEXES, "total")


class Origin(IntEnum):
    """Where a series was found, in order of precedence."""

    GIVEN = 0
    UNLABELLED = 1  # Given, in a file that names no country.
    FETCHED = 2
    EMBEDDED = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Series:
    """Values by sex, age and year, with their provenance.

    ``values`` has a layer for each of female, male and total, NaN where there is no value. The
    age groups are all those that occur in any year, so they may overlap, but never within a year.
    ``closing`` holds populations on the eve of a change of territory, and ``disagreements`` the
    file's totals that differ from their parts, as (year, sex, age, over, total, parts).
    """

    country: str
    measure: str
    values: np.ndarray
    ages: np.ndarray
    widths: np.ndarray
    years: np.ndarray
    span: int = 1
    publisher: str = ""
    definition: str = ""
    date: str | None = None
    projected: bool = False
    closing: bool = False
    notes: tuple[str, ...] = ()
    checked: int = 0
    disagreements: tuple[tuple, ...] = ()
    origin: Origin = Origin.GIVEN
    folder: str = ""
    files: dict[str, str] = field(default_factory=dict)

    @property
    def sexes(self) -> tuple[str, ...]:
        """The sexes that have a value."""
        has = np.isfinite(self.values).any(axis=(1, 2))
        return tuple(sex for sex, known in zip(ALL_SEXES, has, strict=True) if known)

    @property
    def by_age(self) -> bool:
        """Whether there is more than a total of all ages."""
        return not (self.ages.size == 1 and self.ages[0] == 0 and np.isinf(self.widths[0]))

    def between(self, first: float, last: float) -> Series:
        """The columns that lie wholly within these calendar years."""
        inside = (self.years >= first) & (self.years + self.span - 1 <= last)
        return replace(self, values=self.values[..., inside], years=self.years[inside])

    def surface(self, sexes: Sequence[str]) -> xr.DataArray | None:
        """The finest age groups that all years share, or None if a sex has no value at all."""
        values = np.stack([self._layer(sex) for sex in sexes])
        known = np.isfinite(values)
        if not known.any(axis=(1, 2)).all():
            return None
        rows, columns = known.any(axis=(0, 2)), known.any(axis=(0, 1))
        lower, upper = self.ages[rows], (self.ages + self.widths)[rows]
        coords = {
            "sex": list(sexes),
            "age": lower,
            "year": self.years[columns],
            "age_width": ("age", self.widths[rows]),
            "year_width": ("year", np.full(columns.sum(), self.span)),
        }
        cells = labelled_array(
            values[:, rows][..., columns], coords, ("sex", "age", "year"), self.measure
        )
        if (upper[:-1] == lower[1:]).all():
            return cells
        edges = np.union1d(lower, upper)
        straddled = ((lower < edges[:, None]) & (edges[:, None] < upper)).any(axis=1)
        return group_ages(cells, edges[~straddled])

    def _layer(self, sex: str) -> np.ndarray:
        female, male, total = self.values[0], self.values[1], self.values[2]
        if sex != "total":
            return female if sex == "female" else male
        if self.measure in RATES:
            return total
        # Births by the mother's age may be labelled with her sex.
        parts = female if self.measure == "births" and "male" not in self.sexes else female + male
        return np.where(np.isfinite(total).any(axis=0), total, parts)

    def __repr__(self) -> str:
        return f"<Series {self.country} {self.measure} from {', '.join(self.files)}>"


def from_table(table: Table) -> list[Series]:
    """A table's estimates, its projections and its closing populations, each as a series."""
    found = []
    parts = [
        (table.cells, ~table.cells["projected"], False, False),
        (table.cells, table.cells["projected"], True, False),
        (table.closing_cells, True, False, True),
    ]
    for cells, chosen, projected, closing in parts:
        if (rows := chosen & ~np.isnan(cells["value"])).any():
            rows, notes = _comparable_rows(cells, rows)
            if not rows.any():
                continue
            observed = not (projected or closing)
            found.append(
                Series(
                    country=table.country,
                    measure=table.measure,
                    **_on_grid({name: cells[name][rows] for name in cells}, table.measure),
                    publisher=table.publisher,
                    definition=table.definition,
                    date=table.date,
                    projected=projected,
                    closing=closing,
                    notes=(*table.notes, *notes),
                    checked=int(table.checked) if observed else 0,
                    disagreements=table.disagreements if observed else (),
                    origin=Origin.UNLABELLED if table.assumed_country else Origin.GIVEN,
                )
            )
    return found


def joined(series: Iterable[Series]) -> list[Series]:
    """Join the series that are parts of one, such as a file for each sex or for each decade.

    They must agree in publisher, definition, date and period, and share no year of any sex.
    Files in one folder are joined before files in different folders.
    """
    found = list(series)
    for same_folder in (True, False):
        wholes: list[Series] = []
        for part in found:
            for at, whole in enumerate(wholes):
                if (whole.folder == part.folder or not same_folder) and _can_join(whole, part):
                    wholes[at] = _join(whole, part)
                    break
            else:
                wholes.append(part)
        found = wholes
    return found


def _comparable_rows(
    cells: dict[str, np.ndarray], rows: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """The rows of the usual period length, without years that have only a total of all ages."""
    spans, counts = np.unique(cells["span"][rows], return_counts=True)
    odd = rows & (cells["span"] != spans[counts == counts.max()].max())
    totals = rows & (cells["age"] == 0) & np.isinf(cells["width"])
    totals &= totals.sum() < rows.sum()
    notes = [
        f"Left out for having {why}: {year_ranges(cells['year'][unfit])}."
        for unfit, why in ((odd, "a period of another length"), (totals, "no ages"))
        if unfit.any()
    ]
    return rows & ~(odd | totals), notes


def _on_grid(cells: dict[str, np.ndarray], measure: str) -> dict:
    """The arrays of a series, from one value for each sex, age group and year."""
    ages, widths, rows = _groups(cells["age"], cells["width"])
    years, columns = np.unique(cells["year"], return_inverse=True)
    layers = (cells["sex"] == "male") + 2 * (cells["sex"] == "total")
    values = np.full((len(ALL_SEXES), ages.size, years.size), np.nan)
    values[layers, rows, columns] = cells["value"]
    if measure not in RATES and ages[-1] >= 100:
        widths[-1] = np.inf  # Such counts end with the oldest person, not with a cut.
    if measure == "fertility" and np.isnan(values[0]).all():
        values = values[::-1]
    return {
        "values": values,
        "ages": ages,
        "widths": widths,
        "years": years,
        "span": int(cells["span"][0]),
    }


def _can_join(a: Series, b: Series) -> bool:
    kind = (
        "measure",
        "publisher",
        "definition",
        "date",
        "span",
        "projected",
        "closing",
        "origin",
        "by_age",
    )
    if any(getattr(a, name) != getattr(b, name) for name in kind):
        return False
    _, in_a, in_b = np.intersect1d(a.years, b.years, return_indices=True)
    has_a, has_b = (np.isfinite(series.values).any(axis=1) for series in (a, b))
    return not (has_a[:, in_a] & has_b[:, in_b]).any()


def _join(a: Series, b: Series) -> Series:
    ages, widths, rows = _groups(np.append(a.ages, b.ages), np.append(a.widths, b.widths))
    years, columns = np.unique(np.append(a.years, b.years), return_inverse=True)
    values = np.full((2, len(ALL_SEXES), ages.size, years.size), np.nan)
    values[0][:, rows[: a.ages.size, None], columns[: a.years.size]] = a.values
    values[1][:, rows[a.ages.size :, None], columns[a.years.size :]] = b.values
    return replace(
        a,
        values=np.fmax(values[0], values[1]),
        ages=ages,
        widths=widths,
        years=years,
        notes=tuple(dict.fromkeys(a.notes + b.notes)),
        checked=a.checked + b.checked,
        disagreements=a.disagreements + b.disagreements,
        files=a.files | b.files,
    )


def _groups(ages: np.ndarray, widths: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct age groups in order, and the place of each one given among them."""
    pairs = ages.astype(complex)  # As complex numbers, pairs sort by age and then by width.
    pairs.imag = widths
    groups, places = np.unique(pairs, return_inverse=True)
    return groups.real.astype(int), groups.imag, places


def year_ranges(years: Iterable[int], most: int = 4) -> str:
    """Years as a short list of ranges, with at most ``most`` of them.

    Examples
    --------
    >>> year_ranges([1914, 1915, 1916, 1940])
    '1914–1916, 1940'
    """
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    words = [f"{run[0]}–{run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs]
    more = sum(run.size for run in runs[most:])
    return ", ".join(words[:most]) + (f" and {more} more" if more else "")

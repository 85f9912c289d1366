"""A country's latest population under its latest rates, held constant: the textbook projections."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.cohort import Step, advance, leslie_matrix
from fmm.demography.grid import Grid, in_cohorts
from fmm.demography.indicators import crude_rates
from fmm.demography.lifetable import mortality_for
from fmm.demography.surface import age_labels, with_years
from fmm.projection.countries import latest_population
from fmm_book.leslie import leslie_projection
from fmm_book.papers.thesis.literature.assumptions import advance_by_rates, fertility_for
from fmm_book.papers.thesis.measures import age_shares

STEP = 5

_ROWS = {
    "population": "People at the start",
    "births": "Births",
    "deaths": "Deaths",
    "migration": "Net migrants",
    "next": "People at the end",
    "birth rate": "Birth rate",
    "death rate": "Death rate",
    "natural increase": "Rate of natural increase",
    "migration rate": "Net migration rate",
    "growth rate": "Growth rate",
}


@dataclass(frozen=True, eq=False)
class ConstantRatesProjection:
    """One year each of population, mortality and fertility, in five-year groups."""

    population: xr.DataArray
    mortality: xr.DataArray
    fertility: xr.DataArray

    @classmethod
    def of(cls, country: Country) -> "ConstantRatesProjection":
        """The latest population, with the rates of its year or of the last one before."""
        population = latest_population(country)
        years = (None, int(population.year[0]))
        mortality, fertility = (
            country.component(name, years=years, step=STEP, period=1).isel(year=[-1])
            for name in ("mortality", "fertility")
        )
        return cls(in_cohorts(population, mortality, STEP), mortality, fertility)

    def ratios(self, mortality: xr.DataArray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The survival ratios and the birth rates of a step."""
        grid = Grid(STEP, self.population.year.values, self.population.values[0, :, 0])
        survival = grid.survival(self.mortality if mortality is None else mortality)
        return survival[0], grid.fertility(self.fertility)[0]

    @property
    def matrix(self) -> np.ndarray:
        """The Leslie matrix of the women."""
        survival, fertility = self.ratios()
        return leslie_matrix(survival[0], fertility, step=STEP)

    def women(self, steps: int) -> xr.DataArray:
        """The women now and after each of so many steps, with no migration."""
        now = self.population.sel(sex="female")
        rows = leslie_projection(now.values[:, 0], [self.matrix] * steps)
        return with_years(now, rows.T, int(now.year[0]) + STEP * np.arange(steps + 1))

    def worksheet(self) -> pd.DataFrame:
        """One closed step for the women, group by group."""
        women, (survival, fertility) = self.women(1), self.ratios()
        columns = {
            f"Women, {int(women.year[0])}": women.values[:, 0],
            "Survival ratio": survival[0, 1:],
            "Birth rate": fertility,
            "Daughters": self.matrix[0],
            f"Women, {int(women.year[1])}": women.values[:, 1],
        }
        return pd.DataFrame(columns, pd.Index(age_labels(women), name="Age"))

    def step(self) -> Step:
        """One closed step, with the arithmetic mean of the mothers."""
        return advance(self.population.values[..., 0], *self.ratios(), step=STEP)

    def assuming(
        self, expectancy: np.ndarray, total_fertility: float, migration: float = 0
    ) -> Step:
        """One step from a life expectancy by sex, a total fertility and a migration rate."""
        rates = mortality_for(expectancy, self.mortality.values[..., 0], self.mortality.age_width)
        survival, pattern = self.ratios(self.mortality.copy(data=rates[..., None]))
        fertility = fertility_for(total_fertility, pattern, STEP)
        return advance_by_rates(self.population.values[..., 0], survival, fertility, migration)

    def indicators(self, steps: dict[str, Step]) -> pd.DataFrame:
        """A column for each step: its accounts in thousands, and its crude rates."""
        events = [[part.sum() for part in step] for step in steps.values()]
        accounts = pd.DataFrame(events, list(steps), ["next", *Step._fields[1:]])
        accounts = accounts.assign(years=STEP, population=float(self.population.sum()))
        table = (accounts / 1000).join(crude_rates(accounts))
        return table[list(_ROWS)].rename(columns=_ROWS).T


def distance_from_stable(women: xr.DataArray, shares: np.ndarray) -> xr.DataArray:
    """For each year, the per cent who would have to change age group to give these shares.

    Examples
    --------
    >>> women = xr.DataArray([[30.0], [70]], dims=("age", "year"))
    >>> distance_from_stable(women, np.array([0.5, 0.5])).item()
    20.0
    """
    return abs(100 * women / women.sum("age") - 100 * shares[:, None]).sum("age") / 2


def broad_shares(people: xr.DataArray) -> pd.DataFrame:
    """The per cent of children, of people of working age and of the old, by year."""
    groups = {"young": "0–14", "working": "15–64", "old": "65+"}
    return age_shares(people).reset_coords(drop=True).to_dataframe().rename(columns=groups)

"""A population forecast, with its totals and its accounts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import require_choice
from fmm.demography.indicators import age_structure, between_ages, crude_rates
from fmm.demography.surface import SEXES
from fmm.errors import InputError
from fmm.models.forecast import Forecast, FuzzyForecast, Interval, SimulatedForecast
from fmm.models.joint import ALPHAS, cuts_of
from fmm.projection.queries import (
    ALL_AGES,
    Ages,
    PopulationQueries,
    Statistic,
    by_year,
    require_ages,
)

Rule = Literal["quantiles", "plain", "weakest"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampledCuts(FuzzyForecast):
    """Cuts that are the central intervals of sample paths, and that keep those ``paths``."""

    paths: SimulatedForecast

    @classmethod
    def of(cls, paths: SimulatedForecast) -> Self:
        """The cuts of these paths."""
        cuts = cuts_of(paths)
        return cls(cuts.lower, cuts.upper, paths=paths)

    def map(self, change: Callable[[xr.DataArray], xr.DataArray]) -> Self:
        return self.of(self.paths.map(change))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PopulationForecast(PopulationQueries[Forecast]):
    """A population by sex and age at the end of each step.

    Attributes
    ----------
    base : xarray.DataArray
        The observed population that it starts from. ``attrs["date"]`` holds for every year.
    population : Forecast
        The forecast. Its centre is the projection of the components' centres.
    paths : SimulatedForecast or None
        The sample paths behind the intervals, unless they come from fuzzy arithmetic.
    components : dict
        The forecasts of the components, on their own grids and before any scenario.
    accounts : pandas.DataFrame
        The central path, a row per step by its first year:
        ``next = population + births − deaths + migration``.
    vital : dict
        The forecasts of life expectancy, total fertility, births, deaths and net migration that
        `indicator` returns. They belong to ``paths`` draw by draw, and include any scenario.
    """

    base: xr.DataArray
    population: Forecast
    paths: SimulatedForecast | None
    components: dict[str, Forecast]
    accounts: pd.DataFrame
    vital: dict[str, Forecast] = field(default_factory=dict)

    @property
    def step(self) -> int:
        """The years in a step and in an age group."""
        return int(self.base.age_width[0])

    @property
    def center(self) -> xr.DataArray:
        """The point forecast by sex, age and year."""
        return self.population.center

    def interval(self, level: float = 0.95) -> Interval:
        """The interval at ``level`` by sex, age and year."""
        return self.population.interval(level)

    def in_year(self, year: int) -> Forecast:
        """The population in one ``year`` by sex and age: on every path, or else as cuts."""
        at = self._year_index(year)
        return (self.paths or self.population).map(lambda people: people.isel(year=[at]))

    def sum(
        self,
        *,
        sex: str | None = None,
        ages: Ages = ALL_AGES,
        rule: Rule | None = None,
    ) -> Forecast:
        """The total by year, or that of one sex or of a span of ages (4.34).

        Parameters
        ----------
        sex : {"female", "male"}, optional
            By default both.
        ages : (int, int), optional
            The first and the last age, such as ``(15, 64)`` or ``(65, math.inf)``.
        rule : {"quantiles", "plain", "weakest"}, optional
            ``quantiles`` sums each path, and is the default where there are paths. ``plain`` adds
            the ends of the groups' intervals, as Table 5.21 of the thesis does, and is the default
            otherwise. ``weakest`` is the weakest t-norm, which keeps only the largest spread.
        """
        rule = rule or ("plain" if self.paths is None else "quantiles")
        require_choice("rule", rule, ("quantiles", "plain", "weakest"))
        require_choice("sex", sex, (None, *SEXES))
        require_ages(ages)

        def part(array: xr.DataArray) -> xr.DataArray:
            chosen = between_ages(array, ages[0], ages[1] + 1) if ages != (0, np.inf) else array
            return chosen if sex is None else chosen.sel(sex=[sex])

        def summed(array: xr.DataArray) -> xr.DataArray:
            return array.sum(["sex", "age"], skipna=False, keep_attrs=True)

        if rule == "quantiles":
            if self.paths is None:
                raise InputError("Fuzzy arithmetic has no paths. Sum by 'plain' or 'weakest'.")
            totals = self.paths.map(part).map(summed)
            return SampledCuts.of(totals) if isinstance(self.population, FuzzyForecast) else totals
        groups = as_cuts(self.population.map(part))
        if rule == "plain":
            return groups.map(summed)
        center = summed(groups.center)
        left, right = groups.center - groups.lower, groups.upper - groups.center
        ends = center - left.max(["sex", "age"]), center + right.max(["sex", "age"])
        lower, upper = (end.transpose("alpha", ...).rename(center.name) for end in ends)
        return FuzzyForecast(lower, upper)

    def indicators(self) -> pd.DataFrame:
        """The thesis's broad age groups and crude rates (section 2.4.3), on the central path.

        A row is for the year that ends a step. `fmm.indicator_table` has life expectancy, total
        fertility and other indicators, with intervals.
        """
        groups = age_structure(self.center).reset_coords(drop=True).to_dataframe()
        return groups.join(crude_rates(self.accounts).set_axis(groups.index))

    def _vital(self) -> dict[str, Forecast]:
        return self.vital

    def _statistic(self, statistic: Statistic, name: str) -> Forecast:
        def of(first: xr.DataArray, second: xr.DataArray, **leading: object) -> xr.DataArray:
            values = statistic(*(np.moveaxis(one.values, -1, -3) for one in (first, second)))
            return by_year(values, first.year.values, name, **leading)

        if self.paths is not None:
            draws, center = self.paths.draws, self.center
            return SimulatedForecast(of(draws, draws, draw=None), of(center, center))
        cuts = as_cuts(self.population)
        lower, upper, alphas = cuts.lower, cuts.upper, cuts.lower.alpha.values
        return FuzzyForecast(of(lower, upper, alpha=alphas), of(upper, lower, alpha=alphas))

    def __repr__(self) -> str:
        first, last = int(self.base.year[0]), int(self.center.year[-1])
        return f"<PopulationForecast from {first} to {last}, in steps of {self.step}>"


def as_cuts(forecast: Forecast, alphas: np.ndarray | None = None) -> FuzzyForecast:
    """A forecast as nested cuts: its intervals at the levels 1 − α."""
    if alphas is None and isinstance(forecast, FuzzyForecast):
        return forecast
    alphas = ALPHAS if alphas is None else alphas
    cuts = cuts_of(forecast) if isinstance(forecast, SimulatedForecast) else forecast
    labels = forecast.center.expand_dims(alpha=alphas)
    lower, upper = zip(*(cuts.interval(1 - alpha) for alpha in alphas), strict=True)
    return FuzzyForecast(labels.copy(data=np.stack(lower)), labels.copy(data=np.stack(upper)))

"""A population forecast, and the questions that it answers however it was made."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, Literal, Self, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import require_choice
from fmm.demography.indicators import (
    AGE_INDICATORS,
    INDICATORS,
    age_indicator,
    age_structure,
    between_ages,
    crude_rates,
    has_broad_groups,
)
from fmm.demography.surface import SEXES, labelled_array
from fmm.errors import InputError, MissingDataError
from fmm.models.forecast import Forecast, FuzzyForecast, Interval, SimulatedForecast, WithIntervals
from fmm.models.joint import ALPHAS, cuts_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The kind of forecast that the questions are answered with.
Answer = TypeVar("Answer", bound=Forecast)
Ages = tuple[float, float]
ALL_AGES: Ages = (0, np.inf)
#: A function of two arrays of people by sex and age, which rises with the first and falls with the
#: second. A path is passed as both. The two ends of a fuzzy cut are passed either way round.
Statistic = Callable[[np.ndarray, np.ndarray], np.ndarray]
Rule = Literal["quantiles", "plain", "weakest"]


class PopulationQueries(WithIntervals, Generic[Answer]):
    """The interface that `PopulationForecast` and `Paths` share. Both also have a ``base``."""

    @abstractmethod
    def in_year(self, year: int) -> Answer:
        """The population in one ``year``, by sex and age."""

    @abstractmethod
    def sum(self, *, sex: str | None = None, ages: Ages = ALL_AGES) -> Answer:
        """The people of one ``sex`` or both by year, from the first of ``ages`` to the last."""

    @abstractmethod
    def _statistic(self, statistic: Statistic, name: str) -> Answer:
        """A statistic of the population in each year."""

    @abstractmethod
    def _vital(self) -> dict[str, Answer]:
        """The indicators of mortality, fertility and migration that the forecast has, by name."""

    @cached_property
    def total(self) -> Answer:
        """The whole population by year."""
        return self.sum()

    @property
    def life_expectancy(self) -> Answer:
        """Life expectancy at birth by sex and year."""
        return self.indicator("life-expectancy")

    @property
    def total_fertility(self) -> Answer:
        """Total fertility by year."""
        return self.indicator("total-fertility")

    @property
    def indicator_names(self) -> list[str]:
        """The names that `indicator` takes for this forecast."""
        held = [*self._vital(), *(AGE_INDICATORS if has_broad_groups(self.center) else ())]
        return [name for name in INDICATORS if name in held]

    def indicator(self, name: str) -> Answer:
        """One indicator by calendar year: as sample paths, or as cuts if there are no paths.

        Parameters
        ----------
        name : str
            ``life-expectancy`` (at birth, by sex), ``total-fertility``, ``births``, ``deaths`` or
            ``net-migration`` (each in persons a year), ``median-age``, ``share-65`` (those aged 65
            and over, as a fraction of all) or ``old-age-dependency`` (the same, for each person
            aged 15–64).
        """
        require_choice("indicator", name, INDICATORS)
        if name not in (held := self.indicator_names):
            raise MissingDataError(f"This forecast has no {name}, only {', '.join(held)}.")
        if name not in AGE_INDICATORS:
            return self._vital()[name]
        ages = self.center.age.values
        return self._statistic(lambda old, young: age_indicator(name, old, young, ages), name)

    def ratio(
        self, ages: Ages, per: Ages, *, sex: str | None = None, per_sex: str | None = None
    ) -> Answer:
        """The people in ``ages`` for each person in the ages ``per``, within each path.

        ``ratio((65, math.inf), per=(15, 64))`` is old-age dependency. ``sex`` chooses among the
        former and ``per_sex`` among the latter.
        """
        count, count_divisor = self._counter(sex, ages), self._counter(per_sex, per)

        def divide(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
            if not (divisor := count_divisor(denominator)).all():
                raise InputError(f"Some paths have nobody aged {per[0]:g}–{per[1]:g} to divide by.")
            return count(numerator) / divisor

        return self._statistic(divide, "ratio")

    def plot(self, observed: xr.DataArray | None = None, **options: Any) -> "Figure":
        """Draw the total with `fmm.plot.fan_chart`, which explains the options."""
        from fmm import plot

        return plot.fan_chart(self, observed, **options)

    def _counter(self, sex: str | None, ages: Ages) -> Callable[[np.ndarray], np.ndarray]:
        """The function that counts these people in an array by sex and age."""
        require_choice("sex", sex, (None, *SEXES))
        require_ages(ages)
        (first, last), starts = ages, self.center.age.values
        if first not in starts or last + 1 not in (*starts, np.inf):
            group = f"The last group is {starts[-1]}+"
            if first <= starts[-1] and not starts[-1] <= last < np.inf:
                group = f"The groups are {starts[1]} years wide"
            raise InputError(f"{group}, which ages {first:g}–{last:g} would cut.")
        sexes = slice(None) if sex is None else slice(SEXES.index(sex), SEXES.index(sex) + 1)
        groups = slice(*np.searchsorted(starts, [first, last + 1]))
        return lambda people: people[..., sexes, groups].sum(axis=(-2, -1), dtype=float)

    def _year_index(self, year: int) -> int:
        years = self.center.year.values.tolist()
        if year not in years:
            every = f" every {years[1] - years[0]} years" if np.ptp(years) >= len(years) else ""
            raise InputError(f"The paths cover {years[0]}–{years[-1]}{every}, not {year}.")
        return years.index(year)


def require_ages(ages: Any) -> None:
    """Refuse anything but a first and a last age in whole years. The last may be infinite."""
    pair = isinstance(ages, tuple | list) and len(ages) == 2
    whole = pair and all(isinstance(age, Real) and age == np.floor(float(age)) for age in ages)
    if not (whole and 0 <= ages[0] <= ages[1]):
        raise InputError(f"Ages must be a first and a last, such as (15, 64), not {ages!r}.")


def by_year(values: np.ndarray, years: np.ndarray, name: str, **leading: Any) -> xr.DataArray:
    """Values for single calendar years, after the ``leading`` dimension ``draw`` or ``alpha``."""
    coords = {dim: labels for dim, labels in leading.items() if labels is not None}
    coords |= {"year": years, "year_width": ("year", np.ones(len(years), int))}
    return labelled_array(values, coords, (*leading, "year"), name)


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
        require_choice("rule", rule, Rule)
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

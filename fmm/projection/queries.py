"""The questions that every forecast of a population answers, however it was made."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import xarray as xr

from fmm._options import require_choice
from fmm.demography.indicators import AGE_INDICATORS, INDICATORS, age_indicator, has_broad_groups
from fmm.demography.surface import SEXES, labelled_array
from fmm.errors import InputError, MissingDataError
from fmm.models.forecast import Forecast, WithIntervals

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The kind of forecast that the questions are answered with.
Answer = TypeVar("Answer", bound=Forecast)
Ages = tuple[float, float]
ALL_AGES: Ages = (0, np.inf)
#: A function of two arrays of people by sex and age, which rises with the first and falls with the
#: second. A path is passed as both. The two ends of a fuzzy cut are passed either way round.
Statistic = Callable[[np.ndarray, np.ndarray], np.ndarray]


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

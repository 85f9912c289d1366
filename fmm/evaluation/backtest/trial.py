"""One cell of a backtest: a method, a country and an origin, from the fit to the comparison."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from fmm.data.country import Country
from fmm.data.pool import Pool
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import last_year
from fmm.errors import InputError
from fmm.evaluation.scores import inside
from fmm.models.base import Model
from fmm.models.forecast import Forecast
from fmm.projection.countries import forecast_population

#: The levels at which every forecast is checked, for the calibration plot.
LEVELS = (0.25, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)

#: Columns of equal length, with a row for each sex, age and year that has an outcome.
Rows = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial(ABC):
    """All that a worker needs. The outcome is used only after the forecast has been made."""

    country: str
    method: str
    origin: int
    outcome: xr.DataArray
    level: float
    seed: int

    @abstractmethod
    def run(self) -> Rows:
        """Forecast, and set each forecast beside its outcome."""

    @abstractmethod
    def _inputs(self) -> tuple[object, ...]:
        """What the forecast depends on."""

    def key(self) -> Iterator[object]:
        """Everything that the result depends on, apart from the code."""
        for part in (*self._inputs(), self.outcome, self.origin, self.level, self.seed):
            if isinstance(part, xr.DataArray):
                yield from (one.values for one in (part, *part.coords.variables.values()))
            yield getattr(part, "name", part)

    def __str__(self) -> str:
        return f"{self.country} {self.method} {self.origin}"

    def _compare(self, forecast: Forecast, outcome: xr.DataArray) -> Rows:
        center = forecast.center
        if "sex" not in center.dims:
            sex = center.coords.get("sex", "female" if center.name == "fertility" else "total")
            sexes = [str(np.asarray(sex))]
        else:
            sexes = center.sex.values.tolist()
        observed = outcome.drop_vars("exposure", errors="ignore").reindex_like(center)
        observed = observed.transpose(*center.dims)
        outcomes = observed.values.ravel()
        known = np.isfinite(outcomes)
        if not known.any():
            raise InputError("No observation falls in the years of the forecast.")
        if not np.isfinite(center.values).all():
            raise InputError("The forecast is not finite.")
        ends = {
            level: [end.transpose(*center.dims).values.ravel() for end in forecast.interval(level)]
            for level in {*LEVELS, self.level}
        }
        least = np.full(outcomes.size, np.inf)
        for level in reversed(LEVELS):
            least[inside(outcomes, *ends[level])] = level
        ages = center.age.values if "age" in center.dims else [0]
        sex, age, at = np.meshgrid(sexes, ages, np.arange(center.sizes["year"]), indexing="ij")
        rows = {
            "sex": sex,
            "age": age,
            "year": center.year.values[at],
            "horizon": (center.year.values + center.year_width.values - 1)[at] - self._dated(),
            "observed": outcomes,
            "lower": ends[self.level][0],
            "center": center.values,
            "upper": ends[self.level][1],
            "least_level": least,
        }
        return {name: column.ravel()[known] for name, column in rows.items()}

    @abstractmethod
    def _dated(self) -> int:
        """The year that horizons are counted from."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ComponentTrial(Trial):
    """A model of mortality, fertility or migration, and the surface up to the origin."""

    model: Model
    past: xr.DataArray

    def run(self) -> Rows:
        forecast = self.model.fit(self.past).forecast(last_year(self.outcome), seed=self.seed)
        return self._compare(forecast, self.outcome)

    def _inputs(self) -> tuple[object, ...]:
        return repr(self.model), self.past

    def _dated(self) -> int:
        return last_year(self.past)


@dataclass(frozen=True, eq=False, kw_only=True)
class PopulationTrial(Trial):
    """A method for the whole population, and the country as it was known at the origin.

    The rows are those of each sex and age, and those of the whole population under the sex
    ``total``. A forecast of the total has its own interval, which is not the sum of the others.
    """

    known: Country
    step: int | None
    fit_from: int | None
    pool: Pool | None = None

    def run(self) -> Rows:
        result = forecast_population(
            self.known,
            to=last_year(self.outcome),
            method=self.method,
            step=self.step,
            fit_from=self.fit_from,
            fit_until=self.origin,
            seed=self.seed,
            pool=self.pool,
        )
        by_age = group_ages(self.outcome, edges_of(result.population.center))
        total = self.outcome.sum(("sex", "age"), skipna=False)
        parts = self._compare(result.population, by_age), self._compare(result.total, total)
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _inputs(self) -> tuple[object, ...]:
        return (
            self.known.code,
            sorted(self.known.inputs.items()),
            self.method,
            self.step,
            self.fit_from,
            self.pool,
        )

    def _dated(self) -> int:
        return self.origin + (self.outcome.attrs.get("date") != "mid-year")

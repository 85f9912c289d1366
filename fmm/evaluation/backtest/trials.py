"""The trials of a backtest: for each method, country and origin, what is fitted and compared."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from fmm._options import require_choice, require_count
from fmm.data.country import Country
from fmm.data.pool import Pool, with_population
from fmm.data.shaping import FEWEST_YEARS, FIRST_YEAR, years_seen
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import COMPONENTS, RATES, SurfaceLike, as_surface, last_year, year_span
from fmm.errors import InputError, MissingDataError
from fmm.evaluation.scores import inside
from fmm.models.base import Model
from fmm.models.forecast import Forecast
from fmm.models.pooled.model import Pooled
from fmm.projection.countries import forecast_population

#: The default origins: how many, the years between them, and the fewest columns before one.
ORIGINS, SPACING, FEWEST = 3, 5, 4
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
    start: int  # the year that horizons are counted from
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
            "horizon": (center.year.values + center.year_width.values - 1)[at] - self.start,
            "observed": outcomes,
            "lower": ends[self.level][0],
            "center": center.values,
            "upper": ends[self.level][1],
            "least_level": least,
        }
        return {name: column.ravel()[known] for name, column in rows.items()}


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


@dataclass(frozen=True, kw_only=True)
class Design:
    """The arguments of ``backtest`` that decide what is fitted and what is scored."""

    component: str
    origins: Sequence[int] | None
    horizon: int | None
    step: int | None
    period: int | None
    fit_from: int | None
    min_age: int | None
    max_age: int | None
    level: float
    seed: int

    def __post_init__(self) -> None:
        require_choice("component", self.component, (*COMPONENTS, "population"))
        if not 0 < self.level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {self.level}.")
        if self.horizon is not None:
            require_count("horizon", self.horizon)
        for origin in self.origins or ():
            require_count("An origin", origin, 0)
        narrowed = (self.min_age, self.max_age, self.period) != (None, None, None)
        if self.component == "population" and narrowed:
            raise InputError("A population has all ages: leave out min_age, max_age and period.")

    def trials(
        self, label: str, source: Country | SurfaceLike, models: Mapping[str, Model]
    ) -> Iterator[Trial | tuple[int, InputError]]:
        """Each trial of one country, or else the origin that the data cannot serve, and why."""
        data = self._surface(source)
        ends = years_seen(data)
        spacing = int(np.diff(ends).min()) if ends.size > 1 else 1
        usual = 15 if self.component in RATES else 10 if self.component == "population" else 5
        reach = max(self.horizon or usual, spacing)
        for origin in sorted(set(self.origins or _default_origins(ends, reach, spacing))):
            last = ends[ends <= origin].max(initial=-1)
            later = (ends > last) & (ends <= last + reach)
            if last < 0 or not later.any():
                cause = f"The data cover {year_span(data)}"
                yield origin, MissingDataError(f"{cause}, not both sides of the origin {origin}.")
                continue
            for method, model in models.items():
                shared: dict[str, Any] = {"country": label, "method": method, "origin": int(origin)}
                shared |= {"outcome": _columns(data, later), "level": self.level, "seed": self.seed}
                if isinstance(model, Pooled):
                    model = replace(model, country=model.country or str(label))
                if self.component != "population":
                    past = _columns(data, ends <= origin)
                    yield ComponentTrial(model=model, past=past, start=last_year(past), **shared)
                elif isinstance(source, Country):
                    start = int(origin) + (data.attrs.get("date") != "mid-year")
                    shared |= {"start": start, "step": self.step, "fit_from": self.fit_from}
                    pool = model.pool if isinstance(model, Pooled) else None
                    yield PopulationTrial(known=source.until(origin), pool=pool, **shared)

    def _surface(self, source: Country | SurfaceLike) -> xr.DataArray:
        if isinstance(source, Country):
            data = self._of_country(source)
        elif self.component == "population" or self.step or self.period:
            raise InputError("Give a country, not a surface, for a population or for a new step.")
        else:
            data = as_surface(source).rename(self.component)
            if data.dims[:-2] not in ((), ("sex",)):
                raise InputError(f"A surface has sex, age and year at most, not {data.dims}.")
        modern = np.sum(data.year.values >= FIRST_YEAR) * int(data.year_width[0])
        first = self.fit_from or (FIRST_YEAR if modern >= FEWEST_YEARS else None)
        if self.origins and not self.fit_from and min(self.origins) < FIRST_YEAR + 15:
            first = None
        data = data.sel(year=slice(first, None), age=slice(self.min_age, self.max_age))
        if not data.size:
            raise MissingDataError(f"There is no {self.component} at these ages and years.")
        return data

    def _of_country(self, country: Country) -> xr.DataArray:
        if self.component == "population":
            return country.population(years=(self.fit_from, None))
        period = self.period or (self.step if self.component in RATES else 1)

        def read(last: int | None, open_age: int | None = None) -> xr.DataArray:
            return country.component(
                self.component,
                years=(self.fit_from, last),
                step=self.step,
                period=period,
                open_age=open_age,
                max_age=self.max_age,
            )

        data = read(None)
        if self.component == "net-migration":
            return with_population(data, country._series)
        if self.component != "mortality" or self.max_age is not None:
            return data
        # Where the open age group starts depends on the data, so the held-out years get no say.
        ends = years_seen(data)
        first = min(self.origins or [ends[ends.size // 2]])
        early = read(int(ends[ends <= first].max(initial=ends[0])))
        same = early.attrs.get("publisher") == data.attrs.get("publisher")
        return read(None, int(early.age[-1])) if same and early.age[-1] != data.age[-1] else data


def _columns(data: xr.DataArray, chosen: np.ndarray) -> xr.DataArray:
    """Some years, laid out in memory as a worker receives them, so that sums round alike."""
    part = data[..., chosen]
    coords = {name: (c.dims, np.ascontiguousarray(c)) for name, c in part.coords.items() if c.dims}
    return part.copy(data=np.ascontiguousarray(part)).assign_coords(coords)


def _default_origins(ends: np.ndarray, reach: int, spacing: int) -> list[int]:
    """The latest origins that leave the whole horizon to test on, or as much as the data allow."""
    if ends.size <= FEWEST:
        raise MissingDataError(f"A backtest needs more than {FEWEST} periods, not {ends.size}.")
    latest = max(ends.size - 1 - reach // spacing, ends.size // 2, FEWEST - 1)
    columns = latest - max(SPACING // spacing, 1) * np.arange(ORIGINS)
    fewest = max(FEWEST, min(10 // spacing, latest + 1))
    return ends[columns[columns >= fewest - 1]].tolist()

"""The pooled fits of death rates, birth rates and net migration."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import xarray as xr

from fmm.data.pool import counted_ages, levels_of, load_pool
from fmm.data.series import year_ranges
from fmm.data.shaping import years_seen
from fmm.demography.lifetable import person_years
from fmm.demography.smoothing import smooth_rates
from fmm.demography.surface import SEXES, finite_widths, midpoints, with_years, year_step
from fmm.errors import issue_note
from fmm.models.base import Fit, labelled
from fmm.models.forecast import Forecast, SimulatedForecast
from fmm.models.fuzzy_lee_carter.calibration import PRESETS
from fmm.models.fuzzy_lee_carter.trends import History
from fmm.models.joint import PathForecast
from fmm.models.pooled import ages, constants
from fmm.models.pooled.ages import is_estimate, revisions
from fmm.models.pooled.history import STEP, LevelHistory, in_pandemic
from fmm.models.pooled.levels import LevelFit, history_of
from fmm.models.pooled.spreads import with_errors

if TYPE_CHECKING:
    from fmm.models.pooled.model import Pooled

#: The horizon up to which the ages' own trends were tested. After it their effect stays the same.
TESTED_YEARS = 25


class CannotPoolError(Exception):
    """Why some data cannot be forecast with the pool, as the rest of a sentence about them."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PooledFit(Fit):
    """A fit of `Pooled`.

    ``parameters`` holds each period's level as ``observed``, and as ``underlying`` once crises are
    taken out. ``levels`` holds what the pool teaches about it.
    """

    model: Pooled
    levels: tuple[LevelFit, ...]

    @classmethod
    @abstractmethod
    def of(cls, model: Pooled, data: xr.DataArray) -> Self:
        """Fit a checked surface."""

    @abstractmethod
    def _paths(self, ahead: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The centre and then each path, by sex, age and the years ``ahead`` of the last column."""

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> Forecast:
        values = self._paths(years - self.data.year.values[-1], rng)
        values = values.reshape(-1, *self.data.shape[:-1], years.size)
        draws, center = (with_years(self.fitted, part, years) for part in (values[1:], values[0]))
        return PathForecast.of(SimulatedForecast(draws, center))

    def _facts(self) -> dict[str, Any]:
        return {"countries in the pool": int(self.levels[0].learnt["countries"])}

    def _errors(
        self, level: LevelFit, ahead: np.ndarray, center: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """No error for the centre, and then each path's, with that of the starting value."""
        errors = level.errors(ahead, center, self.model.draws, rng)
        if level.name != "migration" and is_estimate(self.data):
            start = float(np.ravel(self.parameters["underlying"].values[..., -1]).max())
            # On the scale of the errors, a relative change of high fertility is larger.
            share = start / constants.FERTILITY_CEILING if level.name == "fertility" else 0
            errors += revisions(level.name, start, self.model.draws, rng) / (1 - share)
        return np.vstack([np.zeros(ahead.size), errors])


def fit_level(model: Pooled, name: str, history: LevelHistory, data: xr.DataArray) -> LevelFit:
    """One level's fit, from the pool as it was when ``data`` end."""
    until, pool = int(years_seen(data)[-1]), model.pool or load_pool([])
    if (fit := LevelFit.of(name, history, pool, until, model.country)) is None:
        raise CannotPoolError(f"ends in {until}, when the pool holds too little to learn from")
    return fit


def periods(years: np.ndarray, width: int) -> str:
    """Periods as ranges of calendar years."""
    return year_ranges((years[:, None] + np.arange(width)).ravel())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MortalityFit(PooledFit):
    """Death rates. One sex alone is forecast like women, from a level moved by the usual gap."""

    @classmethod
    def of(cls, model: Pooled, data: xr.DataArray) -> Self:
        if data.ndim == 3 and len(data) > 1 and tuple(data.sex.values) != SEXES:
            raise CannotPoolError("is not that of women and men, in this order")
        if levels_of(data) is None:
            raise CannotPoolError("lacks the ages of a life table")
        rates = smooth_rates(data)
        years, width, observed = data.year.values, int(data.year_width[-1]), levels_of(rates)
        assert observed is not None
        if observed.max() < 5:
            raise CannotPoolError("gives a life expectancy of under five years")
        sexes = [history_of("life-expectancy", years, width, values) for values in observed]
        women = history_of("life-expectancy", years, width, observed[0] + _below_women(data))
        levels = [fit_level(model, "life-expectancy", women, data)]
        if len(observed) == 2:
            levels.append(fit_level(model, "gap", history_of("gap", years, width, observed), data))
        underlying = np.array([one.underlying for one in sexes])
        logs = np.log(rates.values.reshape(-1, *data.shape[-2:]))
        if (crises := np.flatnonzero((underlying > observed).any(axis=0))).size:
            for at in crises:
                logs[..., at] = np.minimum(logs[..., at], logs[..., at - 1])
            targets = underlying[None, :, crises]
            logs[..., crises] = ages.with_life_expectancy(logs[..., crises], data, targets)[0]
            _note_mortality_crisis(years, width, (underlying - observed).max(axis=0))
        estimates = _estimates(data, logs, observed, underlying)
        return cls._from_arrays(model, data, *estimates, levels=tuple(levels))

    def _paths(self, ahead: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        logs, noise = _age_trends(self, ahead, rng)
        centers = [level.center(ahead) for level in self.levels]
        errors = [self._errors(level, ahead, centers[0], rng) for level in self.levels]
        center = np.array(
            [centers[0] - _below_women(self.data), *(centers[0] - x for x in centers[1:])]
        )
        own = person_years(np.exp(np.moveaxis(logs, -1, -2)), self.data.age_width.values).sum(-1)
        within = np.minimum(ahead, TESTED_YEARS)
        center += constants.OWN_TREND * np.array(
            [np.interp(within, ahead, x) for x in own - center]
        )
        shortfall = (self.parameters["underlying"] - self.parameters["observed"]).values[..., -1:]
        center -= shortfall * np.exp(
            -ahead / max(constants.CRISIS_FADES, int(self.data.year_width[-1]) / 2)
        )
        targets = center + np.stack([errors[0], *(errors[0] - gap for gap in errors[1:])], axis=1)
        logs = ages.with_life_expectancy(logs, self.data, center[None])[0]
        return np.exp(ages.with_life_expectancy(logs, self.data, targets, noise))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FertilityFit(PooledFit):
    """Birth rates by the mother's age."""

    @classmethod
    def of(cls, model: Pooled, data: xr.DataArray) -> Self:
        if data.size > data.sizes["age"] * data.sizes["year"] or levels_of(data) is None:
            raise CannotPoolError("lacks the ages of total fertility")
        rates = smooth_rates(data)
        observed = levels_of(rates)
        assert observed is not None
        if observed[-1] > 0.95 * constants.FERTILITY_CEILING:
            raise CannotPoolError("is higher than that of any country")
        history = history_of("fertility", data.year.values, int(data.year_width[-1]), observed)
        levels = (fit_level(model, "fertility", history, data),)
        estimates = _estimates(data, np.log(rates.values), observed, observed)
        return cls._from_arrays(model, data, *estimates, levels=levels)

    def _paths(self, ahead: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        logs, noise = _age_trends(self, ahead, rng)
        rates, level = np.exp(logs + noise), self.levels[0]
        totals = finite_widths(self.data) @ rates[:, 0]
        center = level.center(ahead)
        targets = np.exp(with_errors(level.name, center, self._errors(level, ahead, center, rng)))
        return rates * (targets / totals)[:, None, None]


def _age_trends(
    fit: PooledFit, ahead: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Log rates by each age's damped trend, as in ``calibrated``, and each path's noise."""
    trend, spreads = PRESETS[fit.model.component]
    logs = fit.parameters["log_rates"].values.reshape(-1, *fit.data.shape[-2:])
    step, widths = year_step(fit.data), finite_widths(fit.data)
    history = History(logs, logs, midpoints(fit.data), widths, step, logged=True)
    last = np.array([logs.shape[-1] - 1])
    center = trend.centers(history, last, ahead.size)[..., 0, :]
    usual = spreads._typical_error(history, last, ahead.size)[..., 0, :]
    usual = usual[..., np.minimum(np.arange(ahead.size), 30 // step)]
    size = (
        constants.PATTERN_ERROR[fit.model.component]
        * spreads.calibrate(history, trend).ratio[..., None]
    )
    variance = (size * usual) ** 2
    if "exposure" in fit.data.coords and not is_estimate(fit.data):
        exposure = fit.data.exposure.values[..., -1:].reshape(*logs.shape[:-1], 1)
        variance += 1 / (np.exp(center) * exposure + 1)
    scores = ages.age_scores(fit.data, np.sqrt(ahead[:-1] / ahead[1:]), fit.model.draws + 1, rng)
    scores *= np.sqrt(variance).clip(max=1)
    scores[0] = 0
    return center, scores


def _below_women(data: xr.DataArray) -> float:
    """The years by which the life expectancy of a surface's first sex usually trails women's."""
    sex = np.ravel(data.coords.get("sex", "total"))[0]
    return constants.USUAL_GAP * {"female": 0, "male": 1}.get(sex, 0.5)


def _estimates(
    data: xr.DataArray, logs: np.ndarray, observed: np.ndarray, underlying: np.ndarray
) -> tuple[xr.Dataset, np.ndarray, np.ndarray]:
    """The parameters, fitted rates and residuals. Fitted rates are free of chance and crises."""
    dims, shape = (*data.dims[:-2], "year"), (*data.shape[:-2], -1)
    logs = logs.reshape(data.shape)
    parameters = labelled(
        data,
        observed=(dims, observed.reshape(shape)),
        underlying=(dims, underlying.reshape(shape)),
        log_rates=(data.dims, logs),
    )
    residuals = np.log(np.where(data.values > 0, data.values, np.nan)) - logs
    return parameters, np.exp(logs), residuals


def _note_mortality_crisis(years: np.ndarray, width: int, shortfall: np.ndarray) -> None:
    """Name the crises of the last ten years, which would otherwise have shaped the forecast."""
    recent = (shortfall > 0.25) & (years >= years[-1] - 10)
    pandemic = np.array([in_pandemic(year, width) for year in years])
    for cause, found in (("the COVID-19 pandemic", pandemic), ("a crisis", ~pandemic)):
        if (found := found & recent).any():
            issue_note(
                f"Mortality: in {periods(years[found], width)}, life expectancy was up to "
                f"{shortfall[found].max():.1f} years below its trend. This is taken to be {cause}, "
                "and to pass."
            )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MigrationFit(PooledFit):
    """Net migration. The rates are turned into persons with the population at the window's end.

    Where the data have the coordinate ``population``, the forecast gives that number in
    ``attrs["population"]``, and a projection applies the same rates to its own population.
    """

    @classmethod
    def of(cls, model: Pooled, data: xr.DataArray) -> Self:
        years, width = data.year.values, int(data.year_width[-1])
        flows = data.values.reshape(-1, *data.shape[-2:]) * counted_ages(data)[:, None] / width
        if "population" in data.coords:
            people = data.population.values
        else:
            people = np.full(years.size, max(np.abs(flows).sum(axis=(0, 1)).mean(), 1e-9))
            people *= 1000 / constants.USUAL_RATE
        rates = 1000 * flows / people
        history = history_of("migration", years, width, rates.sum(axis=(0, 1)))
        history = history._replace(population=people if "population" in data.coords else None)
        levels = (fit_level(model, "migration", history, data),)
        waves = history.observed != history.underlying
        weights = np.exp((years - years[-1]) / 10) * np.where(waves, 0.1, 1)
        pattern, deviation = ages.migration_pattern(rates, data, weights)
        if (recent := np.flatnonzero(waves & (years + width > years[-1] + width - STEP))).size:
            _note_migration_wave(history, recent)
        schedule = ages.migration_schedule(data)
        fitted = (
            (history.observed * schedule[..., None] + pattern[..., None]) * people * width / 1000
        )
        # The last period's growth is carried on to its end.
        latest = people[-1] * (people[-1] / people[-2] if years.size > 1 and width > 1 else 1)
        cells, shape = data.dims[:-1], data.shape[:-1]
        parameters = labelled(
            data,
            observed=("year", history.observed),
            underlying=("year", history.underlying),
            schedule=(cells, schedule.reshape(shape)),
            pattern=(cells, pattern.reshape(shape)),
            deviation=(cells, deviation.reshape(shape)),
            past_rate=np.average(np.abs(history.observed), weights=weights),
            latest_population=latest,
        )
        known = {"population": float(latest)} if "population" in data.coords else {}
        return cls(
            model=model,
            data=data,
            parameters=parameters,
            fitted=data.copy(data=fitted.reshape(data.shape)).assign_attrs(known),
            residuals=data - fitted.reshape(data.shape),
            levels=levels,
        )

    def _paths(self, ahead: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        level, width, draws = self.levels[0], int(self.data.year_width[-1]), self.model.draws
        knots = STEP * np.arange(1, -(-ahead[-1] // STEP) + 1)
        center = level.center(knots)
        in_steps = np.diff(center + self._errors(level, knots, center, rng), prepend=0) / STEP
        years = (ahead[:, None] - 1 - np.arange(width))[None]
        if width < STEP:
            # Each path changes its rate in other years, so that no year is special.
            years = years + np.append(0, rng.integers(-2, 3, draws))[:, None, None]
        steps = np.clip(years // STEP, 0, knots.size - 1)
        rates = in_steps[np.arange(draws + 1)[:, None, None], steps].mean(axis=-1)
        if width < STEP:
            rates += self._yearly_departures(ahead, rng)
        kept = np.exp(-np.diff(ahead) / STEP)
        schedule, pattern, deviation = (
            self.parameters[name].values.reshape(-1, self.data.sizes["age"], 1)
            for name in ("schedule", "pattern", "deviation")
        )
        # The age pattern of a large flow shrinks with the flow.
        size = (np.abs(rates[0]) + constants.USUAL_RATE) / (
            float(self.parameters["past_rate"]) + constants.USUAL_RATE
        )
        size = np.minimum(size, 1)
        noise = ages.age_scores(self.data, kept, draws + 1, rng) * deviation * np.sqrt(size)
        noise[0] = 0
        cells = (rates - noise.sum(axis=(1, 2)))[:, None, None] * schedule + noise
        cells += pattern * size * np.exp(-(ahead - width / 2) / constants.PATTERN_FADES)
        return cells * (width * float(self.parameters["latest_population"]) / 1000)

    def _yearly_departures(self, ahead: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """How single years differ from their five-year mean: the last one fades, new ones come."""
        observed, underlying = (self.parameters[x].values for x in ("observed", "underlying"))
        fading = (observed[-1] - underlying[-1]) * np.exp(-ahead / constants.CRISIS_FADES)
        fading += (underlying[-1] - underlying[-STEP:].mean()) * np.exp(-ahead / 2)
        size = np.abs(np.diff(observed[-20:], prepend=observed[-20:][0])).mean() * np.sqrt(0.5)
        return fading + np.vstack([0 * ahead, rng.normal(0, size, (self.model.draws, ahead.size))])


def _note_migration_wave(history: LevelHistory, columns: np.ndarray) -> None:
    peak = columns[np.abs(history.observed - history.underlying)[columns].argmax()]
    issue_note(
        f"Net migration: in {periods(history.years[columns], history.width)}, it reached "
        f"{history.observed[peak]:+.0f} per 1,000 a year, against a usual "
        f"{history.underlying[peak]:+.0f}. This is taken to be a crisis or a wave, and to pass."
    )

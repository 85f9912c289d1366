"""The pooled fit of net migration."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import xarray as xr

from fmm.data.pool import counted_ages
from fmm.errors import issue_note
from fmm.models.base import labelled
from fmm.models.pooled import ages, constants
from fmm.models.pooled.fit import PooledFit, fit_level, periods
from fmm.models.pooled.history import STEP, LevelHistory
from fmm.models.pooled.levels import history_of

if TYPE_CHECKING:
    from fmm.models.pooled.model import Pooled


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

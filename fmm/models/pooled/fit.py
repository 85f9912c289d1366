"""What the pooled fits of all components share."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import xarray as xr

from fmm.data.pool import load_pool
from fmm.data.series import year_ranges
from fmm.data.windows import years_seen
from fmm.demography.surface import with_years
from fmm.models.base import Fit
from fmm.models.forecast import Forecast, SimulatedForecast
from fmm.models.joint import PathForecast
from fmm.models.pooled import constants
from fmm.models.pooled.history import LevelHistory
from fmm.models.pooled.levels import LevelFit
from fmm.models.pooled.revisions import is_estimate, revisions

if TYPE_CHECKING:
    from fmm.models.pooled.model import Pooled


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

"""The pooled fits of death rates and birth rates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import xarray as xr

from fmm.data.pool import levels_of
from fmm.demography.lifetable import person_years
from fmm.demography.smoothing import smooth_rates
from fmm.demography.surface import SEXES, finite_widths, midpoints, year_step
from fmm.errors import issue_note
from fmm.models.base import labelled
from fmm.models.fuzzy_lee_carter.calibration import PRESETS
from fmm.models.fuzzy_lee_carter.trends import History
from fmm.models.pooled import ages, constants
from fmm.models.pooled.fit import CannotPoolError, PooledFit, fit_level, periods
from fmm.models.pooled.history import in_pandemic
from fmm.models.pooled.levels import history_of
from fmm.models.pooled.revisions import is_estimate
from fmm.models.pooled.spreads import with_errors

if TYPE_CHECKING:
    from fmm.models.pooled.model import Pooled

#: The horizon up to which the ages' own trends were tested. After it their effect stays the same.
TESTED_YEARS = 25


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

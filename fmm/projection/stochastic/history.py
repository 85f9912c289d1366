"""The default point forecasts of the vital rates, and their errors in the past.

Each forecasting rule is applied at every earlier date, and the scaled model of error is fitted to
the differences from what was then observed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from fmm.demography.grid import closed_widths
from fmm.demography.lifetable import person_years
from fmm.demography.surface import midpoints
from fmm.projection.stochastic.simulation import error_variance

#: The years that a rule looks back, as Alho proposed for mortality.
RECENT_YEARS = 15
#: The horizons at which past errors are measured. Shorter ones are mostly chance in small counts.
SHORTEST_HORIZON, LONGEST_HORIZON = 5, 30
REPLACEMENT = 2.1


class PastErrors(NamedTuple):
    """Past forecast errors by horizon (each by origin, sex and age), with weights by age."""

    errors: dict[int, np.ndarray]
    weights: np.ndarray
    ages: np.ndarray

    def scale(self, kappa: float | None = None) -> float:
        """The scale of the best fit, given κ if it is known."""
        return self._fit(None, kappa)[0]

    def kappa(self, scale: float | None = None) -> float:
        """The κ of the best fit, given the scale if it is known."""
        return self._fit(scale, None)[1]

    def age_correlation(self) -> float:
        """The correlation of neighbouring groups, reduced to one year of age."""
        errors, weights = self._standardised(), np.sqrt(self.weights[:, 1:] * self.weights[:, :-1])
        between = _correlation(errors[..., 1:], errors[..., :-1], weights)
        distance = np.average(np.diff(self.ages), weights=weights.sum(axis=0))
        return float(max(between, 0) ** (1 / distance))

    def sex_correlation(self) -> float:
        """The correlation of women's and men's errors at the same age."""
        errors = self._standardised()
        return _correlation(errors[:, 0], errors[:, 1], self.weights.mean(axis=0))

    def _fit(self, scale: float | None, kappa: float | None) -> tuple[float, float]:
        """Least squares between the logarithms of mean square error and of ``S²(κt² + (1−κ)t)``."""
        squares = [
            np.average((e**2).mean(axis=0), weights=self.weights) for e in self.errors.values()
        ]
        counts = [len(errors) for errors in self.errors.values()]
        kappas = np.linspace(0, 1, 201) if kappa is None else np.array([kappa])
        gaps = np.log(
            np.maximum(squares, 1e-30) / error_variance(list(self.errors), kappas[:, None])
        )
        level = np.average(gaps, axis=1, weights=counts)
        if scale is not None:
            level[:] = 2 * np.log(max(scale, 1e-15))
        best = np.argmin((gaps - level[:, None]) ** 2 @ counts)
        return float(np.exp(level[best] / 2)), float(kappas[best])

    def _standardised(self) -> np.ndarray:
        return np.concatenate([errors / np.sqrt(years) for years, errors in self.errors.items()])


def recent(years: np.ndarray, span: int = RECENT_YEARS) -> slice:
    """The slice of the most recent columns, just long enough to cover ``span`` years."""
    return slice(max(int(np.searchsorted(years, years[-1] - span, side="right")) - 1, 0), None)


def decline(years: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """The recent yearly fall of log death rates. A rise is not carried on."""
    last = recent(years)
    return np.clip(np.nan_to_num(-slopes(years[last], logs[..., last])), 0, 0.2)


def ultimate_fertility(years: np.ndarray, totals: np.ndarray) -> tuple[float, int | None]:
    """Ultimate total fertility, and the years to it if it moves.

    A fall from above replacement goes on at its recent pace until it gets there. Any other level
    is held.
    """
    last = recent(years)
    pace, level = -float(slopes(years[last], totals[last])), float(totals[-1])
    if level > REPLACEMENT and pace > 0:
        return REPLACEMENT, int(min(np.ceil((level - REPLACEMENT) / pace), 1000))
    return level, None


def log_rates(rates: xr.DataArray) -> np.ndarray:
    """Log rates, with no value where there were no events."""
    return np.log(np.where(rates.values > 0, rates.values, np.nan))


def mortality_errors(rates: xr.DataArray) -> PastErrors | None:
    """The errors of the recent decline carried on, weighted by the life table's deaths."""
    years, logs, last = rates.year.values, log_rates(rates), np.nan_to_num(rates.values[..., -1])
    deaths = last * person_years(last, rates.age_width.values)

    def rule(end: int, ahead: np.ndarray) -> np.ndarray:
        return logs[..., end - 1, None] - decline(years[:end], logs[..., :end])[..., None] * ahead

    return _collect_errors(years, logs, rule, deaths, midpoints(rates))


def fertility_errors(rates: xr.DataArray) -> PastErrors | None:
    """The errors of `ultimate_fertility` with the age pattern held, weighted by births."""
    years, logs = rates.year.values, log_rates(rates)[None]
    births = np.nan_to_num(rates.values) * closed_widths(rates)[:, None]
    totals = births.sum(axis=0)

    def rule(end: int, ahead: np.ndarray) -> np.ndarray:
        ultimate, span = ultimate_fertility(years[:end], totals[:end])
        change = np.interp(ahead, [0, span or 1], [1, ultimate / totals[end - 1]])
        return logs[..., end - 1, None] + np.log(change)

    return _collect_errors(years, logs, rule, births[None, :, -1], midpoints(rates))


def migration_errors(counts: xr.DataArray) -> PastErrors | None:
    """The errors of the recent mean, in each sex's net migrants a year."""
    years = counts.year.values
    totals = (counts / counts.year_width).values.sum(axis=1, keepdims=True)

    def rule(end: int, _: np.ndarray) -> np.ndarray:
        return totals[..., :end][..., recent(years[:end])].mean(axis=-1, keepdims=True)

    return _collect_errors(
        years, totals, rule, np.ones((2, 1)), np.zeros(1), least=SHORTEST_HORIZON
    )


def _collect_errors(
    years: np.ndarray,
    values: np.ndarray,
    rule: Callable[[int, np.ndarray], np.ndarray],
    weights: np.ndarray,
    ages: np.ndarray,
    least: int = 10,
) -> PastErrors | None:
    """The errors of ``rule`` from each origin, or None unless two horizons have three errors."""
    found: dict[int, list[np.ndarray]] = {}
    for end in np.flatnonzero(years - years[0] >= least) + 1:
        ahead = years[end:] - years[end - 1]
        errors = np.nan_to_num(values[..., end:] - rule(int(end), ahead))
        for at in np.flatnonzero((ahead >= SHORTEST_HORIZON) & (ahead <= LONGEST_HORIZON)):
            found.setdefault(int(ahead[at]), []).append(errors[..., at])
    enough = {years: np.stack(errors) for years, errors in found.items() if len(errors) >= 3}
    return PastErrors(enough, weights, ages) if len(enough) >= 2 else None


def _correlation(a: np.ndarray, b: np.ndarray, weights: np.ndarray) -> float:
    """The weighted correlation about zero, so that a shared bias counts as a shared error."""
    spread = np.sqrt((weights * a**2).sum() * (weights * b**2).sum())
    return float(np.clip((weights * a * b).sum() / spread, -1, 1)) if spread else 0.0


def slopes(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Least-squares slopes along the last axis, through the finite values."""
    known = np.isfinite(values)
    middle = (times * known).sum(axis=-1) / np.maximum(known.sum(axis=-1), 1)
    offsets = (times - middle[..., None]) * known
    spread = (offsets**2).sum(axis=-1)
    return (offsets * np.where(known, values, 0)).sum(axis=-1) / np.where(spread, spread, np.nan)

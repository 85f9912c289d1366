"""Spreads from the errors that the trend would have made, had it been used in the past."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fmm.models.fuzzy_lee_carter.history import History
from fmm.models.fuzzy_lee_carter.trends import Constants, Trend
from fmm.models.joint import TAILS

#: The share of the noise that is left in a forecast's error. Its estimate holds some signal too.
NOISE = 0.7
#: The ratio of the scale of Student's t to the mean absolute error of the past.
MARGIN = 1.2
#: The degrees of freedom of Student's t.
FREEDOM = 6
#: No cut reaches further than this factor, or the noisiest cell's tail would rule every total.
WIDEST = 20
#: The longest horizon and the oldest origin of the past forecasts, in years.
LONGEST, OLDEST = 15, 50


class Record(NamedTuple):
    """What past errors say: how many times the usual size they were, and how they went together."""

    ratio: np.ndarray
    loadings: np.ndarray


@dataclass(frozen=True, kw_only=True)
class Spreads(Constants):
    """The cut at α is ``centre ± t(1 − α/2) · ratio_x · usual_x(h)``, on the model's scale.

    The usual error joins the surface's own noise with a part that grows with the horizon h. The
    ratio is learnt in the manner of conformal prediction: the trend is run from every earlier
    date, and its errors, in units of the usual error, are pooled over horizons, neighbouring ages
    and the sexes. A short series has few such errors, and stays near the usual.

    Parameters
    ----------
    usual : tuple of (age, error)
        The usual lasting error ten years ahead, in log points or in multiples of a net flow.
    growth, saturation : float
        That error is proportional to ``(1 − exp(−h / saturation)) ** growth``.
    beyond : float
        What each year beyond the fifteenth counts for in h: less than 1 if errors level off.
    memory : float
        The years in which the weight of a past error falls by a factor e.
    bandwidth : float
        The years of age over which errors are pooled.
    prior : float
        How many years of the country's own errors the usual error is worth.
    """

    usual: tuple[tuple[float, float], ...]
    growth: float
    saturation: float
    beyond: float = 1.0
    memory: float = 10.0
    bandwidth: float = 15.0
    prior: float = 5.0

    def record(self, history: History, trend: Trend) -> Record:
        """Run the trend from each earlier date, and compare it with what followed."""
        last, step = history.values.shape[-1] - 1, history.step
        periods = max(LONGEST // step, 1)
        origins = np.arange(max(last - max(OLDEST // step, 1), 1), last)
        targets = origins[:, None] + np.arange(1, periods + 1)
        outcomes = history.values[..., np.minimum(targets, last)]
        errors = outcomes - trend.centers(history, origins, periods)
        errors /= self._usual(history, origins, periods)
        age = np.abs(last - targets) * step
        weights = (targets <= last) * np.exp(-age / self.memory) * step / periods
        # An age with hardly any net flow must not lend its large relative errors to the others.
        pool = history.kernel(self.bandwidth) * history.unit.T
        pool /= pool.sum(axis=1, keepdims=True)
        size = pool @ np.tensordot(np.abs(errors), weights)[..., None]
        size = (size + size.mean(axis=0)) / 2
        ratio = (MARGIN * size[..., 0] + self.prior) / (weights.sum() + self.prior)
        return Record(ratio, self._loadings(history, (errors * np.sqrt(weights)).sum(axis=-1)))

    def half_widths(self, history: History, ratio: np.ndarray, periods: int) -> np.ndarray:
        """The distance from the centre to the ends of each stored cut, along a first axis."""
        from scipy.special import stdtrit

        usual = self._usual(history, np.array([-1]), periods)[..., 0, :]
        multiples = np.append(-stdtrit(FREEDOM, TAILS[:-1]), 0)
        half = np.multiply.outer(multiples, ratio[..., None] * usual)
        return np.minimum(half, np.log(WIDEST)) if history.logged else half

    def _usual(self, history: History, origins: np.ndarray, periods: int) -> np.ndarray:
        years = history.step * np.arange(1, periods + 1)
        ahead = np.minimum(years, LONGEST) + self.beyond * np.maximum(years - LONGEST, 0)
        shape = (
            np.expm1(-ahead / self.saturation) / np.expm1(-10 / self.saturation)
        ) ** self.growth
        lasting = np.interp(history.ages, *np.transpose(self.usual))[:, None] * history.unit * shape
        return np.sqrt(NOISE * history.noise[..., origins, None] + lasting[:, None] ** 2)

    def _loadings(self, history: History, past: np.ndarray) -> np.ndarray:
        """The mean of two correlations: that of past errors, and one that falls with age apart."""
        knots = np.arange(history.ages[0], history.ages[-1] + self.bandwidth, self.bandwidth / 2)
        local = _unit_rows(np.exp(-(((history.ages[:, None] - knots) / self.bandwidth) ** 2)))
        usual = _unit_rows(np.column_stack([local, np.ones(len(local))]))
        usual = np.broadcast_to(usual, (len(past), *usual.shape))
        return _unit_rows(np.concatenate([_unit_rows(past), usual], axis=-1))


def _unit_rows(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-9)

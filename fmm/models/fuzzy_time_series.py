"""Abbasov and Mamedova's fuzzy time series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from fmm._options import checked, require_count, require_number
from fmm.demography.surface import age_group, with_years
from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit, Model, check_options
from fmm.models.forecast import FuzzyForecast

#: The paper's window; its C times the width of an interval (0.0001 × 8,000); and the mean of its
#: two margins as a share of the range of the changes (1,450 of 53,100).
WINDOW, SHARPNESS, MARGIN = 7, 0.8, 0.027


@dataclass(frozen=True)
class Partition:
    """A universe of changes, cut into equal intervals with a fuzzy set on each (steps 1 to 3)."""

    lower: float
    upper: float
    intervals: int
    c: float

    @property
    def midpoints(self) -> np.ndarray:
        """The middle of each interval (1)."""
        return np.linspace(self.lower, self.upper, 2 * self.intervals + 1)[1::2]

    def fuzzify(self, changes: ArrayLike) -> np.ndarray:
        """Each change's membership ``1 / (1 + (C·(change − midpoint))²)`` of each set (2)."""
        return 1 / (1 + (self.c * np.subtract.outer(changes, self.midpoints)) ** 2)

    def table(self, changes: pd.Series) -> pd.DataFrame:
        """The memberships, with a row for each change and the columns ``u1``, ``u2``, …"""
        sets = [f"u{number + 1}" for number in range(self.intervals)]
        return pd.DataFrame(self.fuzzify(changes.to_numpy()), changes.index, sets)

    def defuzzify(self, memberships: np.ndarray) -> float:
        """The mean of the midpoints, weighted by membership (step 6)."""
        return float(memberships @ self.midpoints / memberships.sum())

    def next_change(self, recent: ArrayLike) -> float:
        """The change that follows a window of changes (steps 4 to 6)."""
        return self.defuzzify(relation(self.fuzzify(recent)).max(axis=0))


def relation(memberships: np.ndarray) -> np.ndarray:
    """The matrix R of step 5: the minimum of the last row, K, and each earlier row, those of O."""
    return np.minimum(memberships[:-1], memberships[-1])


@dataclass(frozen=True, kw_only=True)
class FuzzyTimeSeries(Model):
    """Forecast a series from the fuzzy sets of its recent changes, after Abbasov and Mamedova.

    With ``μ_j(t)`` the membership of the change of period t in the j-th set, the next change has
    ``F_j = max_i min(μ_j(t − i), μ_j(t − 1))`` over ``i = 2, …, window``, and is then defuzzified.
    Further ahead, each forecast change serves as if it had been observed. Age groups are forecast
    one by one. The defaults are the paper's, in proportion to the series, so any unit will do.

    The paper gives no interval. Ours is the triangle whose ends follow from the smallest and the
    largest change of the universe in every period. It is no prediction interval.

    The fit's ``changes()`` and ``memberships()`` are the paper's Table 1, for an ``age`` if there
    are several. Its fitted values look one period ahead.

    Parameters
    ----------
    window : int, optional
        The past changes behind a forecast, w. By default 7, or all if there are fewer.
    intervals : int
        The number of fuzzy sets.
    c : float, optional
        The constant C, per unit of the series: the larger, the narrower the sets. By default 0.8
        over the width of an interval.
    universe : (float, float), optional
        The smallest and largest change. By default those observed, with 2.7 % of their range added
        at each end.
    drift : bool
        In the long run a forecast changes by the middle of its universe in every period. With
        False the default universe is widened to lie evenly about zero, and forecasts level off.

    Examples
    --------
    >>> FuzzyTimeSeries().fit([100, 110, 122, 130, 141, 150]).forecast(to=7).center.values.round(1)
    array([[159.4, 168.9]])

    It can also forecast the indices of the fuzzy Lee–Carter model:

    >>> import fmm
    >>> model = fmm.FuzzyLeeCarter(index=FuzzyTimeSeries(), spread_index=FuzzyTimeSeries())
    """

    window: int | None = checked(None, require_count, least=2)
    intervals: int = checked(7, require_count, least=2)
    c: float | None = checked(None, require_number, positive=True)
    universe: tuple[float, float] | None = None
    drift: bool = True

    def __post_init__(self) -> None:
        check_options(self)
        ends = (0, 1) if self.universe is None else self.universe
        if np.shape(ends) != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
            raise InputError(f"universe must be a smallest and a larger change, not {ends}.")
        if self.universe is not None:
            object.__setattr__(self, "universe", tuple(ends))  # a list would not hash

    def _partition(self, changes: np.ndarray) -> Partition:
        """The fuzzy sets for these changes."""
        changes = changes if self.drift else np.append(changes, -changes)
        margin = MARGIN * np.ptp(changes)
        lower, upper = self.universe or (changes.min() - margin, changes.max() + margin)
        # Changes that never vary leave one point, where any C gives full membership.
        width = (upper - lower) / self.intervals or 1.0
        return Partition(float(lower), float(upper), self.intervals, self.c or SHARPNESS / width)

    def extrapolate(
        self, series: np.ndarray, steps: int, rng: np.random.Generator | None = None
    ) -> np.ndarray:
        """The next ``steps`` values of a plain series. Nothing is random."""
        changes = np.diff(series)
        window, sets = self._window(changes.size), self._partition(changes)
        path = list(changes[-window:])
        for _ in range(steps):
            path.append(sets.next_change(path[-window:]))
        return series[-1] + np.cumsum(path[window:])

    def _window(self, changes: int) -> int:
        window = self.window or min(WINDOW, max(changes, 2))
        if window > changes:
            raise InputError(
                f"A window of {window} changes needs {window + 1} periods, and the series has "
                f"{changes + 1}. Fit more years, or take a smaller window."
            )
        return window

    def _fit(self, data: xr.DataArray) -> FuzzyTimeSeriesFit:
        changes = np.diff(data.values)
        window, partitions = self._window(changes.shape[1]), tuple(map(self._partition, changes))
        fitted = np.full(data.shape, np.nan)
        for row, sets in enumerate(partitions):
            for last in range(window, changes.shape[1]):
                change = sets.next_change(changes[row, last - window : last])
                fitted[row, last + 1] = data.values[row, last] + change
        by_age = {
            name: ("age", [getattr(sets, name) for sets in partitions])
            for name in ("lower", "upper", "c")
        }
        parameters = xr.Dataset(by_age, {n: data[n].variable for n in ("age", "age_width")})
        return FuzzyTimeSeriesFit._from_arrays(
            self, data, parameters, fitted, data.values - fitted, window=window
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FuzzyTimeSeriesFit(Fit):
    """``parameters`` holds the ``lower`` and ``upper`` end of each universe, and its ``c``.

    The fitted values are the paper's retrospective forecasts, one period ahead. They are missing
    until a window of changes has passed, and their universe has seen the whole series.
    """

    model: FuzzyTimeSeries
    window: int

    def changes(self, age: int = 0) -> pd.Series:
        """The change into each period from the one before."""
        values = self.data.sel(age=age_group(self.data, age)).to_series()
        return values.diff().iloc[1:].rename("change")

    def partition(self, age: int = 0) -> Partition:
        """The universe and its fuzzy sets (steps 1 to 3)."""
        return self.model._partition(self.changes(age).to_numpy())

    def memberships(self, age: int = 0) -> pd.DataFrame:
        """The fuzzified changes (step 4, and the paper's Table 1)."""
        return self.partition(age).table(self.changes(age))

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> FuzzyForecast:
        values, ahead = self.data.values, np.arange(1, years.size + 1)
        center = np.array([self.model.extrapolate(row, years.size) for row in values])
        lower, upper = (
            values[:, -1:] + np.outer(self.parameters[end], ahead) for end in ("lower", "upper")
        )
        numbers = FuzzyArray.from_ends(np.minimum(lower, center), center, np.maximum(upper, center))
        return FuzzyForecast.triangular(numbers, with_years(self.data, center, years), "identity")

    def _facts(self) -> dict[str, Any]:
        return {"window": self.window, "intervals": self.model.intervals}

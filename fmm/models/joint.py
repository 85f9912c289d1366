"""Fuzzy forecasts whose cuts are prediction intervals, and whose errors have a joint law."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Self

import numpy as np
import xarray as xr

from fmm._options import Seed, generator, require_count
from fmm.demography.surface import with_years
from fmm.errors import InputError
from fmm.models.forecast import FuzzyForecast, Scale, SimulatedForecast, stack

#: The stored cuts. The first is the support: an unbounded law is cut off at one in a thousand.
ALPHAS = np.array([0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1])
#: The probability below each lower end, and above each upper end.
TAILS = np.maximum(ALPHAS, 0.001) / 2


def cuts_of(paths: SimulatedForecast, scale: Scale = "identity") -> FuzzyForecast:
    """The fuzzy forecast whose cut at α is the central 1 − α interval of the paths.

    Examples
    --------
    >>> paths = SimulatedForecast(xr.DataArray(np.arange(101.0), dims="draw"))
    >>> [float(end) for end in cuts_of(paths).cut(0.2)]
    [10.0, 90.0]
    """
    draws = paths.draws.transpose("draw", ...)
    center = paths.center.transpose(*draws.dims[1:])
    # One sort serves every quantile, and is several times quicker than a selection for each.
    ordered = np.sort(np.moveaxis(draws.values, 0, -1), axis=-1)
    rank = np.stack([TAILS, 1 - TAILS]) * (len(draws) - 1)
    below, above = ordered[..., np.floor(rank).astype(int)], ordered[..., np.ceil(rank).astype(int)]
    lower, upper = np.moveaxis(below + rank % 1 * (above - below), (-2, -1), (0, 1))
    lower, upper = np.minimum(lower, center.values), np.maximum(upper, center.values)
    lower[-1] = upper[-1] = center.values
    labels = center.expand_dims(alpha=ALPHAS)
    lower, upper = (labels.copy(deep=False, data=end) for end in (lower, upper))
    return FuzzyForecast(lower, upper, scale)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointForecast(FuzzyForecast):
    """A fuzzy forecast whose cut at α should hold 1 − α of outcomes, and that can be sampled.

    The cuts give each cell's own distribution. A Gaussian copula ties the cells together, so that
    a total gets neither the largest spread of its parts nor the sum of all. The methods
    ``calibrated`` and ``naive`` give such forecasts.

    Attributes
    ----------
    loadings : xarray.DataArray
        How each sex and age responds to independent shocks, along a dimension ``shock``. The
        correlation of two cells is the cosine between their loadings.
    carry : float
        The highest correlation of an error with that of the period before. It is below 1 for a
        series that reverts, whose surprises pass.
    """

    loadings: xr.DataArray
    carry: float = 1.0

    @classmethod
    def around(
        cls,
        center: np.ndarray,
        half_widths: np.ndarray,
        loadings: np.ndarray,
        data: xr.DataArray,
        years: np.ndarray,
        scale: Scale,
    ) -> Self:
        """From cuts at ``ALPHAS`` that are symmetric on ``scale``, labelled like ``data``."""
        labels = with_years(data, center, years).expand_dims(alpha=ALPHAS)
        ends = center - half_widths, center + half_widths
        # Student's t from two changes has tails that no floating-point number can hold.
        lower, upper = (np.exp(end.clip(-200, 200)) if scale == "log" else end for end in ends)
        cells = {dim: data[dim].values for dim in data.dims[:-1]}
        shocks = xr.DataArray(loadings, cells, (*cells, "shock"))
        return cls(labels.copy(data=lower), labels.copy(data=upper), scale, loadings=shocks)

    def simulate(self, draws: int = 1000, *, seed: Seed = 0) -> SimulatedForecast:
        """Sample paths that agree with the cuts, and whose point forecast is the centre.

        Each shock accumulates as a random walk, as far as ``carry`` allows, so errors persist.
        Take a total or a life expectancy from these paths, as in
        ``forecast.simulate().map(fmm.life_expectancy)``: that of the cuts is too wide.
        """
        require_count("draws", draws, 2)
        center = self.center
        if lost := set(self.loadings.dims) - {"shock", *center.coords}:
            raise InputError(
                f"The errors are tied together by {lost.pop()}, which this forecast has lost. "
                "Simulate first, and map the paths afterwards."
            )
        scores = self._scores(draws, generator(seed))
        ends = np.concatenate([self.lower.values[:-1], self.upper.values[::-1]])
        ends = ends.reshape(len(ends), -1)
        tails = np.maximum(self.lower.alpha.values, 2 * TAILS[0]) / 2
        knots = np.array([NormalDist().inv_cdf(tail) for tail in tails])
        place = np.interp(scores, np.append(knots[:-1], -knots[::-1]), np.arange(len(ends)))
        below = np.minimum(place.astype(np.intp), len(ends) - 2)
        place -= below
        below = below * ends.shape[1] + np.arange(ends.shape[1])
        values = ends.take(below) + place * np.diff(ends, axis=0).take(below)
        labels = center.expand_dims(draw=draws)
        return SimulatedForecast(labels.copy(data=values.reshape(labels.shape)), center)

    @classmethod
    def _concat(cls, parts: Sequence[Self], along: xr.DataArray) -> Self:
        """Forecasts that were made apart have independent errors."""
        starts = np.cumsum([0, *(part.loadings.sizes["shock"] for part in parts)])
        apart = [
            part.loadings.pad(shock=(start, starts[-1] - end), constant_values=0)
            for part, start, end in zip(parts, starts[:-1], starts[1:], strict=True)
        ]
        return replace(super()._concat(parts, along), loadings=stack(apart, along))

    def _scores(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Standard normal scores, a row per draw and a column per cell."""
        center = self.center
        shared = [dim for dim in self.loadings.dims if dim in center.coords]
        loadings = self.loadings.sel({dim: center[dim].values for dim in shared})
        rows = loadings.transpose(*(dim for dim in center.dims if dim != "year"), "shock").values
        rows = rows.reshape(-1, rows.shape[-1])
        rows = rows / np.linalg.norm(rows, axis=-1, keepdims=True)
        periods = center.sizes.get("year", 1)
        walks = rng.standard_normal((-(-draws // 2), rows.shape[-1], periods))
        for at in range(1, periods):
            kept = min(np.sqrt(at / (at + 1)), self.carry)
            walks[..., at] = kept * walks[..., at - 1] + np.sqrt(1 - kept**2) * walks[..., at]
        # Mirrored pairs halve the work, and centre the sample exactly.
        scores = (rows @ walks).reshape(len(walks), -1)
        return np.concatenate([scores, -scores])[:draws]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PathForecast(JointForecast):
    """A joint forecast that keeps the sample paths from which its cuts were taken.

    `map` changes the paths and takes the cuts again, so ``forecast.map(fmm.life_expectancy)`` has
    the right intervals. The method ``pooled`` gives such forecasts.

    Attributes
    ----------
    paths : SimulatedForecast
        The paths and the centre.
    """

    paths: SimulatedForecast

    @classmethod
    def of(cls, paths: SimulatedForecast) -> Self:
        """The forecast whose cut at α is the central 1 − α interval of the paths."""
        cuts = cuts_of(paths)
        last = paths.draws.isel(year=-1, drop=True, missing_dims="ignore").rename(draw="shock")
        return cls(cuts.lower, cuts.upper, loadings=last - last.values.mean(axis=0), paths=paths)

    def simulate(self, draws: int = 1000, *, seed: Seed = 0) -> SimulatedForecast:
        """The forecast's own paths in a random order, repeated if ``draws`` asks for more."""
        require_count("draws", draws, 2)
        order = np.resize(generator(seed).permutation(self.paths.draws.sizes["draw"]), draws)
        return SimulatedForecast(self.paths.draws[order], self.center)

    def map(self, change: Callable[[xr.DataArray], xr.DataArray]) -> Self:
        return self.of(self.paths.map(change))

    @classmethod
    def _concat(cls, parts: Sequence[Self], along: xr.DataArray) -> Self:
        return cls.of(SimulatedForecast._concat([part.paths for part in parts], along))

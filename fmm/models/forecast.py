"""Forecasts, fuzzy or probabilistic, with the few verbs that they share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import require_choice, require_number
from fmm.demography.surface import year_labels
from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Scale = Literal["log", "identity"]


class Interval(NamedTuple):
    """The two ends of an interval, each labelled like the forecast's centre."""

    lower: xr.DataArray
    upper: xr.DataArray


class WithIntervals(ABC):
    """Anything with a centre and intervals: the forecast of a component, or of a population."""

    @property
    @abstractmethod
    def center(self) -> xr.DataArray:
        """The point forecast."""

    @abstractmethod
    def interval(self, level: float = 0.95) -> Interval:
        """``lower`` and ``upper``: two quantiles, or the ends of the cut at α = 1 − level."""

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row per cell: ``year, sex, age, width, lower, center, upper``, as far as they apply."""
        lower, upper = self.interval(level)
        cells = xr.Dataset({"lower": lower, "center": self.center, "upper": upper})
        cells = cells.expand_dims([] if "year" in cells.dims else ["year"])
        first = [dim for dim in ("country", "year", "sex", "age") if dim in cells.coords]
        order = [dim for dim in dict.fromkeys([*first, *cells.dims]) if dim in cells.dims]
        frame = cells.to_dataframe(dim_order=order).reset_index()
        columns = list(dict.fromkeys([*first, *order]))
        if "age_width" in frame:
            frame["width"] = frame["age_width"].replace(np.inf, np.nan).astype("Int64")
            columns.append("width")
        return frame[[*columns, "lower", "center", "upper"]]


class Forecast(WithIntervals):
    """What every forecast offers. Values are rates or counts, never their logarithms."""

    @abstractmethod
    def map(self, change: Callable[[xr.DataArray], xr.DataArray]) -> Self:
        """The forecast with ``change`` applied to each of its arrays.

        ``forecast.map(fmm.life_expectancy)`` is a forecast of life expectancy. Draws may be
        changed in any way. Cuts stay cuts only under a change that rises with every cell or falls
        with every cell, and then hold the case in which all cells err together.
        """

    @classmethod
    @abstractmethod
    def _concat(cls, parts: Sequence[Self], along: xr.DataArray) -> Self:
        """Forecasts of one kind, stacked along a new dimension."""

    def sel(self, **labels: Any) -> Self:
        """A part of the forecast, such as ``sel(sex="female", age=20)``."""
        return self.map(lambda array: _selected(array, labels))

    def plot(self, observed: xr.DataArray | None = None, **options: Any) -> Figure:
        """Draw the forecast with `fmm.plot.forecast`, which explains the options."""
        from fmm import plot

        defaults: dict[str, Any] = {"log": self.center.name == "mortality"}
        return plot.forecast(self, observed, **(defaults | options))

    def __repr__(self) -> str:
        years = year_labels(self.center)
        span = f"{years[0]} to {years[-1]}" if years else "no years"
        sizes = ", ".join(f"{dim}: {size}" for dim, size in self.center.sizes.items())
        what = f"{type(self).__name__} of {self.center.name or 'values'}"
        return f"<{what}, {span} ({sizes})>"


@dataclass(frozen=True, eq=False, repr=False)
class FuzzyForecast(Forecast):
    """A forecast of fuzzy numbers, held as nested α-cuts.

    Attributes
    ----------
    lower, upper : xarray.DataArray
        The ends of the cuts along a first dimension ``alpha``, which rises to 1, the centre.
    scale : {"log", "identity"}
        The scale on which the sides run straight between two stored cuts.
    """

    lower: xr.DataArray
    upper: xr.DataArray
    scale: Scale = "identity"

    @classmethod
    def triangular(cls, number: FuzzyArray, like: xr.DataArray, scale: Scale) -> FuzzyForecast:
        """From numbers that are triangular on ``scale``, with the labels of ``like``."""
        alpha = xr.DataArray([0.0, 1.0], dims="alpha")
        labels = like.drop_vars("exposure", errors="ignore").expand_dims(alpha=alpha.values)
        ends = (np.stack([end, number.center]) for end in number.cut(0))
        lower, upper = (labels.copy(data=np.exp(end) if scale == "log" else end) for end in ends)
        return cls(lower, upper, scale)

    @cached_property
    def center(self) -> xr.DataArray:
        """The value of full membership."""
        return self.lower.isel(alpha=-1, drop=True)

    def cut(self, alpha: float) -> Interval:
        """All values whose membership is at least ``alpha``."""
        require_number("alpha", alpha)
        stored = self.lower.alpha.values
        if not stored[0] - 1e-12 <= alpha <= 1:
            raise InputError(f"This forecast has cuts from α = {stored[0]:g} to 1, not {alpha:g}.")
        below = int(np.clip(np.searchsorted(stored, alpha, side="right") - 1, 0, stored.size - 2))
        weight = np.clip((alpha - stored[below]) / (stored[below + 1] - stored[below]), 0, 1)

        def between(ends: xr.DataArray) -> xr.DataArray:
            a, b = np.moveaxis(ends.values, ends.get_axis_num("alpha"), 0)[below : below + 2]
            mixed = a ** (1 - weight) * b**weight if self.scale == "log" else a + weight * (b - a)
            # Rounding must not carry an end past its neighbours.
            mixed = np.clip(mixed, np.minimum(a, b), np.maximum(a, b))
            return self.center.copy(deep=False, data=mixed)

        return Interval(between(self.lower), between(self.upper))

    def interval(self, level: float = 0.95) -> Interval:
        """The cut at α = 1 − level. Only a calibrated method makes it cover that share."""
        return self.cut(1 - _checked(level))

    def map(self, change: Callable[[xr.DataArray], xr.DataArray]) -> Self:
        lower, upper = change(self.lower), change(self.upper)
        if (crossed := lower > upper).any():
            lower, upper = lower.where(~crossed, upper), upper.where(~crossed, lower)
        scale = "identity" if (lower < 0).any() else self.scale
        return replace(self, lower=lower, upper=upper, scale=scale)

    @classmethod
    def _concat(cls, parts: Sequence[Self], along: xr.DataArray) -> Self:
        lower = stack([part.lower for part in parts], along).transpose("alpha", ...)
        upper = stack([part.upper for part in parts], along).transpose("alpha", ...)
        return replace(parts[0], lower=lower, upper=upper)


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedForecast(Forecast):
    """A probabilistic forecast, held as sample paths.

    Attributes
    ----------
    draws : xarray.DataArray
        The paths, along a first dimension ``draw``.
    point : xarray.DataArray, optional
        The model's own point forecast, where it has one. Otherwise the centre is the median.
    """

    draws: xr.DataArray
    point: xr.DataArray | None = None

    @cached_property
    def center(self) -> xr.DataArray:
        """The model's point forecast, or else the median of the draws."""
        return self._quantiles(0.5)[0] if self.point is None else self.point

    def interval(self, level: float = 0.95) -> Interval:
        """The equal-tailed interval of the draws, widened if need be to hold the centre."""
        lower, upper = self._quantiles((1 - _checked(level)) / 2, (1 + level) / 2)
        center = self.center.transpose(*lower.dims).values
        return Interval(
            lower.copy(deep=False, data=np.minimum(lower.values, center)),
            upper.copy(deep=False, data=np.maximum(upper.values, center)),
        )

    def map(self, change: Callable[[xr.DataArray], xr.DataArray]) -> Self:
        point = None if self.point is None else change(self.point)
        return replace(self, draws=change(self.draws), point=point)

    @classmethod
    def _concat(cls, parts: Sequence[Self], along: xr.DataArray) -> Self:
        draws = stack([part.draws for part in parts], along).transpose("draw", ...)
        points = [part.point for part in parts if part.point is not None]
        return replace(parts[0], draws=draws, point=stack(points, along) if points else None)

    def _quantiles(self, *shares: float) -> list[xr.DataArray]:
        values = np.quantile(self.draws.values, shares, axis=self.draws.get_axis_num("draw"))
        labels = self.draws.isel(draw=0, drop=True)
        return [labels.copy(deep=False, data=value) for value in values]


def stack(parts: Sequence[Any], along: xr.DataArray) -> Any:
    """Arrays or datasets stacked along a new first dimension. Labels that differ are united."""
    return xr.concat(parts, along, coords="different", compat="equals", join="outer")


def _selected(array: xr.DataArray, labels: dict[str, Any]) -> xr.DataArray:
    for dim in labels:
        require_choice("A dimension of the forecast", dim, array.dims)
    with suppress(KeyError):
        return array.sel(labels)
    held = (f"{dim} {np.array2string(array[dim].values, threshold=25)}" for dim in labels)
    raise InputError(f"The forecast holds nothing at {labels}. It has {' and '.join(held)}.")


def _checked(level: float) -> float:
    require_number("level", level)
    if not 0 <= level <= 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
    return level

"""A curve for each year, as a model with a fit and a forecast."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from fmm._options import checked, require_count
from fmm.demography.surface import SurfaceLike, as_surface, describe, locate, surface, with_years
from fmm.errors import InputError
from fmm.models.base import Fit, Model, check_options
from fmm.models.curves.curve import Ages, Curve
from fmm.models.forecast import SimulatedForecast
from fmm.models.scale import COUNTS

#: The last periods, whose residuals stand for the curve's misfit.
RECENT = 3


@dataclass(frozen=True, kw_only=True)
class CurveModel(Model):
    """A curve by age, fitted to each year on its own. A subclass adds ``_curve``.

    A group's rate is the curve's mean over the group, and a group's count is its integral.

    Parameters
    ----------
    drift : bool
        Whether the parameters keep their mean change in a forecast. By default they stay at their
        last values.
    draws : int
        The number of simulated paths.
    evaluations : int
        How often the optimiser may evaluate the curve before it reports a failure to converge.
    """

    min_periods: ClassVar[int] = 1
    #: Whether the curve can go below zero, as net migration does.
    signed: ClassVar[bool] = False

    drift: bool = False
    draws: int = 1000
    evaluations: int = checked(3000, require_count)

    def __post_init__(self) -> None:
        check_options(self)

    def fit(self, data: SurfaceLike) -> Fit:
        """Fit a curve to each year. A series is one year's values by age."""
        return super().fit(as_surface(data, along="age"))

    @abstractmethod
    def _curve(self, data: xr.DataArray) -> Curve:
        """The family of curves for a surface of values per year of age."""

    def _fit(self, data: xr.DataArray) -> CurveFit:
        if not self.signed and (data.values < 0).any():
            raise InputError(
                f"{describe(data)} is negative at {locate(data < 0)}, where {type(self).__name__} "
                "cannot follow it. For net migration, take a B-spline or kernel regression."
            )
        density = per_year_of_age(data)
        curve = self._curve(density)
        if curve.size > (groups := data.sizes["age"]):
            raise InputError(
                f"{describe(data)} has {groups} age group{'s' * (groups != 1)}, too few for the "
                f"{curve.size} parameters of this curve. Take a simpler curve or narrower groups."
            )
        estimates = curve.estimate(density, self.evaluations)
        fitted = _group_values(curve, estimates, data)
        parameters = curve.label(estimates).assign_coords(year=data.year.values)
        return CurveFit._from_arrays(
            self, data, parameters, fitted, data.values - fitted, estimates=estimates
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CurveFit(Fit):
    """Curves fitted year by year.

    The forecast's centre is the curve at the extrapolated parameters. Its paths add errors like
    the curve's recent misfit, and like the changes that the observed schedule went through. They
    are not drawn on the parameters: those of a rich curve can swing while the curve stands still.
    Errors are added to square roots, which suit zeros and the curves' thin tails.

    Attributes
    ----------
    estimates : numpy.ndarray
        The parameters as years by parameters.
    """

    model: CurveModel
    estimates: np.ndarray

    def single_years(self) -> xr.DataArray:
        """The fitted curves by single year of age, which splits wider groups."""
        edges = Ages.of(self.data).edges
        ages = np.arange(edges[0], edges[-1])
        blank = np.zeros((ages.size, self.data.sizes["year"]))
        width = int(self.data.year_width[0])
        single = surface(blank, ages, self.data.year, year_width=width).rename(self.data.name)
        return single.copy(data=_group_values(self._curve, self.estimates, single))

    @property
    def degrees_of_freedom(self) -> float:
        """The number of parameters in a year, and for a kernel the effective number."""
        return self._curve.degrees_of_freedom(Ages.of(self.data))

    @property
    def _curve(self) -> Curve:
        return self.model._curve(per_year_of_age(self.data))

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        if (periods := self.data.sizes["year"]) < 3:
            raise InputError(
                f"{describe(self.data)}: a forecast takes its errors from past changes, and needs "
                f"at least 3 periods, not {periods}. Widen the window or take a shorter step."
            )
        curve, last = self._curve, self.estimates[-1]
        change = self.model.drift * (last - self.estimates[0]) / (periods - 1)
        ahead = curve.clip(last + np.arange(1, years.size + 1)[:, None] * change)
        point = with_years(self.data, _group_values(curve, ahead, self.data), years)
        if (undefined := point.copy(data=~np.isfinite(point.values))).any():
            raise InputError(
                f"{describe(self.data)}: the drifting parameters give no curve at "
                f"{locate(undefined)}. Forecast fewer years, or without drift."
            )
        signed = self.data.name == "net-migration" or bool((self.data < 0).any())
        center, observed, fitted = (
            array.values if signed else np.sqrt(array.values.clip(min=0))
            for array in (point, self.data, self.fitted)
        )
        paths = center + error_paths(observed, fitted, years.size, self.model.draws, rng)
        if not signed:
            paths, point = paths.clip(min=0) ** 2, point.copy(data=point.values.clip(min=0))
        return SimulatedForecast(with_years(self.data, paths, years), point)

    def _facts(self) -> dict[str, Any]:
        return {
            "parameters a year": self.degrees_of_freedom,
            "RMSE": float(np.sqrt((self.residuals**2).mean())),
        }


def error_paths(
    observed: np.ndarray, fitted: np.ndarray, steps: int, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Errors as draws by ages by steps, from arrays of ages by years.

    A path adds two errors: the curve's misfit, which persists, and the change of the schedule. Each
    is a sum of past examples with random normal weights, so it keeps their correlations between
    ages. The examples of change are all runs of successive changes, wrapping round at the end. The
    variance after h steps is therefore the mean square of past changes over h steps, and grows
    faster where trends have persisted. Runs span half the window, and further horizons chain
    independent ones. Student's t allows for a variance that is estimated from few changes.
    """
    changes = np.diff(observed).T
    count = len(changes)
    span = max(count // 2, 1)
    runs = changes[(np.arange(count)[:, None] + np.arange(min(span, steps))) % count]

    def random_sum(examples: np.ndarray) -> np.ndarray:
        weights = rng.standard_normal((draws, len(examples))) / np.sqrt(len(examples))
        return np.tensordot(weights, examples, axes=1)

    heavy_tails = np.sqrt(count / rng.chisquare(count, (draws, 1, 1)))
    misfit = random_sum((observed - fitted).T[-RECENT:])
    moves = np.concatenate([random_sum(runs) for _ in range(0, steps, span)], axis=1)[:, :steps]
    return misfit[..., None] + (heavy_tails * moves.cumsum(axis=1)).swapaxes(1, 2)


def _count_widths(data: xr.DataArray) -> np.ndarray | int:
    """The factor from a value per year of age to a group's value: its width, or 1 for rates."""
    return Ages.of(data).widths[:, None] if data.name in (*COUNTS, "net-migration") else 1


def per_year_of_age(data: xr.DataArray) -> xr.DataArray:
    """Counts divided by the widths of their age groups. Rates are returned unchanged."""
    return data.copy(data=data.values / _count_widths(data))


def _group_values(curve: Curve, parameters: np.ndarray, like: xr.DataArray) -> np.ndarray:
    return curve.means(Ages.of(like), parameters).T * _count_widths(like)

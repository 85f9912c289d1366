"""The classical Lee–Carter model, and the variants of Lee–Miller and Booth–Maindonald–Smith."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import xarray as xr

from fmm._options import checked, require_choice, require_count
from fmm.demography.surface import describe, with_years, year_labels, year_step
from fmm.errors import ConvergenceError, InputError
from fmm.models.base import Fit, Model, Start, check_options
from fmm.models.factors import Estimator, rank_one
from fmm.models.forecast import Scale, SimulatedForecast
from fmm.models.scale import Zeros, from_scale, required_exposure, to_scale

Adjustment = Literal["none", "deaths", "life-expectancy", "poisson"]


@dataclass(frozen=True, kw_only=True)
class LeeCarter(Model):
    """Lee and Carter's model ``ln m_xt = a_x + b_x·k_t + ε_xt`` (2.2 and 3.1).

    The index is a random walk with drift. Intervals hold its future steps and the error of its
    drift, and nothing for ε, as in the original. The fit's ``parameters`` are ``a``, ``b``, which
    sums to one, ``k``, which sums to zero, and the ``drift`` and ``sigma`` of k's steps.

    Parameters
    ----------
    estimator : {"svd", "column-sums"}
        k from the first singular vectors, or as each year's sum of the centred log rates.
    factors : {1, 2, 3}
        With two it is equation 2.3. The indices then walk together, and ``b``, ``k``, ``drift``
        and ``sigma`` gain a dimension ``factor``.
    adjust : {"none", "deaths", "life-expectancy", "poisson"}
        Estimate the first index again, so that each year's fitted rates give the observed total
        of deaths (as in the original), give the observed life expectancy, or maximise the Poisson
        likelihood.
    start, scale, zeros, draws
        As in `Model`.

    Examples
    --------
    >>> rates = np.exp([[-4.0, -4.2, -4.4, -4.6], [-2.0, -2.1, -2.2, -2.3]])
    >>> np.log(LeeCarter().fit(rates).forecast(to=4).center.values).round(6)
    array([[-4.8],
           [-2.4]])
    """

    estimator: Estimator = checked("svd", require_choice, Estimator)
    factors: int = checked(1, require_count, most=3)
    adjust: Adjustment = checked("none", require_choice, Adjustment)
    start: Start = "fitted"
    scale: Scale = "log"
    zeros: Zeros = 0.5
    draws: int = 1000

    def __post_init__(self) -> None:
        check_options(self)
        if self.adjust != "none" and self.scale != "log":
            raise InputError("An adjustment of the index needs scale='log'.")

    def _fit(self, data: xr.DataArray) -> LeeCarterFit:
        values = to_scale(data, self.scale, self.zeros)
        first = self._first(data, values)
        a, b, k = self._estimate(data[:, first:], values[:, first:])
        steps, k = np.diff(k), np.pad(k, ((0, 0), (first, 0)), constant_values=np.nan)
        parameters = xr.Dataset(
            {
                "a": ("age", a),
                "b": (("factor", "age"), b),
                "k": (("factor", "year"), k),
                "drift": ("factor", steps.mean(axis=1)),
                "sigma": ("factor", steps.std(axis=1, ddof=1)),
            },
            {name: data[name].variable for name in ("age", "age_width", "year", "year_width")},
        )
        fitted = a[:, None] + b.T @ k
        parameters = parameters.squeeze("factor") if self.factors == 1 else parameters
        return LeeCarterFit._from_arrays(
            self, data, parameters, from_scale(fitted, self.scale), values - fitted
        )

    def _first(self, data: xr.DataArray, values: np.ndarray) -> int:
        """The position of the first period to fit."""
        return 0

    def _estimate(self, data: xr.DataArray, values: np.ndarray) -> tuple[np.ndarray, ...]:
        """a, and b and k with a row for each factor."""
        parts = [rank_one(values, self.estimator)]
        for _ in range(1, self.factors):
            parts.append(rank_one(values - sum(part.values() for part in parts), self.estimator))
        a, b, k = parts[0].a, np.array([p.b for p in parts]), np.array([p.k for p in parts])
        change = index_adjustment(data, a[:, None] + b.T @ k, b[0], self.adjust)
        k[0] += change - change.mean()
        return a + b[0] * change.mean(), b, k


@dataclass(frozen=True, kw_only=True)
class LeeMiller(LeeCarter):
    """Lee–Carter from 1950, with k matched to life expectancy, starting from the observed rates.

    Parameters
    ----------
    fit_from : int
        Earlier periods are left out, as long as three remain. Their fitted values are missing.
    """

    adjust: Adjustment = "life-expectancy"
    start: Start = "observed"
    fit_from: int = 1950

    def _first(self, data: xr.DataArray, values: np.ndarray) -> int:
        first = int(np.searchsorted(data.year.values, self.fit_from))
        return first if data.sizes["year"] - first >= self.min_periods else 0


@dataclass(frozen=True, kw_only=True)
class BoothMaindonaldSmith(LeeCarter):
    """Lee–Carter with k by Poisson likelihood, on the recent years in which k is straightest.

    Each first year is judged by the Poisson deviance with k replaced by its line, over the
    deviance with k itself. The fitted values before the chosen year are missing.

    Parameters
    ----------
    shortest : int
        The fewest years to fit. At least five periods are kept in any case.
    """

    adjust: Adjustment = "poisson"
    shortest: int = 20

    def _first(self, data: xr.DataArray, values: np.ndarray) -> int:
        exposure = required_exposure(data, "take lee-miller, which needs none")
        rates, periods = data.values, max(5, -(-self.shortest // year_step(data)))

        def ratio(first: int) -> float:
            a, b, k = self._estimate(data[:, first:], values[:, first:])
            time = np.linspace(-0.5, 0.5, k.shape[1])
            fits = a[:, None] + b.T @ np.array([(k[:, -1:] - k[:, :1]) * time, k])
            shortfall = rates[:, first:] * (values[:, first:] - fits - 1) + np.exp(fits)
            straight, free = (exposure[:, first:] * shortfall).sum(axis=(1, 2))
            return straight / max(free, 1e-9)

        return min(range(data.sizes["year"] - periods + 1), key=ratio, default=0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LeeCarterFit(Fit):
    """``parameters`` holds ``a``, ``b``, ``k``, and the ``drift`` and ``sigma`` of k's steps."""

    model: LeeCarter

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        a = self.parameters.a.values
        b, k = (np.atleast_2d(self.parameters[name].values) for name in "bk")
        if self.model.start == "observed":
            a = a + self.residuals.values[:, -1]
        steps, ahead = np.diff(k[:, np.isfinite(k[0])]), np.arange(1, years.size + 1)
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(steps)))
        noise = rng.standard_normal((self.model.draws, len(k), years.size + 1))
        noise = axes * np.sqrt(np.abs(variances)) @ noise
        errors = noise[..., :1] * ahead / np.sqrt(steps.shape[1]) + noise[..., 1:].cumsum(axis=-1)

        def values(index: np.ndarray) -> xr.DataArray:
            linear = a[:, None] + b.T @ index
            return with_years(self.data, from_scale(linear, self.model.scale), years)

        line = k[:, -1:] + steps.mean(axis=1, keepdims=True) * ahead
        return SimulatedForecast(values(line + errors), point=values(line))

    def _facts(self) -> dict[str, Any]:
        facts = {name: float(np.ravel(self.parameters[name])[0]) for name in ("drift", "sigma")}
        fitted = self.data.year.values[np.isfinite(self.fitted.values[0])]
        return facts | ({"fitted from": int(fitted[0])} if fitted[0] > self.data.year[0] else {})


def index_adjustment(
    data: xr.DataArray, logs: np.ndarray, b: np.ndarray, adjust: Adjustment
) -> np.ndarray:
    """The change in each year's k that makes the fitted log rates ``logs`` match the data.

    They match in total ``"deaths"``, in ``"life-expectancy"`` at the first age, or as closely as
    the ``"poisson"`` likelihood of the deaths by age allows.
    """
    if adjust == "none":
        return np.zeros(logs.shape[1])
    measure = _matched_quantity(data, b, adjust)
    target, change = measure(data.values), np.zeros(logs.shape[1])
    unit = 1 / np.abs(b).max()
    for _ in range(50):
        here, near = (measure(np.exp(logs + np.outer(b, change + d))) for d in (0, 1e-6 * unit))
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.clip(1e-6 * (target - here) / (near - here), -1, 1)
        change += unit * np.nan_to_num(step)
        if (converged := np.abs(step) < 1e-9).all():
            return change
    year = year_labels(data)[int(converged.argmin())]
    raise ConvergenceError(
        f"{describe(data)}: no index matches the {adjust} of {year}, "
        "as can happen when rates rise at some ages and fall at others. Use adjust='poisson'."
    )


def _matched_quantity(
    data: xr.DataArray, b: np.ndarray, adjust: Adjustment
) -> Callable[[np.ndarray], np.ndarray]:
    """The yearly function of the rates in which the fit must equal the observations."""
    if adjust == "life-expectancy":
        from fmm.demography.lifetable import life_expectancy

        return lambda rates: life_expectancy(data.copy(data=rates)).values
    exposure = required_exposure(data, "adjust the index to life expectancy, as lee-miller does")
    weights = b if adjust == "poisson" else np.ones(b.size)
    return lambda rates: weights @ (rates * exposure)

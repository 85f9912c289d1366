"""Azose and Raftery's hierarchical AR(1) model of net migration rates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from scipy.special import gammaln

from fmm._cache import Arrays
from fmm.demography.surface import describe, with_years
from fmm.errors import InputError
from fmm.models.base import Fit, Model, check_options
from fmm.models.bayes.mcmc import CHAINS, adaptation, grid_step, unit_normal_draw
from fmm.models.bayes.sampling import Diagnostics, sample_gibbs
from fmm.models.forecast import SimulatedForecast

# The priors are stated for rates per thousand.
_PER = 1000
_BY_COUNTRY = ("mean", "slope", "noise")
_OF_THE_WORLD = ("world_mean", "world_spread", "variance_shape", "variance_scale")


@dataclass(frozen=True, kw_only=True)
class AzoseRaftery(Model):
    """Each country's net migration rate reverts to its own mean: equations 2.69 to 2.71.

    ::

        r_ct − μ_c = φ_c (r_c,t−1 − μ_c) + ε_ct,    ε_ct ~ N(0, σ_c²)
        φ_c ~ U(0, 1),    μ_c ~ N(λ, τ²),    σ_c² ~ IG(a, b)
        a ~ U(1, 10),    b ~ U(0, 100 (a − 1)),    λ ~ U(−100, 100),    τ ~ U(0, 100)

    The thesis prints a ~ U(0, 10), but below 1 that leaves b no range. The data have the
    dimensions ``country``, ``age`` (one group) and ``year``, and are rates per person-year, which
    the model takes per thousand. A series may have gaps, but needs its last value.

    Parameters
    ----------
    draws : int
        The draws that the fit keeps, and so the paths in a forecast.
    seed : int
        The sampler's seed.
    """

    joint: ClassVar[bool] = True
    allows_missing: ClassVar[bool] = True

    draws: int = 2000
    seed: int = 0

    def __post_init__(self) -> None:
        check_options(self)

    def _fit(self, data: xr.DataArray) -> AzoseRafteryFit:
        if data.ndim != 3 or len(data) < 3 or data.sizes["age"] != 1:
            raise InputError(
                f"{describe(data)}: {type(self).__name__} needs one age group for each of three "
                f"countries or more, not {dict(data.sizes)}."
            )
        country, rates = data.dims[0], _PER * data.values[:, 0]
        sums = _sums(rates)
        # A series that never moves would pull its variance to zero without end.
        if (unusable := np.isnan(rates[:, -1]) | (sums["now_now"] == 0)).any():
            raise InputError(
                f"{describe(data)} of {data[country].values[unusable][0]} needs its last value, "
                "and two steps between known values that differ."
            )
        found = sample_gibbs(
            sweeps,
            sums,
            what="The hierarchical AR(1) model",
            seed=self.seed,
            draws=self.draws,
        )
        variables: dict[str, Any] = {name: ("draw", found[name]) for name in _OF_THE_WORLD}
        variables |= {name: (("draw", country), found[name]) for name in _BY_COUNTRY}
        posterior = xr.Dataset(variables, {country: data[country].values})
        median = posterior.median("draw")
        mean = median["mean"] / _PER
        fitted = (mean + median.slope * (data.shift(year=1) - mean)).transpose(*data.dims)
        return AzoseRafteryFit(
            model=self,
            data=data,
            parameters=median,
            fitted=fitted,
            residuals=data - fitted,
            posterior=posterior,
            diagnostics=found.diagnostics,
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AzoseRafteryFit(Fit):
    """A fitted `AzoseRaftery`. ``fitted`` looks one step ahead, at the posterior medians.

    Attributes
    ----------
    posterior : xarray.Dataset
        Draws, per thousand, of each country's ``mean`` (μ), ``slope`` (φ) and ``noise`` (σ), and
        of ``world_mean`` (λ), ``world_spread`` (τ), ``variance_shape`` (a) and ``variance_scale``
        (b).
    diagnostics : Diagnostics
    """

    posterior: xr.Dataset
    diagnostics: Diagnostics

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        mean, slope, noise = (self.posterior[name].values for name in _BY_COUNTRY)
        path = [_PER * self.data.values[:, 0, -1]]
        for _ in years:
            path.append(rng.normal(mean + slope * (path[-1] - mean), noise))
        rates = np.stack(path[1:], axis=-1)[:, :, None] / _PER
        return SimulatedForecast(with_years(self.data, rates, years))

    def _facts(self) -> dict[str, Any]:
        return {"countries": len(self.data)} | self.diagnostics.facts()


def _sums(rates: np.ndarray) -> dict[str, np.ndarray]:
    """Each country's sufficient statistics: its steps' number, means and centred products."""
    pairs = np.ma.masked_invalid([rates[:, :-1], rates[:, 1:]])
    pairs[:, np.ma.getmaskarray(pairs).any(axis=0)] = np.ma.masked
    means = pairs.mean(axis=2)
    then, now = (pairs - means[..., None]).filled(0)
    return {
        "steps": pairs[0].count(axis=1).astype(float),
        "then": means[0].filled(0),
        "now": means[1].filled(0),
        "then_then": (then * then).sum(axis=1),
        "then_now": (then * now).sum(axis=1),
        "now_now": (now * now).sum(axis=1),
    }


def sweeps(sums: Arrays, rng: np.random.Generator) -> Iterator[Arrays]:
    """The Gibbs sampler, given each country's sufficient statistics.

    The world's parameters are drawn with the countries' means or variances integrated out, so
    that neither a small τ nor a small σ holds the chains back.
    """
    steps, then_then, then_now = sums["steps"], sums["then_then"], sums["then_now"]
    slope = rng.random((CHAINS, steps.size))
    variance = sums["now_now"] / steps * np.ones(slope.shape)
    world_mean, spread, shape, scale = rng.uniform(1.5, 5, (4, CHAINS, 1))
    for adapt in adaptation():
        # What each country's own series says of its mean, and with what variance.
        own = (sums["now"] - slope * sums["then"]) / (1 - slope)
        error = variance / steps / (1 - slope) ** 2
        world_mean, spread = _draw_world_mean(own, error, world_mean, spread, rng)
        share = spread**2 / (spread**2 + error)
        mean = rng.normal(world_mean + share * (own - world_mean), np.sqrt(share * error))

        then, now = sums["then"] - mean, sums["now"] - mean
        lagged, cross = then_then + steps * then**2, then_now + steps * then * now
        slope = unit_normal_draw(cross / lagged, np.sqrt(variance / lagged), rng)

        squares = sums["now_now"] + steps * now**2 - 2 * slope * cross + slope**2 * lagged
        shape, scale = _draw_world_variance(squares, steps, shape, scale, rng)
        variance = (scale + squares / 2) / rng.gamma(shape + steps / 2)
        if not adapt:
            world = np.hstack([world_mean, spread, shape, scale]).T
            draws = mean, slope, np.sqrt(variance), *world
            yield dict(zip(_BY_COUNTRY + _OF_THE_WORLD, draws, strict=True))


def _draw_world_mean(
    own: np.ndarray,
    error: np.ndarray,
    mean: np.ndarray,
    spread: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """λ and τ, given each country's ``own`` estimate of its mean and its ``error`` variance."""

    def log_density(shift: np.ndarray) -> np.ndarray:
        moved = spread * np.exp(shift)
        total = moved**2 + error
        fit = -0.5 * ((own - mean) ** 2 / total + np.log(total)).sum(axis=-1, keepdims=True)
        return np.where(moved < 100, fit + shift, -np.inf)

    spacing = np.full(spread.shape, 1.5 / np.sqrt(own.shape[1]))
    spread = spread * np.exp(grid_step(log_density, spacing, rng))
    weight = 1 / (spread**2 + error)
    variance = 1 / weight.sum(axis=1, keepdims=True)
    center = variance * (weight * own).sum(axis=1, keepdims=True)
    return 200 * unit_normal_draw(center / 200 + 0.5, np.sqrt(variance) / 200, rng) - 100, spread


def _draw_world_variance(
    squares: np.ndarray,
    steps: np.ndarray,
    shape: np.ndarray,
    scale: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """a and b, given each country's sum of squared errors: first b alone, then both together."""
    lengths, countries = np.unique(steps, return_counts=True)

    def log_density(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        fit = (countries * (gammaln(a + lengths / 2) - gammaln(a))).sum(axis=-1, keepdims=True)
        fit = fit - ((a + steps / 2) * np.log(b + squares / 2)).sum(axis=-1, keepdims=True)
        # The priors, as a density of ln(a − 1) and ln b, are proportional to b.
        return np.where(
            (a < 10) & (b < 100 * (a - 1)), fit + (a * steps.size + 1) * np.log(b), -np.inf
        )

    def moved(shift: np.ndarray, with_shape: bool) -> tuple[np.ndarray, np.ndarray]:
        return 1 + (shape - 1) * np.exp(shift * with_shape), scale * np.exp(shift)

    spacing = np.full(shape.shape, 1 / np.sqrt(steps.size))
    shape, scale = moved(grid_step(lambda x: log_density(*moved(x, False)), spacing, rng), False)
    return moved(grid_step(lambda x: log_density(*moved(x, True)), 2 * spacing, rng), True)

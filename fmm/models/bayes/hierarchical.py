"""Azose and Raftery's hierarchical AR(1) model of net migration rates."""

from __future__ import annotations

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from fmm._options import require_count
from fmm.demography.surface import describe, with_years
from fmm.errors import InputError
from fmm.models.base import Fit, Model
from fmm.models.bayes.diagnostics import Diagnostics
from fmm.models.bayes.nuts import Effort
from fmm.models.bayes.sampling import sample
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
        require_count("draws", self.draws)
        require_count("seed", self.seed, 0)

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
        found = sample(
            hierarchy,
            sums,
            report=_BY_COUNTRY + _OF_THE_WORLD,
            what="The hierarchical AR(1) model",
            seed=self.seed,
            draws=self.draws,
            effort=Effort(300, 1000, 0.85),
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


def hierarchy(**data: Any) -> None:
    """Declare the three levels, given each country's sufficient statistics."""
    import pymc as pm
    import pytensor.tensor as pt

    d = SimpleNamespace(**data)
    countries = d.steps.shape[0]

    shape = pm.Uniform("variance_shape", 1, 10, initval=2.0)
    share = pm.Uniform("variance_share", 0, 1, initval=0.02)
    scale = pm.Deterministic("variance_scale", 100 * (shape - 1) * share)
    world_mean = pm.Uniform("world_mean", -100.0, 100.0)  # As integers their range overflows.
    world_spread = pm.Uniform("world_spread", 0, 100, initval=3.0)

    slope = pm.Uniform("slope", 0, 1, shape=countries)
    variance = pm.InverseGamma(
        "variance", shape, scale, shape=countries, initval=d.now_now / d.steps
    )
    pm.Deterministic("noise", pt.sqrt(variance))

    # Given the rest, a country's mean is normal. It is integrated out of the likelihood and drawn
    # in its own standard deviations, so that neither a small τ nor a small σ makes a funnel.
    squares = d.now_now - 2 * slope * d.then_now + slope**2 * d.then_then
    gap = d.now - slope * d.then - (1 - slope) * world_mean
    own, shared = variance / d.steps, ((1 - slope) * world_spread) ** 2
    pm.Potential("within", -0.5 * (squares / variance + (d.steps - 1) * pt.log(variance)))
    pm.Potential("between", -0.5 * (gap**2 / (own + shared) + pt.log(own + shared)))
    pulled = world_mean + gap * (1 - slope) * world_spread**2 / (own + shared)
    error = world_spread * pt.sqrt(own / (own + shared))
    pm.Deterministic("mean", pulled + error * pm.Normal("mean_error", shape=countries))

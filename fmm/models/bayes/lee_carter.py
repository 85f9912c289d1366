"""BMM: the Bayesian Lee–Carter model, after Wiśniowski et al. (2015)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal, cast

import numpy as np
import xarray as xr

from fmm._options import from_mapping, require_choice
from fmm.demography.surface import describe, exposure_of, last_year, locate, with_years
from fmm.errors import InputError
from fmm.models.base import Fit, Model, check_options
from fmm.models.bayes import gibbs
from fmm.models.bayes.sampling import Diagnostics, sample_gibbs
from fmm.models.forecast import Scale, SimulatedForecast
from fmm.models.scale import COUNTS, Zeros, from_scale, natural_scale, to_scale

# NumPy's Poisson generator stops near here, where its noise has long ceased to matter.
_LARGEST_MEAN = 1e15
#: The prior median of the shock to the average age group: a tenth on logarithms, and half a
#: standard deviation for net migration.
SHOCK = {"log": 0.1, "identity": 0.5}


def natural_index(component: str) -> Literal["walk", "ar1"]:
    """The index that the thesis describes: level for fertility (5.2.3), else drifting (5.3.4).

    It has no net migration, which we let revert, as a drift in persons a year cannot last.
    """
    return "ar1" if component in ("fertility", "births", "net-migration") else "walk"


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The factors on four prior variances that `BayesianLeeCarter` explains.

    The thesis's sensitivity analysis varies them.
    """

    a: float = 1.0
    b: float = 1.0
    k: float = 1.0
    drift: float = 1.0

    def __post_init__(self) -> None:
        for name, factor in asdict(self).items():
            if not isinstance(factor, int | float | np.number) or not 0 < factor < np.inf:
                raise InputError(f"The factor on {name}'s prior must be above 0, not {factor!r}.")

    def scales(self, scale: Scale) -> dict[str, float]:
        """The priors' standard deviations, and the median shock, for the average age group."""
        return {
            "a_scale": 10 * self.a**0.5,
            "b_scale": self.b**0.5,
            "k_scale": SHOCK[scale] * self.k**0.5,
            "drift_scale": self.drift**0.5,
        }


@dataclass(frozen=True, kw_only=True)
class BayesianLeeCarter(Model):
    """The thesis's Bayesian rival, after Wiśniowski et al. (2015): equations 2.75 to 2.78.

    For each sex, with exposure R (1 for counts that have none)::

        events_xt ~ Poisson(γ_xt R_xt)
        ln γ_xt = a_x + b_x k_t + ε_xt,    ε_xt ~ N(0, σ²)
        k_t = c + φ k_(t-1) + ξ_t,         Σ k_t = 0

    The shocks ξ_t have the deviation σ_k, and a correlation ρ between the sexes. With N age groups,
    and the factors ``a``, ``b``, ``k`` and ``drift`` of ``priors``, the priors are::

        a_x ~ N(0, 10² · a)              b_x ~ N(±1/N, b / N²)
        ln(σ_k / N) ~ N(ln(0.1 √k), 1)   c / N ~ N(0, drift)
        σ ~ half-t(2.5, 0.5)             ρ ~ U(−0.95, 0.95)
        φ ~ N(0.5, 0.2²) within (0, 1)

    Dividing by N gives the change in the average age group, which means the same on any grid.

    The loadings sum to one where all ages move together. An age that moves against the rest
    enters that sum, and its prior, with a minus sign, so that rises and falls cannot cancel.

    In fertility, the ages below 15 and from 50 have a σ of their own. They have almost no births,
    and their erratic logarithms would otherwise widen every age's interval. Their simulated rates
    are capped at the highest observed rate of any age, as that σ can have an absurd tail.

    Rates without exposure are taken as γ itself, and `Country.with_exposure` estimates the exposure
    of fertility. Net migration takes the place of ln γ, after each age is centred and divided by
    its standard deviation over the years. Its prior shock is then 0.5 in place of 0.1.

    The fit's ``posterior`` holds draws of ``a``, ``b``, ``k``, ``drift`` (c), ``slope`` (φ),
    ``shock`` (σ_k), ``noise`` (σ) and ``correlation`` (ρ), and its ``parameters`` their medians.
    ``in_sample`` replicates the observations. ``summary()`` reports how well the chains mixed, and
    chains that did not mix raise `ConvergenceError`.

    Parameters
    ----------
    index : {"walk", "ar1"}, optional
        A random walk with drift (φ = 1), or AR(1). By default AR(1) for fertility and net
        migration, and the walk for the rest.
    likelihood : {"auto", "poisson", "normal"}
        ``"normal"`` takes the values as γ itself. ``"auto"`` is Poisson for counts and for rates
        with exposure.
    priors : dict
        Factors on the four priors above, such as ``{"drift": 10}``. Each is 1 by default.
    scale : {"log", "identity"}, optional
        By default logarithms, but for net migration.
    zeros : float or "error"
        As in `Model`. The Poisson form takes zeros as they are.
    draws, seed
        As in `Model`.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("KEN", data=[]).mortality("female", max_age=19)
    >>> fit = fmm.BayesianLeeCarter(priors={"drift": 10}).fit(rates)
    >>> fit.forecast(to=2040).draws.shape
    (2000, 5, 2)
    """

    joint: ClassVar[bool] = True
    allows_missing: ClassVar[bool] = True
    min_periods: ClassVar[int] = 3
    usual_step: ClassVar[int | None] = 5  # the thesis's grid

    index: Literal["walk", "ar1"] | None = None
    likelihood: Literal["auto", "poisson", "normal"] = "auto"
    scale: Scale | None = None
    zeros: Zeros = 0.5
    priors: Priors | Mapping[str, float] = field(default_factory=Priors)
    draws: int = 2000
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("index", self.index, (None, "walk", "ar1"))
        require_choice("likelihood", self.likelihood, ("auto", "poisson", "normal"))
        check_options(self)
        object.__setattr__(self, "priors", from_mapping(Priors, "priors", self.priors))

    def _fit(self, data: xr.DataArray) -> BayesianFit:
        if data.ndim > 3 or (data.ndim == 3 and len(data) > 2):
            raise InputError(
                f"{describe(data)}: {type(self).__name__} takes one series or two, such as the "
                f"sexes, not {dict(data.sizes)}. Fit each country on its own."
            )
        scale = self.scale or natural_scale(str(data.name))
        countable = scale == "log" and (data.name in COUNTS or "exposure" in data.coords)
        likelihood: str = self.likelihood
        if likelihood == "auto":
            likelihood = "poisson" if countable else "normal"
        index = self.index or natural_index(str(data.name))

        cells, origin, unit = self._cells(data, likelihood, scale)
        cells |= cast(Priors, self.priors).scales(scale)
        found = sample_gibbs(
            gibbs.sweeps,
            cells | {"walk": index == "walk", "group": 1 * _outside_childbearing_span(data)},
            what=f"The Bayesian fit to {describe(data).lower()} up to {last_year(data)}",
            seed=self.seed,
            draws=self.draws,
        )
        by_age = {"direction": found["direction"][0], "origin": origin, "unit": unit}
        posterior = _labelled(found.draws, by_age, data)
        fitted = np.median(mean_surface(posterior, posterior.k.values), axis=0)
        with np.errstate(divide="ignore"):
            observed = np.log(data.values) if scale == "log" else data.values
        labels = data.drop_vars("exposure", errors="ignore")
        return BayesianFit(
            model=self,
            data=data,
            parameters=posterior.drop_vars(list(by_age)).median("draw"),
            fitted=labels.copy(data=from_scale(fitted, scale)),
            residuals=labels.copy(data=np.where(np.isinf(observed), np.nan, observed - fitted)),
            posterior=posterior,
            diagnostics=found.diagnostics,
            likelihood=likelihood,
            scale=scale,
        )

    def _cells(
        self, data: xr.DataArray, likelihood: str, scale: Scale
    ) -> tuple[dict[str, Any], np.ndarray, np.ndarray]:
        """The sampler's values by sex, age and year, and each age's origin and unit."""
        shape = (-1, *data.shape[-2:])
        exposure = _exposure(data) if likelihood == "poisson" else np.ones(data.shape)
        unknown = data.copy(data=np.isnan(data.values) | ~(exposure > 0))
        if (empty := unknown & unknown.all("year")).any():
            raise InputError(
                f"{describe(data)} is unknown in every year of an age group: {locate(empty)}. "
                "Use wider age groups, or a lower open age."
            )
        origin = np.zeros(data.shape[:-1]).reshape(shape[:2])
        unit = np.ones(origin.shape)
        if likelihood == "poisson":
            if scale != "log":
                raise InputError("The Poisson form works on logarithms: use likelihood='normal'.")
            if (data < 0).any():
                raise InputError(
                    f"{describe(data)} is negative at {locate(data < 0)}, and cannot be a count. "
                    "For net migration, use scale='identity'."
                )
            counts = (data.values * exposure).reshape(shape)
            return {"values": counts, "exposure": exposure.reshape(shape)}, origin, unit
        values = to_scale(data, scale, self.zeros).reshape(shape)
        if scale == "identity":
            origin, unit = np.nanmean(values, axis=2), np.nanstd(values, axis=2)
            values = (values - origin[..., None]) / np.where(unit > 0, unit, 1)[..., None]
        return {"values": values}, origin, unit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BayesianFit(Fit):
    """A fitted `BayesianLeeCarter`. Its ``parameters`` and ``fitted`` are posterior medians.

    Attributes
    ----------
    posterior : xarray.Dataset
        Draws of ``a``, ``b``, ``k``, ``drift`` (c), ``slope`` (φ), ``shock`` (the standard
        deviation of ξ), ``noise`` (σ), for two sexes ``correlation`` (ρ), and for fertility below
        15 or from 50 ``outer_noise``. With them, by age: the sign of the loading's prior
        (``direction``), and the ``origin`` and ``unit`` by which net migration was standardised.
    diagnostics : Diagnostics
    likelihood, scale : str
        The form that was fitted.
    """

    model: BayesianLeeCarter
    posterior: xr.Dataset
    diagnostics: Diagnostics
    likelihood: str
    scale: Scale

    @cached_property
    def in_sample(self) -> SimulatedForecast:
        """The observations as the model would replicate them, with cell and Poisson noise.

        The centre is ``fitted``.
        """
        rng = np.random.default_rng(0)
        values = self._noisy(self.posterior.k.values, rng)
        if self.likelihood == "poisson":
            exposure = _exposure(self.data)
            at_risk = np.where(exposure > 0, exposure, 1)
            values = np.where(exposure > 0, _events(values * at_risk, rng) / at_risk, values)
        return SimulatedForecast(with_years(self.data, values, self.data.year), self.fitted)

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        p = self.posterior
        shocks = rng.standard_normal((years.size, *p.shock.shape))
        if "correlation" in p:
            rho = p.correlation.values
            shocks[..., 1] = rho * shocks[..., 0] + np.sqrt(1 - rho**2) * shocks[..., 1]
        path = [p.k.values[..., -1]]
        for shock in shocks:
            path.append(p.drift.values + p.slope.values * path[-1] + p.shock.values * shock)
        values = self._noisy(np.stack(path[1:], axis=-1), rng)
        # Rates are forecast free of Poisson noise, which depends on an exposure not yet known.
        if self.likelihood == "poisson" and "exposure" not in self.data.coords:
            values = _events(values, rng)
        return SimulatedForecast(with_years(self.data, values, years))

    def _noisy(self, index: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Rates or expected counts for paths of the index, with fresh cell noise."""
        values = mean_surface(self.posterior, index)
        noise = self.posterior.noise.values[..., None] * self.posterior.unit.values
        highest = np.full(self.data.sizes["age"], np.inf)
        if "outer_noise" in self.posterior:
            outer = _outside_childbearing_span(self.data)
            unit = self.posterior.unit.values[..., outer]
            noise[..., outer] = self.posterior.outer_noise.values[..., None] * unit
            highest[outer] = np.nanmax(self.data.values)
        values += noise[..., None] * rng.standard_normal(values.shape)
        return np.minimum(from_scale(values, self.scale), highest[:, None])

    def _facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {"likelihood": self.likelihood}
        if "correlation" in self.parameters:
            facts["correlation of the sexes"] = float(self.parameters.correlation)
        return facts | self.diagnostics.facts()


def _outside_childbearing_span(data: xr.DataArray) -> np.ndarray:
    """Which age groups of mothers lie wholly outside 15–49, if there are others within it."""
    outside = (data.age.values + data.age_width.values <= 15) | (data.age.values >= 50)
    return outside & (data.name in ("fertility", "births") and not outside.all())


def _exposure(data: xr.DataArray) -> np.ndarray:
    exposure = exposure_of(data)
    return np.ones(data.shape) if exposure is None else exposure


def _events(means: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.where(means < _LARGEST_MEAN, rng.poisson(np.minimum(means, _LARGEST_MEAN)), means)


def mean_surface(posterior: xr.Dataset, index: np.ndarray) -> np.ndarray:
    """a_x + b_x k_t for each draw, in the data's own units."""
    unit = posterior.unit.values
    values = (unit * posterior.b.values)[..., None] * index[..., None, :]
    values += (posterior.origin.values + unit * posterior.a.values)[..., None]
    return values


def _labelled(
    draws: dict[str, np.ndarray], by_age: dict[str, np.ndarray], data: xr.DataArray
) -> xr.Dataset:
    series = data.dims[0] if data.ndim == 3 else "series"
    sexes, ages = by_age["unit"].shape
    variables: dict[str, Any] = {
        "a": (("draw", series, "age"), draws["a"]),
        "b": (("draw", series, "age"), draws["b"] / ages),
        "k": (("draw", series, "year"), draws["k"] * ages),
        "drift": (("draw", series), draws["drift"] * ages),
        "slope": (("draw", series), draws["slope"]),
        "shock": (("draw", series), draws["shock"] * ages),
        "noise": (("draw", series), draws["noise"][..., 0]),
    }
    variables |= {name: ((series, "age"), values) for name, values in by_age.items()}
    if draws["noise"].shape[-1] == 2:
        variables["outer_noise"] = (("draw", series), draws["noise"][..., 1])
    if sexes == 2:
        variables["correlation"] = ("draw", draws["correlation"])
    posterior = xr.Dataset(variables, data.drop_vars("exposure", errors="ignore").coords)
    return posterior if data.ndim == 3 else posterior.isel(series=0)

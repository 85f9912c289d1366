"""The thesis's fuzzy modelling method (FMM), and Koissi and Shapiro's as a special case."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.surface import SurfaceLike, as_surface
from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit, Model, require_choice
from fmm.models.forecast import Forecast, FuzzyForecast, Scale
from fmm.models.fuzzy_lee_carter import forecasting
from fmm.models.fuzzy_lee_carter.calibration import PRESETS, CalibratedFit
from fmm.models.fuzzy_lee_carter.clustering import Distance, classes, slope_dissimilarity
from fmm.models.fuzzy_lee_carter.estimation import Solver
from fmm.models.fuzzy_lee_carter.forecasting import Index
from fmm.models.fuzzy_lee_carter.fuzzification import Regressor
from fmm.models.fuzzy_lee_carter.levels import Term, combined, fit_term
from fmm.models.fuzzy_lee_carter.spreads import Spreads
from fmm.models.fuzzy_lee_carter.trends import MigrationTrend, Trend
from fmm.models.index import FORMS
from fmm.models.scale import Zeros, from_scale, natural_scale, to_scale


@dataclass(frozen=True, kw_only=True)
class FuzzyLeeCarter(Model):
    """The fuzzy Lee–Carter model ``Y_xt = A_x ⊕ B_x ⊗ K_t ⊕ C_xt`` (4.11).

    Y is the logarithm of a rate or a count, and all terms are symmetric triangular fuzzy numbers
    under the weakest t-norm. Level I is the country profile ``A ⊕ B ⊗ K``. Level II adds C, a
    term of the same form for each class of similar ages. The defaults are the thesis's.

    Parameters
    ----------
    levels : {1, 2}
    estimator : {"column-sums", "svd", "time"}
        Where the index comes from. The thesis describes the SVD and computed the column sums.
    h : float
        The least membership of an observation in its fuzzified value, from 0 to below 1.
    solver : {"exact", "nelder-mead", None}
        How the Diamond distance is minimised. With None the fuzzification's spreads are kept.
    p : float
        The dissimilarity allowed within a class of Level II, as a share of the largest.
    distance : {"difference", "reciprocal"}
        The distance of two slopes: the one behind the thesis's results, or the one that it prints.
    index, spread_index, cluster_index : str or IndexModel
        What forecasts the index of Level I, the spreads of all indices, and the indices of
        Level II: ``"select"``, ``"average"``, ``"M1"`` to ``"M6"``, or a model with its own
        priors. ``cluster_index`` may be a tuple with an entry for each class.
    start : {"fitted", "observed"}
        Whether the forecast sets out from the last fitted or the last observed values.
    trend : Trend, optional
        A rule for the forecast's centre, in place of the index models and ``start``. It sets out
        from the latest level, damps recent change, and keeps the sexes together.
    spreads : Spreads, optional
        Spreads from that rule's past errors out of sample, in place of the envelope of the fit's
        residuals. The cut at α then holds about 1 − α of outcomes. See `calibrated`.
    scale : {"log", "identity"}
        Net migration, which can be negative, needs ``"identity"``.
    zeros : float or "error"
        The events that a zero counts as before its logarithm is taken.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).mortality(sex="female", years=(1955, 1999), step=5)
    >>> fit = fmm.FuzzyLeeCarter().fit(rates)
    >>> fit.forecast(to=2024).center.year.values
    array([2000, 2005, 2010, 2015, 2020])
    """

    levels: int = 1
    estimator: Regressor = "column-sums"
    h: float = 0.0
    solver: Solver | None = "exact"
    p: float = 0.2
    distance: Distance = "difference"
    index: Index = "select"
    spread_index: Index = "select"
    cluster_index: Index | tuple[Index, ...] = "select"
    start: Literal["fitted", "observed"] = "fitted"
    trend: Trend | None = None
    spreads: Spreads | None = None
    scale: Scale = "log"
    zeros: Zeros = 0.5

    def __post_init__(self) -> None:
        require_choice("levels", self.levels, (1, 2))
        require_choice("estimator", self.estimator, get_args(Regressor))
        require_choice("solver", self.solver, (*get_args(Solver), None))
        require_choice("distance", self.distance, get_args(Distance))
        require_choice("start", self.start, ("fitted", "observed"))
        require_choice("scale", self.scale, get_args(Scale))
        for name in ("index", "spread_index", "cluster_index"):
            if isinstance(choice := getattr(self, name), str):
                require_choice(name, choice, ("select", "average", *FORMS))
        if not 0 <= self.h < 1:
            raise InputError(f"h must be at least 0 and below 1, not {self.h}.")
        if not 0 <= self.p <= 1:
            raise InputError(f"p must lie between 0 and 1, not {self.p}.")
        if not (isinstance(self.trend, Trend | None) and isinstance(self.spreads, Spreads | None)):
            raise InputError("trend and spreads take objects: see FuzzyLeeCarter.calibrated(...).")
        if self.spreads and not self.trend:
            raise InputError("spreads are learnt from the errors of a trend, so give a trend too.")
        if self.trend and self.scale != "log" and not isinstance(self.trend, MigrationTrend):
            raise InputError(f"{type(self.trend).__name__} needs scale='log'.")

    @classmethod
    def thesis(cls, component: str) -> Self:
        """The thesis's options for a component: one level, and two for migration."""
        return cls(
            levels=2 if component.endswith("migration") else 1, scale=natural_scale(component)
        )

    @classmethod
    def calibrated(cls, component: str) -> Self:
        """The options under which the cut at α holds about 1 − α of outcomes, out of sample.

        Fit both sexes in one call, so that their forecasts stay together.

        Examples
        --------
        >>> import fmm
        >>> rates = fmm.load("KEN", data=[]).mortality()
        >>> fmm.FuzzyLeeCarter.calibrated("mortality").fit(rates).forecast(to=2050)
        <JointForecast of mortality, 2030 to 2050 (sex: 2, age: 21, year: 3)>
        """
        require_choice("component", component, tuple(PRESETS))
        trend, spreads = PRESETS[component]
        scale = natural_scale(component)
        return cls(estimator="svd", solver=None, trend=trend, spreads=spreads, scale=scale)

    def fit(self, data: SurfaceLike) -> Fit:
        """Fit the model to values by age and year. A trend forecasts the sexes together."""
        data = as_surface(data)
        if self.trend is None or data.dims[:-2] not in ((), ("sex",)):
            return super().fit(data)
        plain = replace(self, trend=None, spreads=None).fit(data)
        return CalibratedFit.of(self, self.trend, plain)

    def _fit(self, data: xr.DataArray) -> FuzzyFit:
        values = to_scale(data, self.scale, self.zeros)
        options = self.estimator, self.h, self.solver
        profile = fit_term(values, np.arange(len(values)), *options)
        clusters: tuple[Term, ...] = ()
        if self.levels == 2:
            rest = values - profile.numbers.defuzzify()
            groups = classes(slope_dissimilarity(rest, self.distance), self.p)
            clusters = tuple(fit_term(rest, rows, *options) for rows in groups)
        centres = combined(profile.numbers, [term.numbers for term in clusters]).center
        return FuzzyFit(
            model=self,
            data=data,
            parameters=_labelled(data, profile, clusters),
            fitted=data.copy(data=from_scale(centres, self.scale)),
            residuals=data.copy(data=values - centres),
            profile=profile,
            clusters=clusters,
        )


@dataclass(frozen=True, kw_only=True)
class KoissiShapiro(FuzzyLeeCarter):
    """Koissi and Shapiro's fuzzy Lee–Carter model, the thesis's KSM.

    It fuzzifies by a straight line in time for each age (4.10), so its index is a line too, and
    goes on by its drift. The options are those of `FuzzyLeeCarter`.
    """

    estimator: Regressor = "time"
    index: Index = "M3"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FuzzyFit(Fit):
    """A fitted fuzzy Lee–Carter model.

    ``parameters`` holds the centres ``a, b, k`` and their spreads ``alpha, beta, delta``. Level II
    adds each age's ``cluster``, the centres ``d, g, r`` and their spreads ``lambda, gamma, tau``.
    """

    model: FuzzyLeeCarter
    profile: Term
    clusters: tuple[Term, ...]

    @property
    def numbers(self) -> FuzzyArray:
        """The fitted fuzzy numbers, on the model's scale."""
        return combined(self.profile.numbers, [term.numbers for term in self.clusters])

    @property
    def fuzzified(self) -> FuzzyArray:
        """The fuzzified observations that the fit aimed at, on the model's scale."""
        targets = [term.fuzzification.numbers for term in self.clusters]
        return combined(self.profile.fuzzification.numbers, targets)

    @property
    def in_sample(self) -> FuzzyForecast:
        """The fitted values with their α-cuts, in the shape of a forecast."""
        return FuzzyForecast.triangular(self.numbers, self.data, self.model.scale)

    def index_choices(self) -> pd.DataFrame:
        """The model that forecasts each index and each index's spread (Table 5.15)."""
        return forecasting.index_choices(self)

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> Forecast:
        return forecasting.forecast(self, years, rng)

    def _facts(self) -> dict[str, Any]:
        facts = {"mean spread": self.numbers.spread.mean()}
        return facts | ({"classes": len(self.clusters)} if self.clusters else {})


def _labelled(data: xr.DataArray, profile: Term, clusters: tuple[Term, ...]) -> xr.Dataset:
    """The terms' parameters under the thesis's names."""
    first = vars(profile.parameters)
    variables: dict[str, Any] = {name: ("age", first[name]) for name in ("a", "alpha", "b", "beta")}
    variables |= {name: ("year", first[name]) for name in ("k", "delta")}
    coords: dict[str, Any] = {
        n: data[n].variable for n in ("age", "age_width", "year", "year_width")
    }
    if clusters:
        second = [vars(term.parameters) for term in clusters]
        coords["class"] = np.arange(1, len(clusters) + 1)
        variables["cluster"] = "age", np.repeat(coords["class"], [t.rows.size for t in clusters])
        for name, like in {"d": "a", "lambda": "alpha", "g": "b", "gamma": "beta"}.items():
            variables[name] = "age", np.concatenate([term[like] for term in second])
        for name, like in {"r": "k", "tau": "delta"}.items():
            variables[name] = ("class", "year"), np.stack([term[like] for term in second])
    return xr.Dataset(variables, coords)

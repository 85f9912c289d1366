"""The thesis's fuzzy modelling method (FMM), and Koissi and Shapiro's as a special case."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import checked, require_choice, require_share
from fmm.demography.surface import COMPONENTS, SurfaceLike, as_surface, with_years
from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit, Model, Start, check_options
from fmm.models.forecast import FuzzyForecast, Scale
from fmm.models.fuzzy_lee_carter.calibration import PRESETS, CalibratedFit, Spreads
from fmm.models.fuzzy_lee_carter.clustering import Distance, classes, slope_dissimilarity
from fmm.models.fuzzy_lee_carter.estimation import FuzzyTerm, Regressor, Solver, combined, fit_term
from fmm.models.fuzzy_lee_carter.trends import MigrationTrend, MortalityTrend, Trend
from fmm.models.index import FORMS, Extrapolator, IndexModel
from fmm.models.scale import Zeros, from_scale, natural_scale, to_scale

Index = str | Extrapolator


def _require_index(option: str, index: object) -> None:
    if isinstance(index, str):
        require_choice(option, index, ("select", "average", *FORMS))
    elif not hasattr(index, "extrapolate"):
        raise InputError(
            f"{option} must be a name, an IndexModel or a FuzzyTimeSeries, not {index!r}."
        )


@dataclass(frozen=True, kw_only=True)
class FuzzyLeeCarter(Model):
    """The fuzzy Lee–Carter model ``Y_xt = A_x ⊕ B_x ⊗ K_t ⊕ C_xt`` (4.11).

    Y is the logarithm of a rate or a count, and all terms are symmetric triangular fuzzy numbers
    under the weakest t-norm. Level I is the country profile ``A ⊕ B ⊗ K``. Level II adds C, a
    term of the same form for each class of similar ages. The defaults are the thesis's.

    The fit's ``parameters`` are the centres ``a, b, k`` and their spreads ``alpha, beta, delta``.
    Level II adds each age's ``cluster``, the centres ``d, g, r`` and the spreads ``lambda, gamma,
    tau``. Without a ``trend``, the fit also has ``in_sample``, the fitted values with their
    cuts, and ``index_choices()``, a table of the models that forecast the indices.

    Parameters
    ----------
    levels : {1, 2}
        Level I alone, or both levels.
    estimator : {"column-sums", "svd", "time"}
        Where the index comes from. The thesis describes the SVD and computed the column sums.
    h : float
        The least membership of an observation in its fuzzified value, from 0 to below 1.
    solver : {"exact", "nelder-mead", "none"}
        How the Diamond distance is minimised. ``"none"`` keeps the fuzzification's spreads.
    p : float
        The dissimilarity allowed within a class of Level II, as a share of the largest.
    distance : {"difference", "reciprocal"}
        The distance of two slopes: the one behind the thesis's results, or the one that it prints.
    index, spread_index, cluster_index : str, IndexModel or FuzzyTimeSeries
        What forecasts the index of Level I, the spreads of all indices, and the indices of
        Level II: a ``choice`` of `IndexModel`, or a model with options of its
        own. ``cluster_index`` may be a tuple with an entry for each class.
    trend : optional
        A rule for the forecast's centre, in place of the index models and ``start``. It starts
        from the latest level, damps recent change, and keeps the sexes together.
    spreads : optional
        Spreads from that rule's past errors out of sample, in place of the envelope of the fit's
        residuals. The cut at α then holds about 1 − α of outcomes. `calibrated` sets
        both, and ``dataclasses.replace`` changes their constants.
    start, scale, zeros
        As in `Model`.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).mortality(sex="female", years=(1955, 1999), step=5)
    >>> fit = fmm.FuzzyLeeCarter().fit(rates)
    >>> fit.forecast(to=2024).center.year.values
    array([2000, 2005, 2010, 2015, 2020])
    """

    levels: int = checked(1, require_choice, (1, 2))
    estimator: Regressor = checked("column-sums", require_choice, Regressor)
    h: float = checked(0.0, require_share, below_one=True)
    solver: Solver = checked("exact", require_choice, Solver)
    p: float = checked(0.2, require_share)
    distance: Distance = checked("difference", require_choice, Distance)
    index: Index = checked("select", _require_index)
    spread_index: Index = checked("select", _require_index)
    cluster_index: Index | tuple[Index, ...] = "select"
    start: Start = "fitted"
    trend: Trend | None = None
    spreads: Spreads | None = None
    scale: Scale = "log"
    zeros: Zeros = 0.5

    def __post_init__(self) -> None:
        check_options(self)
        by_class = self.cluster_index
        for index in by_class if isinstance(by_class, tuple) else (by_class,):
            _require_index("cluster_index", index)
        if not (isinstance(self.trend, Trend | None) and isinstance(self.spreads, Spreads | None)):
            raise InputError("trend and spreads take objects: see FuzzyLeeCarter.calibrated(...).")
        if self.spreads and not self.trend:
            raise InputError("spreads are learnt from the errors of a trend, so give a trend too.")
        if self.trend and self.scale != "log" and not isinstance(self.trend, MigrationTrend):
            raise InputError(f"{type(self.trend).__name__} needs scale='log'.")

    @classmethod
    def thesis(cls, component: str) -> Self:
        """The thesis's options for a component: one level, and two for migration."""
        require_choice("component", component, COMPONENTS)
        return cls(
            levels=2 if component.endswith("migration") else 1, scale=natural_scale(component)
        )

    @classmethod
    def calibrated(cls, component: str) -> Self:
        """A damped trend with empirical intervals, given as α-cuts.

        The cut at α should hold about 1 − α of outcomes. No fuzzy spread, t-norm or index model
        reaches the forecast, and setting an option that has no effect on it gives a warning.
        Fit both sexes in one call, so that their forecasts stay together. The forecast can be
        sampled, with ``simulate``.

        Examples
        --------
        >>> import fmm
        >>> rates = fmm.load("KEN", data=[]).mortality()
        >>> fmm.FuzzyLeeCarter.calibrated("mortality").fit(rates).forecast(to=2050)
        <JointForecast of mortality, 2030 to 2050 (sex: 2, age: 21, year: 3)>
        """
        require_choice("component", component, COMPONENTS)
        trend, spreads = PRESETS[component]
        scale = natural_scale(component)
        return cls(estimator="svd", solver="none", trend=trend, spreads=spreads, scale=scale)

    def fit(self, data: SurfaceLike) -> Fit:
        """Fit the model to values by age and year. A trend forecasts the sexes together."""
        data = as_surface(data)
        if self.trend is None or data.dims[:-2] not in ((), ("sex",)):
            return super().fit(data)
        if data.name in COMPONENTS and not isinstance(self.trend, type(PRESETS[data.name][0])):
            raise InputError(
                f"{type(self.trend).__name__} does not suit {data.name}. "
                f"Use FuzzyLeeCarter.calibrated({data.name!r})."
            )
        self._warn_of_unused_options(self.trend)
        plain = replace(self, trend=None, spreads=None).fit(data)
        return CalibratedFit.of(self, self.trend, plain)

    def _warn_of_unused_options(self, trend: Trend) -> None:
        """Warn of options that were changed although the calibrated forecast ignores them."""
        if self.spreads is None:
            return
        unused = ["h", "solver", "index", "spread_index", "cluster_index", "start"]
        if not isinstance(trend, MortalityTrend):
            unused += ["levels", "estimator", "p", "distance"]
        elif self.levels == 1:
            unused += ["p", "distance"]
        preset = FuzzyLeeCarter.calibrated("mortality")
        if changed := [name for name in unused if getattr(self, name) != getattr(preset, name)]:
            warnings.warn(
                f"Setting {', '.join(changed)} has no effect on the calibrated forecast, which is "
                "a damped trend with intervals from past errors. FuzzyLeeCarter.thesis uses it.",
                stacklevel=3,
            )

    def _fit(self, data: xr.DataArray) -> FuzzyFit:
        values = to_scale(data, self.scale, self.zeros)
        options = self.estimator, self.h, self.solver
        profile = fit_term(values, np.arange(len(values)), *options)
        clusters: tuple[FuzzyTerm, ...] = ()
        if self.levels == 2:
            rest = values - profile.numbers.defuzzify()
            groups = classes(slope_dissimilarity(rest, self.distance), self.p)
            clusters = tuple(fit_term(rest, rows, *options) for rows in groups)
        centres = combined(profile.numbers, [term.numbers for term in clusters]).center
        parameters = _labelled(data, profile, clusters)
        return FuzzyFit._from_arrays(
            self,
            data,
            parameters,
            from_scale(centres, self.scale),
            values - centres,
            profile=profile,
            clusters=clusters,
        )


@dataclass(frozen=True, kw_only=True)
class KoissiShapiro(FuzzyLeeCarter):
    """Koissi and Shapiro's fuzzy Lee–Carter model, the thesis's KSM.

    It fuzzifies by a straight line in time for each age (4.10), so its index is a line too, and
    goes on by its drift. The options are those of `FuzzyLeeCarter`.

    Examples
    --------
    >>> rates = np.exp([[-4.0, -4.2, -4.4, -4.6], [-2.0, -2.1, -2.2, -2.3]])
    >>> KoissiShapiro().fit(rates).parameters.k.values.round(2)
    array([ 0.45,  0.15, -0.15, -0.45])
    """

    estimator: Regressor = "time"
    index: Index = "M3"


def _labelled(
    data: xr.DataArray, profile: FuzzyTerm, clusters: tuple[FuzzyTerm, ...]
) -> xr.Dataset:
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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FuzzyFit(Fit):
    """A fitted `FuzzyLeeCarter`, which names its ``parameters``."""

    model: FuzzyLeeCarter
    profile: FuzzyTerm
    clusters: tuple[FuzzyTerm, ...]

    @property
    def numbers(self) -> FuzzyArray:
        """The fitted fuzzy numbers, on the model's scale."""
        return combined(self.profile.numbers, [term.numbers for term in self.clusters])

    @property
    def in_sample(self) -> FuzzyForecast:
        """The fitted values with their α-cuts, in the shape of a forecast."""
        return FuzzyForecast.triangular(self.numbers, self.data, self.model.scale)

    def index_choices(self) -> pd.DataFrame:
        """The model that forecasts each index and each spread, and its probability (Table 5.15)."""
        rows = {}
        for number, (term, index) in enumerate(self._terms_with_models()):
            names = ("k", "delta") if number == 0 else (f"r{number}", f"tau{number}")
            series = (term.parameters.k, term.parameters.delta)
            models = (index, _extrapolator(self.model.spread_index))
            for name, values, model in zip(names, series, models, strict=True):
                if not isinstance(model, IndexModel):
                    rows[name] = (type(model).__name__, np.nan)
                elif np.ptp(values) == 0:
                    rows[name] = ("constant", np.nan)
                else:
                    summary = model.fit(values / self._index_unit()).summary()["value"]
                    rows[name] = (summary["chosen"], summary["probability"])
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["model", "probability"])
        return table.rename_axis("series")

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> FuzzyForecast:
        """Forecast each term's index and the index's spread, and add up the terms."""
        unit, spreads = self._index_unit(), _extrapolator(self.model.spread_index)
        values = []
        for term, index in self._terms_with_models():
            k = unit * index.extrapolate(term.parameters.k / unit, years.size, rng)
            delta = unit * spreads.extrapolate(term.parameters.delta / unit, years.size, rng)
            values.append(term.at(k, np.maximum(delta, 0)))
        numbers = combined(values[0], values[1:])
        if self.model.start == "observed":
            numbers = numbers + self.residuals.values[:, -1:]
        return FuzzyForecast.triangular(
            numbers, with_years(self.data, numbers.center, years), self.model.scale
        )

    def _terms_with_models(self) -> list[tuple[FuzzyTerm, Extrapolator]]:
        given = self.model.cluster_index
        by_class = given if isinstance(given, tuple) else (given,) * len(self.clusters)
        if self.clusters and len(by_class) != len(self.clusters):
            raise InputError(
                f"cluster_index names {len(by_class)} models for {len(self.clusters)} classes."
            )
        pairs = [(self.profile, self.model.index), *zip(self.clusters, by_class, strict=False)]
        return [(term, _extrapolator(index)) for term, index in pairs]

    def _index_unit(self) -> float:
        """The divisor that puts the index on the scale of its priors, meant for logarithms.

        Counts have no scale of their own, so their index is measured in its standard deviations.
        """
        return 1.0 if self.model.scale == "log" else float(self.profile.parameters.k.std()) or 1.0

    def _facts(self) -> dict[str, Any]:
        facts = {"mean spread": self.numbers.spread.mean()}
        return facts | ({"classes": len(self.clusters)} if self.clusters else {})


def _extrapolator(index: Index) -> Extrapolator:
    return IndexModel(choice=index) if isinstance(index, str) else index

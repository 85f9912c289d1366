"""How far FMM's forecast moves when one of its choices is changed and the others stay."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.surface import future_years
from fmm.errors import RepairWarning
from fmm.evaluation.scores import mape, score
from fmm.models.forecast import Forecast
from fmm.models.fuzzy_lee_carter.model import FuzzyFit, FuzzyLeeCarter
from fmm.models.index import FORMS, IndexModel, IndexPriors
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.measures import objective_of

#: The choice and the setting of the run that changes nothing.
BASELINE = "None", "defaults"
#: Changes below this many per cent are rounding error.
NEGLIGIBLE = 0.005

PRIORS = {
    "vague precision": IndexPriors(precision_shape=0.001, precision_rate=0.001),
    "constants within ±20": IndexPriors(constant_sd=10),
    "φ and θ near 0.5": IndexPriors(arma_sd=0.2),
    "equal model weights": IndexPriors(models=(1,) * len(FORMS)),
}


@dataclass(frozen=True, eq=False)
class _Run:
    """All that goes into one forecast."""

    model: FuzzyLeeCarter
    data: xr.DataArray
    years: np.ndarray
    level: float
    seed: int

    def using(self, **options: Any) -> "_Run":
        return replace(self, model=replace(self.model, **options))

    @cached_property
    def fit(self) -> FuzzyFit:
        return cast(FuzzyFit, self.model.fit(self.data))

    @cached_property
    def forecast(self) -> Forecast:
        return self.fit.forecast(int(self.years[-1]), seed=self.seed).sel(year=self.years)

    @cached_property
    def width(self) -> float:
        """The mean width of the cut, on the model's scale."""
        lower, upper = (end.values for end in self.forecast.interval(self.level))
        return float(np.mean(np.log(upper / lower) if self.model.scale == "log" else upper - lower))

    def gap(self, reference: xr.DataArray, other: xr.DataArray) -> float:
        """The MAPE. Net migration passes through zero, so its unit is the window's mean cell."""
        reference, other = xr.align(reference, other)
        if self.model.scale == "log":
            return mape(reference, other)
        return float(100 * abs(other - reference).mean() / abs(self.data).mean())


def sensitivity(holdouts: Iterable[Holdout], sex: str = "female") -> pd.DataFrame:
    """Forecast each component again with one choice changed at a time.

    A choice that cannot matter is left out: p and the slope distance with one level, the
    treatment of zeros where there are none, and a window of fewer than three periods.

    Returns
    -------
    pandas.DataFrame
        A row for each ``component``, ``choice`` and ``setting``, the first of them `BASELINE`.

        ``centre``, ``width``
            The centre's mean distance from the baseline's, and the change in the cut's mean width
            on the model's scale, in per cent.
        ``fit``, ``error``, ``coverage``
            The error in the window, and the error and coverage on the later years, in per cent.
        ``objective``, ``delta``, ``classes``
            Level I's Diamond distance and mean δ_t, and the number of classes of Level II.

    Examples
    --------
    >>> import fmm
    >>> from fmm_book.papers.thesis.windows import compare
    >>> runs = sensitivity([compare(fmm.load("KEN", data=[]), "fertility", fit_from=1980)])
    >>> runs.query("setting == 'h = 0.5'")[["centre", "width"]].round().values
    array([[  0., 100.]])
    """
    rows = []
    for one in holdouts:
        pick = one.sexes.get(sex) or next(iter(one.sexes.values()))
        data, outcome = one.train.sel(pick), one.test.sel(pick)
        years = future_years(data, one.horizon)
        base = _Run(one.thesis(), data, years, one.level, one.seed)
        rows.append(_row(*BASELINE, base, base, outcome))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RepairWarning)  # The baseline has declared them.
            rows += [_row(*change, base, outcome) for change in _changes(base)]
    return pd.DataFrame(rows)


def largest_effects(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Each choice's largest change of ``"centre"`` or ``"width"``, up or down, by component.

    The choices are ranked by the mean over the components to which they apply, largest first.
    """
    changed = runs[runs.choice != BASELINE[0]]
    sizes = changed[measure].abs().where(lambda size: ~(size < NEGLIGIBLE), 0)
    table = sizes.groupby([changed.choice, changed.component], sort=False).max().unstack()
    order = table.mean(axis=1).sort_values(ascending=False, kind="stable").index
    return table.loc[order, runs.component.unique()]


def settings(runs: pd.DataFrame) -> pd.Series:
    """The settings that were tried, by choice."""
    changed = runs[runs.choice != BASELINE[0]].drop_duplicates(["choice", "setting"])
    return changed.groupby("choice", sort=False).setting.agg("; ".join).rename("tried")


def of_choice(runs: pd.DataFrame, *choices: str) -> pd.DataFrame:
    """The runs of these choices beside their baselines, by component and setting."""
    concerned = runs.component.isin(runs.component[runs.choice.isin(choices)])
    rows = runs[concerned & runs.choice.isin([BASELINE[0], *choices])]
    return rows.set_index(["component", "setting"]).drop(columns="choice")


def _changes(base: _Run) -> Iterator[tuple[str, str, _Run]]:
    """Each choice and setting, with its run."""
    data, periods = base.data, base.data.sizes["year"]
    yield "Estimator", "singular vectors", base.using(estimator="svd")
    for h in (0.25, 0.5):
        yield "Membership h", f"h = {h}", base.using(h=h)
    yield "Solver", "Nelder–Mead", base.using(solver="nelder-mead")
    yield "Solver", "no solver", base.using(solver="none")
    if base.model.levels == 2:
        for p in (0.0, 0.4, 0.6, 0.8, 1.0):
            yield "Proportion p", f"p = {p:g}", base.using(p=p)
        yield "Slope distance", "reciprocal slopes", base.using(distance="reciprocal")
    yield "Index model", "average of the six", _indexed(base, IndexModel(choice="average"))
    for name in ("M1", "M2", "M3"):
        yield "Index model", FORMS[name].title, base.using(index=name)
    for name, priors in PRIORS.items():
        yield "Index priors", name, _indexed(base, IndexModel(priors=priors))
    yield "Starting rates", "observed starting rates", base.using(start="observed")
    windows = {
        "first third left out": slice(periods // 3, None),
        "last period left out": slice(-1),
    }
    for name, kept in windows.items():
        if (shorter := data.isel(year=kept)).sizes["year"] >= base.model.min_periods:
            yield "Fitting window", name, replace(base, data=shorter)
    if base.model.scale == "log" and (data == 0).any():
        for events in (0.1, 1.0):
            yield "Treatment of zeros", f"zero = {events:g} event", base.using(zeros=events)
    for alpha in (0.0, 0.05, 0.2):
        if not np.isclose(base.level, 1 - alpha):
            yield "Cut α", f"α = {alpha:g}", replace(base, level=1 - alpha)
    yield "Random seed", "the next seed", replace(base, seed=base.seed + 1)


def _indexed(base: _Run, model: IndexModel) -> _Run:
    return base.using(index=model, spread_index=model, cluster_index=model)


def _row(choice: str, setting: str, run: _Run, base: _Run, outcome: xr.DataArray) -> dict[str, Any]:
    scored = bool(outcome.notnull().any())
    return {
        "component": base.data.name,
        "choice": choice,
        "setting": setting,
        "centre": base.gap(base.forecast.center, run.forecast.center),
        "width": 100 * (run.width / base.width - 1) if base.width else np.nan,
        "fit": base.gap(run.data, run.fit.fitted),
        "error": base.gap(outcome, run.forecast.center) if scored else np.nan,
        "coverage": score(run.forecast, outcome, level=run.level).coverage.item()
        if scored
        else np.nan,
        "objective": objective_of(run.fit.profile),
        "delta": float(run.fit.profile.parameters.delta.mean()),
        "classes": len(run.fit.clusters),
    }

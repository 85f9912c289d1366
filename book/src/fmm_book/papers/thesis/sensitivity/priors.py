"""How much the Bayesian forecast owes to its priors: the design behind the thesis's Table 5.18."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from itertools import product
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.surface import SurfaceLike, as_surface, describe, future_years, last_year
from fmm.errors import InputError
from fmm.evaluation.scores import coverage, mape
from fmm.models.bayes.lee_carter import BayesianFit, BayesianLeeCarter, Priors
from fmm.models.bayes.sampling import MIN_ESS
from fmm.models.forecast import SimulatedForecast
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.sensitivity.importance import log_prior, smoothed_weights

FACTORS = (0.1, 1.0, 10.0)
PARAMETERS = ("a", "b", "k", "drift")
SERIES = ["component", "sex"]
MAX_PARETO_K = 0.7
#: Paths for each posterior draw, so that the widths differ by their priors more than by chance.
PATHS = 5


def prior_sensitivity(
    data: SurfaceLike,
    observed: SurfaceLike,
    *,
    model: BayesianLeeCarter | None = None,
    factors: Sequence[float] = FACTORS,
    level: float = 0.95,
) -> pd.DataFrame:
    """Score the forecast under every combination of factors on four prior variances.

    A setting borrows the draws of an earlier fit, with Pareto-smoothed importance weights, if
    their k is at most 0.7 and they leave an effective 400 draws. Otherwise it is fitted anew.

    Parameters
    ----------
    data, observed : surface
        The years to fit, and the later years to score on.
    model : BayesianLeeCarter, optional
        The options other than the priors.
    factors : sequence of float
        The levels of each variance, as multiples of the default. Three make 81 settings.
    level : float

    Returns
    -------
    pandas.DataFrame
        A row for each setting and sex: the factors ``a``, ``b``, ``k`` and ``drift``; ``sex``;
        ``coverage`` (%), mean ``width`` and ``mape`` (%); ``pareto_k``, which for a setting that
        was fitted is that of the best weights refused; and ``refitted``.
    """
    data, observed = as_surface(data), as_surface(observed)
    if not len(factors) or not 0 < level < 1:
        raise InputError("Give at least one factor, and a level between 0 and 1.")
    if not np.isin(observed.year, future_years(data, last_year(observed))).any():
        raise InputError("No observation falls in the years of the forecast.")
    grid = product(sorted(set(factors)), repeat=len(PARAMETERS))
    settings = [Priors(**dict(zip(PARAMETERS, values, strict=True))) for values in grid]
    # Fit the middle of the design first, and then the settings that differ from it the least.
    settings.sort(key=lambda priors: np.abs(np.log(list(asdict(priors).values()))).sum().round(9))

    fits: list[_ReusableFit] = []
    rows = []
    for priors in settings:
        offers = [(fit, *fit.weights(priors)) for fit in fits]
        usable = [offer for offer in offers if offer[2] <= MAX_PARETO_K]
        best = max(usable, key=lambda offer: _effective_draws(offer[1]), default=None)
        refitted = best is None or _effective_draws(best[1]) < MIN_ESS
        if best is None or refitted:
            fits.append(
                _ReusableFit(replace(model or BayesianLeeCarter(), priors=priors), data, observed)
            )
            refused = min((offer[2] for offer in offers), default=np.nan)
            best = (fits[-1], fits[-1].weights(priors)[0], refused)
        fit, weights, pareto_k = best
        rows += [
            asdict(priors) | scores | {"pareto_k": pareto_k, "refitted": refitted}
            for scores in fit.scores(weights, level)
        ]
    return pd.DataFrame(rows).sort_values([*PARAMETERS, "sex"], ignore_index=True)


def run_design(holdouts: Iterable[Holdout]) -> pd.DataFrame:
    """`prior_sensitivity` for each component, fitted to its window and scored on later years.

    The table gains the columns ``component``, and ``fuzzy_coverage`` and ``fuzzy_width`` for the
    forecast of the method ``thesis``.
    """
    tables = []
    for one in holdouts:
        if not one.test.size:
            raise InputError(
                f"{describe(one.observed)} has no year after {one.fit_until} to score."
            )
        model = BayesianLeeCarter(seed=one.seed)
        table = prior_sensitivity(one.train, one.test, model=model, level=one.level)
        fuzzy = one.scores({"FMM": one.forecast("thesis")}).xs("FMM", level="method")
        beside = fuzzy[["coverage", "width"]].add_prefix("fuzzy_")
        if "sex" not in one.train.dims:
            beside = beside.set_axis(table.sex.unique())
        by_sex = table.sort_values("sex", kind="stable")
        tables.append(by_sex.assign(component=one.component).join(beside, on="sex"))
    return pd.concat(tables, ignore_index=True)


def extremes(design: pd.DataFrame) -> pd.DataFrame:
    """Table 5.18, from `run_design`: each series' narrowest and widest interval.

    ``wider`` is the percentage by which the Bayesian interval exceeds the fuzzy one.
    """
    widths = design.groupby(SERIES).width
    ends = {"narrowest": design.loc[widths.idxmin()], "widest": design.loc[widths.idxmax()]}
    table = pd.concat([rows.assign(interval=name) for name, rows in ends.items()])
    table["wider"] = 100 * (table.width / table.fuzzy_width - 1)
    return table.set_index([*SERIES, "interval"]).sort_index()[["coverage", "width", "wider"]]


def effects(design: pd.DataFrame) -> pd.DataFrame:
    """The mean width at each factor (columns) of each prior (rows), in per cent above the mean."""
    relative = 100 * (design.width / design.groupby(SERIES).width.transform("mean") - 1)
    return pd.DataFrame({name: relative.groupby(design[name]).mean() for name in PARAMETERS}).T


def _effective_draws(weights: np.ndarray) -> float:
    return float(1 / (weights**2).sum())


class _ReusableFit:
    """One posterior sample, reused for nearby priors by importance sampling."""

    def __init__(
        self, model: BayesianLeeCarter, data: xr.DataArray, observed: xr.DataArray
    ) -> None:
        self.fit = cast(BayesianFit, model.fit(data))
        self.density = log_prior(cast(Priors, model.priors), self.fit)
        rng = np.random.default_rng(model.seed)
        forecasts = [self.fit.forecast(last_year(observed), seed=rng) for _ in range(PATHS)]
        paths = xr.concat([cast(SimulatedForecast, one).draws for one in forecasts], "draw")
        paths, outcome = xr.align(paths, observed)
        self.sexes = np.atleast_1d(paths.coords.get("sex", "total")).tolist()
        self.outcome = outcome.transpose(*paths.dims[1:]).values.reshape(len(self.sexes), -1)
        values = paths.values.reshape(len(paths), -1).T
        order = values.argsort(axis=1)
        self.values, self.draw = np.take_along_axis(values, order, axis=1), order % model.draws

    def weights(self, priors: Priors) -> tuple[np.ndarray, float]:
        return smoothed_weights(log_prior(priors, self.fit) - self.density)

    def scores(self, weights: np.ndarray, level: float) -> Iterator[dict[str, object]]:
        below = np.cumsum(weights[self.draw], axis=1) / PATHS
        shares = ((1 - level) / 2, 0.5, (1 + level) / 2)
        places = np.stack([(below[:, :-1] < share).sum(axis=1) for share in shares], axis=1)
        quantiles = np.take_along_axis(self.values, places, axis=1).reshape(*self.outcome.shape, 3)
        for sex, cells, outcome in zip(self.sexes, quantiles, self.outcome, strict=True):
            # As in `fmm.score`, a missing outcome counts for the width alone.
            lower, center, upper = cells.T
            yield {
                "sex": sex,
                "coverage": coverage(outcome, lower, upper),
                "width": (upper - lower).mean(),
                "mape": mape(outcome, center),
            }

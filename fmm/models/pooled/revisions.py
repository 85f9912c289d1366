"""The error of a forecast's starting values, which later estimates revise."""

import numpy as np
import xarray as xr

from fmm.demography.surface import midpoints
from fmm.models.pooled import constants
from fmm.models.pooled.ages import age_scores, interpolate


def is_estimate(data: xr.DataArray) -> bool:
    """Whether values are open to revision, as all are but an office's own detailed counts."""
    if "World Population Prospects" in data.attrs.get("publisher", ""):
        return True
    if data.name == "population":
        return bool(np.median(data.age_width.values) > 1)
    return "exposure" not in data.coords


def revisions(name: str, at: float, draws: int, rng: np.random.Generator) -> np.ndarray:
    """A column of revisions: evenly spaced quantiles of a Laplace distribution, in random order."""
    shares = 2 * (rng.permutation(draws)[:, None] + 0.5) / draws - 1
    return -interpolate(constants.REVISIONS[name], at) * np.sign(shares) * np.log1p(-np.abs(shares))


def revised_population(
    base: xr.DataArray, life_expectancy: float, draws: int, rng: np.random.Generator
) -> xr.DataArray:
    """Paths of what an estimated population may turn out to have been, by sex and age.

    Revisions are smaller where women's ``life_expectancy`` is higher, as statistics are better.
    """
    usual = interpolate(constants.REVISIONS["age group"], life_expectancy)
    # A normal score times the root of an exponential variable has a Laplace distribution.
    size = np.sqrt(2 * usual * np.abs(revisions("age group", life_expectancy, draws, rng)))
    by_age = interpolate(constants.REVISION_BY_AGE, midpoints(base))[:, None]
    errors = size[..., None, None] * by_age * age_scores(base, np.empty(0), draws, rng)
    people = base.values * np.exp(errors.clip(-1.5, 1.5))
    totals = base.values.sum() * np.exp(revisions("total", life_expectancy, draws, rng))
    people *= totals[..., None, None] / people.sum(axis=(1, 2, 3), keepdims=True)
    return base.expand_dims(draw=draws).copy(data=people)

"""The error of a forecast's starting values, which later estimates revise."""

import numpy as np
import xarray as xr

from fmm.demography.surface import midpoints
from fmm.models.pooled.ages import age_scores

#: The mean absolute revision of a last estimate, at two or more values of what it depends on.
#: `fmm_book.papers.skill.revisions` measures them between two of the UN's revisions.
REVISIONS = {
    "fertility": {1.5: 0.02, 3: 0.04, 6: 0.04},
    "life-expectancy": {55: 2.0, 75: 1.0, 83: 0.2},
    "gap": {55: 0.8, 75: 0.8, 83: 0.2},
    "total": {55: 0.035, 75: 0.025, 83: 0.01},
    "age group": {55: 0.04, 75: 0.03, 83: 0.01},
    "by age": {0: 1.0, 60: 1.0, 100: 5.0},
}


def is_estimate(data: xr.DataArray) -> bool:
    """Whether values are open to revision, as all are but an office's own detailed counts."""
    if "World Population Prospects" in data.attrs.get("publisher", ""):
        return True
    if data.name == "population":
        return bool(np.median(data.age_width.values) > 1)
    return "exposure" not in data.coords


def mean_revision(name: str, at: np.ndarray | float) -> np.ndarray:
    """The mean absolute revision in ``REVISIONS``, interpolated."""
    return np.interp(at, list(REVISIONS[name]), list(REVISIONS[name].values()))


def revisions(name: str, at: float, draws: int, rng: np.random.Generator) -> np.ndarray:
    """A column of revisions: evenly spaced quantiles of a Laplace distribution, in random order."""
    shares = 2 * (rng.permutation(draws)[:, None] + 0.5) / draws - 1
    return -mean_revision(name, at) * np.sign(shares) * np.log1p(-np.abs(shares))


def revised_population(
    base: xr.DataArray, life_expectancy: float, draws: int, rng: np.random.Generator
) -> xr.DataArray:
    """Paths of what an estimated population may turn out to have been, by sex and age.

    Revisions are smaller where women's ``life_expectancy`` is higher, as statistics are better.
    """
    ages = midpoints(base)
    size = revisions("age group", life_expectancy, draws, rng)[..., None, None]
    # A normal score times the root of an exponential variable has a Laplace distribution.
    size = np.sqrt(2 * np.abs(size) * mean_revision("age group", life_expectancy))
    errors = (
        size * mean_revision("by age", ages)[:, None] * age_scores(base, np.empty(0), draws, rng)
    )
    people = base.values * np.exp(errors.clip(-1.5, 1.5))
    totals = base.values.sum() * np.exp(revisions("total", life_expectancy, draws, rng))
    people *= totals[..., None, None] / people.sum(axis=(1, 2, 3), keepdims=True)
    return base.expand_dims(draw=draws).copy(data=people)

"""A step driven by a few summary assumptions, as section 2.4 of the thesis sets it out.

A planner assumes a life expectancy, a total fertility and a total rate of migration, and borrows
their age patterns. The arrays are laid out as in `fmm.demography.cohort`.
"""

import numpy as np
from numpy.typing import ArrayLike

from fmm.demography.cohort import SEX_RATIO, Step, birth_shares, migrant_survival, survivors
from fmm.errors import InputError


def fertility_for(total: ArrayLike, pattern: ArrayLike, step: int = 5) -> np.ndarray:
    """Birth rates with this total fertility, in proportion to ``pattern`` (2.84).

    Examples
    --------
    >>> fertility_for(2.0, [0, 1, 3, 0])
    array([0. , 0.1, 0.3, 0. ])
    """
    return _distribute(total, pattern) / step


def migration_for(total: ArrayLike, pattern: ArrayLike) -> np.ndarray:
    """Net migration rates by age that sum to ``total``, in proportion to ``pattern`` (2.81)."""
    return _distribute(total, pattern)


def advance_by_rates(
    population: ArrayLike,
    survival: ArrayLike,
    fertility: ArrayLike,
    migration_rates: ArrayLike = 0.0,
    *,
    step: int = 5,
    sex_ratio: float = SEX_RATIO,
) -> Step:
    """One step by equations 2.80–2.91 and 2.101–2.103.

    It differs from `advance` in two ways. Migration is a rate per survivor over the step, not a
    count. And the mothers are the geometric mean of the women at the step's two ends, before
    migration, so that the step is not linear and has no Leslie matrix.
    """
    population, survival, rates = map(np.asarray, (population, survival, migration_rates))
    if (rates < -1).any():
        raise InputError("A net migration rate below −1 would remove more than the whole cohort.")
    stayers = survivors(population, survival)
    mothers = np.sqrt(population * stayers)[..., 0, :]
    births = step * np.vecdot(mothers, fertility)[..., None] * birth_shares(sex_ratio)
    stayers[..., 0] = births * survival[..., 0]
    change = stayers * rates
    after = stayers + change
    migrants = (change / migrant_survival(survival)).sum(axis=-1)
    growth = after.sum(axis=-1) - population.sum(axis=-1)
    return Step(after, births, births - growth + migrants, migrants)


def _distribute(total: ArrayLike, pattern: ArrayLike) -> np.ndarray:
    pattern = np.asarray(pattern, dtype=float)
    whole = pattern.sum(axis=-1, keepdims=True)
    if not whole.all():
        raise InputError("An age pattern that sums to zero cannot share out a total.")
    return np.asarray(total)[..., None] * pattern / whole

"""The cohort-component step in fuzzy arithmetic (section 4.4 of the thesis).

The arrays are laid out as in `fmm.demography.cohort`, with the α-cuts on a first axis. A cut of a
sum or a product depends only on the same cut of its terms, so each is carried through alone.
"""

import numpy as np

from fmm.demography.cohort import birth_shares, migrant_survival
from fmm.fuzzy import FuzzyArray
from fmm.fuzzy.numbers import Norm


def advance_fuzzy(
    population: FuzzyArray,
    survival: FuzzyArray,
    fertility: FuzzyArray,
    migration: FuzzyArray,
    *,
    step: int,
    sex_ratio: float,
    norm: Norm,
) -> FuzzyArray:
    """The population after one step (4.35 and 4.36). Its centre is that of `advance`.

    Products are those of the weakest t-norm, and sums those of ``norm``. No end falls below zero.
    """
    ages = np.arange(population.shape[-1])
    alive = survival[..., 1:] * population
    after = (alive[..., ages - 1] * (ages > 0)).add(alive * (ages == ages[-1]), norm=norm)
    after = after.add(survival.transform(migrant_survival) * migration, norm=norm)
    women = population.add(_not_negative(after), norm="minimum")[..., 0, :] * 0.5
    births = (fertility * women).sum(-1, norm=norm)[..., None, None] * step
    newborn = births * birth_shares(sex_ratio)[:, None] * survival[..., :1]
    return _not_negative(after.add(newborn * (ages == 0), norm=norm))


def _not_negative(number: FuzzyArray) -> FuzzyArray:
    return number.transform(lambda end: np.maximum(end, 0))

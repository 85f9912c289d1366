"""One seed for work that draws in several places."""

from dataclasses import fields, replace

import numpy as np

from fmm._options import Seed, require_count
from fmm.models.base import Model


def integer_seed(seed: Seed) -> int:
    """A number from which separate streams can be derived. A generator supplies one."""
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**32))
    require_count("seed", seed, 0, 2**63 - 1)
    return int(seed)


def seeded(model: Model, seed: int) -> Model:
    """The model with this seed, if its fit draws at random as a sampler's does."""
    options = {field.name: seed for field in fields(model) if field.name == "seed"}
    return replace(model, **options)

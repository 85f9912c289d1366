"""The priors of the Bayesian Lee–Carter model that the thesis's sensitivity analysis varies."""

from dataclasses import asdict, dataclass

import numpy as np

from fmm.errors import InputError
from fmm.models.forecast import Scale

#: The prior median of the shock to the average age group: a tenth on logarithms, and half a
#: standard deviation for net migration.
SHOCK = {"log": 0.1, "identity": 0.5}


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The factors on four prior variances that `BayesianLeeCarter` explains."""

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

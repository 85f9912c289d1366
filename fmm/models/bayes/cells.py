"""The Poisson–lognormal likelihood: a count is Poisson, and its log rate is normal about a mean.

A cell's own log rate is sampled in standard deviations from where its count and the mean together
put it, which suits a count of 0 as well as one of 99. For larger counts, and for values with no
count behind them, it integrates out.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import digamma, polygamma

#: From this count up, a cell's likelihood is taken as normal in the log rate, with its exact mean
#: and variance. Its skewness is then at most about 0.1.
LARGE_COUNT = 100


class Cells(NamedTuple):
    """Observations of any shape. An unknown cell has a ``value`` of NaN.

    ``value`` and ``variance`` are the mean and variance of the log rate that the cell's own
    observation implies.
    """

    value: np.ndarray
    variance: np.ndarray
    events: np.ndarray
    exposure: np.ndarray

    @classmethod
    def gaussian(cls, values: np.ndarray) -> Self:
        """Values that are observed with the cell noise alone."""
        shape = values.shape
        return cls(values, np.zeros(shape), np.full(shape, np.inf), np.ones(shape))

    @classmethod
    def poisson(cls, counts: np.ndarray, exposure: np.ndarray) -> Self:
        """Counts of events. A cell with no exposure tells nothing."""
        exposure = np.where(exposure > 0, exposure, np.nan)
        events = np.fmax(counts, 0.5)
        value = np.where(np.isnan(counts), np.nan, digamma(events) - np.log(exposure))
        return cls(value, polygamma(1, events), counts, exposure)

    def flat(self) -> tuple[tuple[np.ndarray, ...], dict[str, np.ndarray]]:
        """The known cells' place on each axis, small counts first, and their data for `observe`."""
        known = np.isfinite(self.value)
        small = known & (self.events < LARGE_COUNT)
        places = tuple(np.vstack([np.argwhere(small), np.argwhere(known & ~small)]).T)
        return places, {
            "value": self.value[places],
            "variance": self.variance[places],
            "count": self.events[small],
            "expected": self.exposure[small] * np.exp(self.value[small]),
        }


def observe(data: Any, mean: Any, noise: Any) -> None:
    """Declare that the cells of `Cells.flat` lie about ``mean`` with the deviation ``noise``."""
    import pymc as pm
    import pytensor.tensor as pt

    gap, spread = data.value - mean, noise**2 + data.variance
    pm.Potential("cells", -0.5 * (gap**2 / spread + pt.log(spread)))

    # For a small count, exchange the normal stand-in above for the Poisson likelihood itself.
    small = data.count.shape[0]
    own = data.variance[:small]
    share = own / spread[:small]
    offset = pt.sqrt(own * (1 - share)) * pm.Normal("cell", shape=small) - share * gap[:small]
    poisson = data.count * offset - data.expected * pt.exp(offset)
    pm.Potential("counts", poisson + 0.5 * offset**2 / own)


def whitening(information: np.ndarray) -> np.ndarray:
    """The basis in which a normal posterior with this precision matrix is standard."""
    values, vectors = np.linalg.eigh(information)
    return (vectors / np.sqrt(values)) @ vectors.T

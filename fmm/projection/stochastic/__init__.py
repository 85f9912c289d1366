"""The stochastic forecast of Alho's program PEP, as Yanulevskaya (2006) describes it."""

from fmm.projection.stochastic.assumptions import Fertility, JumpOff, Migration, Mortality
from fmm.projection.stochastic.model import StochasticFit, StochasticModel
from fmm.projection.stochastic.paths import Paths, chance

__all__ = [
    "Fertility",
    "JumpOff",
    "Migration",
    "Mortality",
    "Paths",
    "StochasticFit",
    "StochasticModel",
    "chance",
]

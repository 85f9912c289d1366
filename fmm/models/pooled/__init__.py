"""The method ``pooled``: levels forecast by what all countries did, and ages that follow them."""

from fmm.demography.surface import COMPONENTS
from fmm.models.base import Method, Model
from fmm.models.fuzzy_lee_carter import FuzzyLeeCarter
from fmm.models.pooled.fit import PooledFit
from fmm.models.pooled.model import LEVELS_OF, Pooled


def _pooled(component: str) -> Model:
    """The pool holds no gross flows, so immigration or emigration alone is ``calibrated``."""
    if component in LEVELS_OF:
        return Pooled(component=component)
    return FuzzyLeeCarter.calibrated(component)


METHODS = {"pooled": Method(COMPONENTS, _pooled)}

__all__ = ["LEVELS_OF", "METHODS", "Pooled", "PooledFit"]

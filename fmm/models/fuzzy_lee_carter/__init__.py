"""The fuzzy Lee–Carter family: chapter 4 of the thesis, a module for each of its phases."""

from fmm.demography.surface import COMPONENTS
from fmm.models.base import Method
from fmm.models.fuzzy_lee_carter.model import FuzzyFit, FuzzyLeeCarter, KoissiShapiro
from fmm.models.scale import natural_scale

METHODS = {
    "thesis": Method(COMPONENTS, FuzzyLeeCarter.thesis),
    "calibrated": Method(COMPONENTS, FuzzyLeeCarter.calibrated),
    "koissi-shapiro": Method(COMPONENTS, lambda name: KoissiShapiro(scale=natural_scale(name))),
}

__all__ = ["METHODS", "FuzzyFit", "FuzzyLeeCarter", "KoissiShapiro"]

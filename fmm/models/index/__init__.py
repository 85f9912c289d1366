"""The six Bayesian time series models that carry an index into the future."""

from fmm.models.index.model import Extrapolator, IndexFit, IndexModel
from fmm.models.index.posterior import FORMS, IndexPriors

__all__ = ["FORMS", "Extrapolator", "IndexFit", "IndexModel", "IndexPriors"]

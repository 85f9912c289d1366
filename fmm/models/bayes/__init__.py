"""Bayesian models and their samplers."""

from fmm.demography.surface import COMPONENTS
from fmm.models.base import Method
from fmm.models.bayes.hierarchical import AzoseRaftery
from fmm.models.bayes.lee_carter import BayesianFit, BayesianLeeCarter, natural_index
from fmm.models.bayes.priors import Priors
from fmm.models.scale import natural_scale

METHODS = {
    "bayes": Method(
        COMPONENTS,
        lambda component: BayesianLeeCarter(
            index=natural_index(component), scale=natural_scale(component)
        ),
    )
}

__all__ = ["METHODS", "AzoseRaftery", "BayesianFit", "BayesianLeeCarter", "Priors"]

"""Bayesian models and their samplers. PyMC loads only when a model needs NUTS."""

from fmm.demography.surface import COMPONENTS
from fmm.models.base import Method
from fmm.models.bayes.hierarchical import AzoseRaftery
from fmm.models.bayes.lee_carter import BayesianFit, BayesianLeeCarter, natural_index
from fmm.models.bayes.priors import Priors
from fmm.models.bayes.reported_flows import fit_reported_flows
from fmm.models.scale import natural_scale

METHODS = {
    "bayes": Method(
        COMPONENTS,
        lambda component: BayesianLeeCarter(
            index=natural_index(component), scale=natural_scale(component)
        ),
    )
}

__all__ = [
    "METHODS",
    "AzoseRaftery",
    "BayesianFit",
    "BayesianLeeCarter",
    "Priors",
    "fit_reported_flows",
]

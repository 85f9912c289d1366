"""Bayesian models, written in PyMC and sampled by nutpie. PyMC loads only when one is sampled."""

from fmm.demography.surface import COMPONENTS
from fmm.models.base import Method
from fmm.models.bayes.lee_carter import BayesianFit, BayesianLeeCarter
from fmm.models.bayes.priors import Priors
from fmm.models.scale import natural_scale

METHODS = {
    "bayes": Method(
        COMPONENTS,
        lambda component: BayesianLeeCarter(
            index="walk" if component == "mortality" else "ar1", scale=natural_scale(component)
        ),
    )
}

__all__ = ["METHODS", "BayesianFit", "BayesianLeeCarter", "Priors"]

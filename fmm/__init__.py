"""Fuzzy population forecasting, after Demirel (2019).

The names below are the library's public surface. They load on first use, so that importing fmm
is instant and brings in neither PyMC nor matplotlib.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "load": "fmm.data.country",
    "FuzzyArray": "fmm.fuzzy",
    "FuzzyLeeCarter": "fmm.models.fuzzy_lee_carter",
    "KoissiShapiro": "fmm.models.fuzzy_lee_carter",
    "LeeCarter": "fmm.models.classical",
    "BayesianLeeCarter": "fmm.models.bayes",
    "IndexModel": "fmm.models.index",
    "life_expectancy": "fmm.demography",
    "total_fertility": "fmm.demography",
    "model_for": "fmm.models.methods",
    "surface": "fmm.demography.surface",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fmm' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)

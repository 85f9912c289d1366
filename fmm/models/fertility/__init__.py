"""The fertility models of the thesis's section 2.2."""

from fmm.models.base import Method, Model
from fmm.models.fertility.parametric import CURVES, FertilityCurve
from fmm.models.fertility.polynomials import Logistic, Polynomial, Spline
from fmm.models.fertility.relational import Brass, PantazisClark, Topals

__all__ = ["Brass", "FertilityCurve", "Logistic", "PantazisClark", "Polynomial", "Spline", "Topals"]

MODELS: dict[str, Model] = {
    **{name: FertilityCurve(name) for name in CURVES},
    "brass": Brass(),
    "topals": Topals(),
    "quadratic-spline": Spline(degree=2),
    "cubic-spline": Spline(degree=3),
    "logistic": Logistic(),
    "polynomial": Polynomial(),
    "pantazis-clark": PantazisClark(),
}


METHODS = {name: Method.of(model, "fertility") for name, model in MODELS.items()}

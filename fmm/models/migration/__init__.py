"""The migration models of the thesis's sections 2.3.1 and 2.3.2."""

from fmm.models.base import Method
from fmm.models.curves import CurveModel
from fmm.models.migration.flows import GenerationDistribution, LogLinear, MultiplicativeComponents
from fmm.models.migration.rogers_castro import RogersCastro
from fmm.models.migration.smoothers import BSpline, KernelRegression

__all__ = [
    "BSpline",
    "GenerationDistribution",
    "KernelRegression",
    "LogLinear",
    "MultiplicativeComponents",
    "RogersCastro",
]

MODELS: dict[str, CurveModel] = {
    "rogers-castro": RogersCastro(),
    "rogers-castro-9": RogersCastro(elderly=True),
    "rogers-castro-11": RogersCastro(retirement="skewed"),
    "rogers-castro-13": RogersCastro(retirement="skewed", elderly=True),
    "rogers-castro-student": RogersCastro(retirement="skewed", elderly=True, student=True),
    "wilson": RogersCastro(retirement="symmetric", elderly=True, student=True),
    "b-spline": BSpline(),
    "kernel": KernelRegression(),
}


def _method(model: CurveModel) -> Method:
    net = ("net-migration",) if model.signed else ()
    return Method.of(model, "immigration", "emigration", *net)


METHODS = {name: _method(model) for name, model in MODELS.items()}

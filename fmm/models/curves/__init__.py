"""Curves by age: one fitter and one forecast for the schedules of fertility and migration."""

from fmm.models.curves.curve import Ages, Basis, Curve, Formula, ScheduleSummary
from fmm.models.curves.model import CurveFit, CurveModel

__all__ = ["Ages", "Basis", "Curve", "CurveFit", "CurveModel", "Formula", "ScheduleSummary"]

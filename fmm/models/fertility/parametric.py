"""The parametric fertility curves: a table of formulas, ranges and starting values."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from fmm._options import require_choice
from fmm.models.curves.curve import FREE, POSITIVE, Formula, ScheduleSummary
from fmm.models.curves.model import CurveModel
from fmm.models.fertility import formulas

AGE, SPREAD, SHARPNESS = (10.0, 55.0), (0.5, 30.0), (0.5, 30.0)
MOMENTS = {"total": POSITIVE, "mean": AGE, "sd": SPREAD}
GOMPERTZ = {"total": POSITIVE, "mode": AGE, "b": (0.01, 2.0)}
ROOT_2, ROOT_PI = np.sqrt(2), np.sqrt(np.pi)


def _two_humps(s: ScheduleSummary) -> list[tuple[float, float, float, float, float]]:
    """Ways to split a schedule: the earlier hump's share, then each hump's mean and deviation."""
    return [
        (share, s.mean - gap * s.sd, width * s.sd, s.mean + gap * share / (1 - share) * s.sd, later)
        for share, gap, width, later in (
            (0.15, 1.4, 0.4, 0.85 * s.sd),
            (0.45, 0.7, 0.6, 0.80 * s.sd),
            (0.80, 0.3, 0.8, 0.60 * s.sd),
        )
    ]


def _gompertz_starts(s: ScheduleSummary) -> list[tuple[float, ...]]:
    return [(s.total, s.mean - 0.45 * s.sd, 1.28 / s.sd)]


def _gupta_pasupuleti_starts(s: ScheduleSummary) -> list[tuple[float, ...]]:
    mode = min(s.mean, 45)
    both = mode * (49 - mode) / s.sd**2
    a, b = both * mode / 49, both * (1 - mode / 49)
    return [(np.log(s.peak) - a * np.log(mode) - b * np.log(1 - mode / 49), a, b)]


def _vapour_pressure_starts(s: ScheduleSummary) -> list[tuple[float, ...]]:
    b2 = -((s.mean / s.sd) ** 2)
    return [(np.log(s.peak) - b2 * (1 + np.log(s.mean)), b2 * s.mean, b2)]


CURVES: dict[str, Formula] = {
    "beta": Formula(
        formulas.beta,
        MOMENTS | {"first": (0, 25), "last": (30, 100)},
        lambda s: [(s.total, s.mean, s.sd, 14, 50), (s.total, s.mean, s.sd, 5, 70)],
    ),
    "gamma": Formula(
        formulas.gamma, MOMENTS | {"first": (0, 25)}, lambda s: [(s.total, s.mean, s.sd, 10)]
    ),
    "hadwiger": Formula(
        formulas.hadwiger,
        {"a": POSITIVE, "b": SHARPNESS, "c": AGE},
        lambda s: [(s.total / ROOT_PI, s.mean / s.sd / ROOT_2, s.mean)],
    ),
    "hadwiger-mixture": Formula(
        formulas.hadwiger_mixture,
        {"a": POSITIVE, "m": (0, 1), "b1": SHARPNESS, "c1": AGE, "b2": SHARPNESS, "c2": AGE},
        lambda s: [
            (s.total / ROOT_PI, share, c1 / sd1 / ROOT_2, c1, c2 / sd2 / ROOT_2, c2)
            for share, c1, sd1, c2, sd2 in _two_humps(s)
        ],
    ),
    "coale-trussell": Formula(
        formulas.coale_trussell,
        {"level": POSITIVE, "control": (-2, 10), "mean": (10, 70), "sd": SPREAD},
        lambda s: [(4 * s.peak, 1, s.mean - 4, 5)],
    ),
    "peristera-kostaki": Formula(
        formulas.peristera_kostaki,
        {"peak": POSITIVE, "mode": AGE, "before": SPREAD, "after": SPREAD},
        lambda s: [(s.peak, s.mode, ROOT_2 * s.sd, ROOT_2 * s.sd)],
    ),
    "peristera-kostaki-2": Formula(
        formulas.peristera_kostaki_2,
        {"peak1": POSITIVE, "mode1": AGE, "sigma1": SPREAD}
        | {"peak2": POSITIVE, "mode2": AGE, "sigma2": SPREAD},
        lambda s: [
            (0.6 * s.at(c1), c1, ROOT_2 * sd1, 0.8 * s.at(c2), c2, ROOT_2 * sd2)
            for _, c1, sd1, c2, sd2 in _two_humps(s)
        ],
    ),
    "gompertz": Formula(formulas.gompertz, GOMPERTZ, _gompertz_starts),
    "gompertz-infertility": Formula(formulas.gompertz_infertility, GOMPERTZ, _gompertz_starts),
    "gupta-pasupuleti": Formula(
        formulas.gupta_pasupuleti,
        {"log_r": FREE, "a": POSITIVE, "b": POSITIVE},
        _gupta_pasupuleti_starts,
    ),
    "exponential": Formula(
        formulas.exponential, {"b0": POSITIVE, "b1": FREE}, lambda s: [(s.peak, -0.03)]
    ),
    "modified-exponential": Formula(
        formulas.modified_exponential, {"b0": POSITIVE, "b1": FREE}, lambda s: [(s.peak / 4, 10)]
    ),
    "logarithmic": Formula(
        formulas.logarithmic, {"b0": FREE, "b1": FREE}, lambda s: [(s.peak, -s.peak / 5)]
    ),
    "reciprocal-logarithmic": Formula(
        formulas.reciprocal_logarithmic,
        {"b0": FREE, "b1": FREE},
        lambda s: [(2 / s.peak, 0.2 / s.peak)],
    ),
    "vapour-pressure": Formula(
        formulas.vapour_pressure, {"b0": FREE, "b1": FREE, "b2": FREE}, _vapour_pressure_starts
    ),
}


@dataclass(frozen=True, kw_only=True)
class FertilityCurve(CurveModel):
    """A parametric curve of fertility by age x, fitted to each year by least squares.

    ============================ ==================================================================
    ``beta``                     ``total`` × a beta density with ``mean`` and ``sd``, between the
                                 ages ``first`` and ``last`` (2.31)
    ``gamma``                    ``total`` × a gamma density with ``mean`` and ``sd``, from the age
                                 ``first`` (2.32)
    ``hadwiger``                 ``(ab/c) (c/x)^1.5 exp(−b² (c/x + x/c − 2))`` (2.33)
    ``hadwiger-mixture``         Two such curves, in the shares ``m`` and 1 − m (2.34)
    ``coale-trussell``           ``level`` × the share ever married, with ``mean`` and ``sd``, ×
                                 natural fertility under a degree of ``control`` (2.35)
    ``peristera-kostaki``        ``peak · exp(−((x − mode) / σ)²)``, with one σ ``before`` the mode
                                 and one ``after`` (2.36)
    ``peristera-kostaki-2``      Two symmetric bells (2.37)
    ``gompertz``                 ``total · b · exp(−z − exp(−z))``, ``z = b (x − mode)`` (2.38)
    ``gompertz-infertility``     The same, fading out from age 33 to 43 (2.39)
    ``gupta-pasupuleti``         ``exp(log_r) x^a (1 − x/49)^b`` (2.40)
    ``exponential``              ``b0 exp(b1 x)`` (2.47)
    ``modified-exponential``     ``b0 exp(b1 / x)`` (2.48)
    ``logarithmic``              ``b0 + b1 ln x`` (2.49)
    ``reciprocal-logarithmic``   ``1 / (b0 + b1 ln x)`` (2.50)
    ``vapour-pressure``          ``exp(b0 + b1 / x + b2 ln x)`` (2.51)
    ============================ ==================================================================

    A group's rate is the curve's mean over the group, so the ``parameters`` mean the same on any
    grid, and the fit's ``single_years()`` splits wider groups. A pandas series is one year's rates
    by age. A forecast needs three years, as its paths take their errors from past changes.

    Parameters
    ----------
    name : str
        The curve, from the table.
    drift : bool
        Whether the parameters keep their mean change in a forecast, or stay at their last values.
    evaluations : int
        How often the optimiser may evaluate the curve before it raises `ConvergenceError`.
    draws
        As in `Model`.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).fertility(years=(2010, 2010))
    >>> fit = fmm.FertilityCurve("gamma").fit(rates)
    >>> round(fit.parameters.total.item(), 1), round(fmm.total_fertility(rates).item(), 1)
    (1.9, 1.9)
    """

    name: str = field(default="hadwiger", kw_only=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("name", self.name, CURVES)

    def _curve(self, data: xr.DataArray) -> Formula:
        return CURVES[self.name]

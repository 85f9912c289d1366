"""The names that ``--method`` takes, and the model behind each."""

import difflib
from collections.abc import Callable
from dataclasses import replace

import fmm.models
from fmm._options import require_choice
from fmm.demography.surface import COMPONENTS
from fmm.errors import InputError
from fmm.models.base import Model
from fmm.models.scale import natural_scale

#: Methods by name, each a function from a component to its model. A model's class loads only when
#: it is asked for, so that the common methods do not pay for the imports of the rest.
Methods = dict[str, Callable[[str], Model]]


def _pooled(component: str) -> Model:
    """The pool holds no gross flows, so immigration or emigration alone is ``calibrated``."""
    if component in ("immigration", "emigration"):
        return fmm.models.FuzzyLeeCarter.calibrated(component)
    return fmm.models.Pooled(component=component)


def _naive(component: str) -> Model:
    """Mortality keeps falling; fertility and migration stay as they are."""
    return fmm.models.RandomWalk(drift=component == "mortality", scale=natural_scale(component))


def _bayes(component: str) -> Model:
    from fmm.models.bayes.lee_carter import BayesianLeeCarter, natural_index

    return BayesianLeeCarter(index=natural_index(component), scale=natural_scale(component))


def _wholly_fuzzy(component: str) -> Model:
    """The thesis's method, with a fuzzy time series in place of each Bayesian index model.

    Only the index of mortality drifts. Elsewhere the middle of the observed changes is mostly the
    noise of two extreme years, which on logarithms would compound without end.
    """
    index = fmm.models.FuzzyTimeSeries(drift=component == "mortality")
    level, thesis = replace(index, drift=False), fmm.models.FuzzyLeeCarter.thesis(component)
    return replace(thesis, index=index, spread_index=level, cluster_index=level)


GENERAL: Methods = {
    "pooled": _pooled,
    "thesis": lambda name: fmm.models.FuzzyLeeCarter.thesis(name),
    "calibrated": lambda name: fmm.models.FuzzyLeeCarter.calibrated(name),
    "koissi-shapiro": lambda name: fmm.models.KoissiShapiro(scale=natural_scale(name)),
    "lee-carter": lambda name: fmm.models.LeeCarter(scale=natural_scale(name)),
    "lee-carter-2": lambda name: fmm.models.LeeCarter(factors=2, scale=natural_scale(name)),
    "naive": _naive,
    "bayes": _bayes,
    "wholly-fuzzy": _wholly_fuzzy,
}
FUNCTIONAL: Methods = {
    "hyndman-ullah": lambda _: fmm.models.HyndmanUllah(),
    "hyndman-ullah-weighted": lambda _: fmm.models.HyndmanUllah(decay="auto"),
}
# Cohort models start at 5, above the abridged groups 0 and 1–4. Plat's start at 20, and those of
# Cairns, Blake and Dowd at 55, where log rates are close to a line in age.
# A free cohort loading seldom has a finite optimum over all ages, so it starts at 55 too.
MORTALITY: Methods = {
    "lee-miller": lambda _: fmm.models.LeeMiller(),
    "booth-maindonald-smith": lambda _: fmm.models.BoothMaindonaldSmith(),
    "linear": lambda _: fmm.models.LinearTrend(),
    "arima": lambda _: fmm.models.Arima(),
    "poisson-lee-carter": lambda _: fmm.models.PoissonLeeCarter(),
    "de-jong-tickle": lambda _: fmm.models.DeJongTickle(),
    "russolillo": lambda _: fmm.models.RussolilloGiordanoHaberman(),
    "debon": lambda _: fmm.models.Debon(),
    "li-lee": lambda _: fmm.models.LiLee(),
    "li-hardy": lambda _: fmm.models.LiHardy(),
    "gravity": lambda _: fmm.models.Gravity(),
    "apc": lambda _: fmm.models.AgePeriodCohort(min_age=5),
    "renshaw-haberman": lambda _: fmm.models.RenshawHaberman(min_age=55, cohort_loading=True),
    "renshaw-haberman-2": lambda _: fmm.models.RenshawHaberman(min_age=5),
    "plat-period": lambda _: fmm.models.Plat(min_age=20, cohort="none"),
    "plat": lambda _: fmm.models.Plat(min_age=20),
    "plat-quadratic": lambda _: fmm.models.Plat(min_age=20, quadratic=True),
    "plat-fading": lambda _: fmm.models.Plat(min_age=20, cohort="fading"),
    "cbd": lambda _: fmm.models.CairnsBlakeDowd(min_age=55),
    "m6": lambda _: fmm.models.CairnsBlakeDowd(min_age=55, cohort="constant"),
    "m7": lambda _: fmm.models.CairnsBlakeDowd(min_age=55, cohort="constant", quadratic=True),
    "m8": lambda _: fmm.models.CairnsBlakeDowd(min_age=55, cohort="fading"),
}
FERTILITY: Methods = {
    "brass": lambda _: fmm.models.Brass(),
    "topals": lambda _: fmm.models.Topals(),
    "quadratic-spline": lambda _: fmm.models.Spline(degree=2),
    "cubic-spline": lambda _: fmm.models.Spline(degree=3),
    "logistic": lambda _: fmm.models.Logistic(),
    "polynomial": lambda _: fmm.models.Polynomial(),
    "pantazis-clark": lambda _: fmm.models.PantazisClark(),
}
SCHEDULES: Methods = {
    "rogers-castro": lambda _: fmm.models.RogersCastro(),
    "rogers-castro-9": lambda _: fmm.models.RogersCastro(elderly=True),
    "rogers-castro-11": lambda _: fmm.models.RogersCastro(retirement="skewed"),
    "rogers-castro-13": lambda _: fmm.models.RogersCastro(retirement="skewed", elderly=True),
    "rogers-castro-student": lambda _: fmm.models.RogersCastro(
        retirement="skewed", elderly=True, student=True
    ),
    "wilson": lambda _: fmm.models.RogersCastro(retirement="symmetric", elderly=True, student=True),
}
SMOOTHERS: Methods = {
    "b-spline": lambda _: fmm.models.BSpline(),
    "kernel": lambda _: fmm.models.KernelRegression(),
}


def fertility_curves() -> Methods:
    """The methods that fit a curve by age to each year's fertility."""
    from fmm.models.fertility.parametric import CURVES

    return {
        name: lambda _, name=name: fmm.models.FertilityCurve(name) for name in CURVES
    } | FERTILITY


def methods(component: str) -> Methods:
    """The methods that cover a component."""
    if component == "mortality":
        return GENERAL | FUNCTIONAL | MORTALITY
    if component == "fertility":
        return GENERAL | FUNCTIONAL | fertility_curves()
    return GENERAL | (SMOOTHERS if component == "net-migration" else SCHEDULES | SMOOTHERS)


def model_for(method: str, component: str) -> Model:
    """The model that a method uses for a component.

    Parameters
    ----------
    method : str
        A name that ``--method`` takes, such as ``"pooled"``, ``"thesis"``, ``"calibrated"`` or
        ``"bayes"``. An unknown one raises an error that lists them all.
    component : {"mortality", "fertility", "immigration", "emigration", "net-migration"}
        What is to be forecast, which sets options such as ``scale``.

    Examples
    --------
    >>> model_for("thesis", "immigration").levels
    2
    """
    require_choice("component", component, COMPONENTS)
    method = str(method)
    covering = GENERAL if method in GENERAL else methods(component)
    if method in covering:
        return covering[method](component)
    if others := sorted(other for other in COMPONENTS if method in methods(other)):
        raise InputError(f"The method {method} covers {', '.join(others)}, not {component}.")
    close = difflib.get_close_matches(method, covering, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"Unknown method {method!r}.{hint} For {component}: {', '.join(covering)}.")

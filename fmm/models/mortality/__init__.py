"""The mortality models of the literature (section 2.1 of the thesis).

Lee–Carter by singular value decomposition is in :mod:`fmm.models.classical`, and the random walk
at each age in :mod:`fmm.models.naive`.
"""

from fmm.models.base import Method, Model
from fmm.models.mortality.de_jong_tickle import DeJongTickle
from fmm.models.mortality.declarations import (
    AgePeriodCohort,
    CairnsBlakeDowd,
    Plat,
    PoissonLeeCarter,
    RenshawHaberman,
)
from fmm.models.mortality.hyndman_ullah import HyndmanUllah
from fmm.models.mortality.per_age import Arima, LinearTrend
from fmm.models.mortality.populations import (
    Debon,
    Gravity,
    LiHardy,
    LiLee,
    RussolilloGiordanoHaberman,
)

__all__ = [
    "AgePeriodCohort",
    "Arima",
    "CairnsBlakeDowd",
    "DeJongTickle",
    "Debon",
    "Gravity",
    "HyndmanUllah",
    "LiHardy",
    "LiLee",
    "LinearTrend",
    "Plat",
    "PoissonLeeCarter",
    "RenshawHaberman",
    "RussolilloGiordanoHaberman",
]


def _method(model: Model, *others: str) -> Method:
    return Method.of(model, "mortality", *others)


# Cohort models start at 5, above the abridged groups 0 and 1–4. Plat's start at 20, and those of
# Cairns, Blake and Dowd at 55, where log rates are close to a line in age.
# A free cohort loading seldom has a finite optimum over all ages, so it starts at 55 too.
METHODS = {
    "linear": _method(LinearTrend()),
    "arima": _method(Arima()),
    "poisson-lee-carter": _method(PoissonLeeCarter()),
    "de-jong-tickle": _method(DeJongTickle()),
    "hyndman-ullah": _method(HyndmanUllah(), "fertility"),
    "hyndman-ullah-weighted": _method(HyndmanUllah(decay="auto"), "fertility"),
    "russolillo": _method(RussolilloGiordanoHaberman()),
    "debon": _method(Debon()),
    "li-lee": _method(LiLee()),
    "li-hardy": _method(LiHardy()),
    "gravity": _method(Gravity()),
    "apc": _method(AgePeriodCohort(min_age=5)),
    "renshaw-haberman": _method(RenshawHaberman(min_age=55, cohort_loading=True)),
    "renshaw-haberman-2": _method(RenshawHaberman(min_age=5)),
    "plat-period": _method(Plat(min_age=20, cohort="none")),
    "plat": _method(Plat(min_age=20)),
    "plat-quadratic": _method(Plat(min_age=20, quadratic=True)),
    "plat-fading": _method(Plat(min_age=20, cohort="fading")),
    "cbd": _method(CairnsBlakeDowd(min_age=55)),
    "m6": _method(CairnsBlakeDowd(min_age=55, cohort="constant")),
    "m7": _method(CairnsBlakeDowd(min_age=55, cohort="constant", quadratic=True)),
    "m8": _method(CairnsBlakeDowd(min_age=55, cohort="fading")),
}

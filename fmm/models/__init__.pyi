from .bayes import AzoseRaftery, BayesianLeeCarter
from .classical import BoothMaindonaldSmith, LeeCarter, LeeMiller
from .fertility import Brass, FertilityCurve, Logistic, PantazisClark, Polynomial, Spline, Topals
from .fuzzy_lee_carter import FuzzyLeeCarter, KoissiShapiro
from .fuzzy_time_series import FuzzyTimeSeries
from .index import IndexModel
from .migration import (
    BSpline,
    GenerationDistribution,
    KernelRegression,
    LogLinear,
    MultiplicativeComponents,
    RogersCastro,
)
from .monthly import TrendSeason
from .mortality import (
    AgePeriodCohort,
    Arima,
    CairnsBlakeDowd,
    Debon,
    DeJongTickle,
    Gravity,
    HyndmanUllah,
    LiHardy,
    LiLee,
    LinearTrend,
    Plat,
    PoissonLeeCarter,
    RenshawHaberman,
    RussolilloGiordanoHaberman,
)
from .naive import RandomWalk
from .pooled import Pooled

__all__ = [
    "AgePeriodCohort",
    "Arima",
    "AzoseRaftery",
    "BSpline",
    "BayesianLeeCarter",
    "BoothMaindonaldSmith",
    "Brass",
    "CairnsBlakeDowd",
    "DeJongTickle",
    "Debon",
    "FertilityCurve",
    "FuzzyLeeCarter",
    "FuzzyTimeSeries",
    "GenerationDistribution",
    "Gravity",
    "HyndmanUllah",
    "IndexModel",
    "KernelRegression",
    "KoissiShapiro",
    "LeeCarter",
    "LeeMiller",
    "LiHardy",
    "LiLee",
    "LinearTrend",
    "LogLinear",
    "Logistic",
    "MultiplicativeComponents",
    "PantazisClark",
    "Plat",
    "PoissonLeeCarter",
    "Polynomial",
    "Pooled",
    "RandomWalk",
    "RenshawHaberman",
    "RogersCastro",
    "RussolilloGiordanoHaberman",
    "Spline",
    "Topals",
    "TrendSeason",
]

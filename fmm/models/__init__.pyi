from .bayes.hierarchical import AzoseRaftery
from .bayes.lee_carter import BayesianLeeCarter
from .classical import BoothMaindonaldSmith, LeeCarter, LeeMiller
from .fertility.bases import Brass, Logistic, PantazisClark, Polynomial, Spline, Topals
from .fertility.parametric import FertilityCurve
from .fuzzy_lee_carter.model import FuzzyLeeCarter, KoissiShapiro
from .fuzzy_time_series import FuzzyTimeSeries
from .index import IndexModel
from .migration.flows import GenerationDistribution, LogLinear, MultiplicativeComponents
from .migration.schedules import BSpline, KernelRegression, RogersCastro
from .monthly.model import TrendSeason
from .mortality.declarations import (
    AgePeriodCohort,
    CairnsBlakeDowd,
    Plat,
    PoissonLeeCarter,
    RenshawHaberman,
)
from .mortality.populations import Debon, Gravity, LiHardy, LiLee, RussolilloGiordanoHaberman
from .mortality.smooth import DeJongTickle, HyndmanUllah
from .per_age import Arima, LinearTrend, RandomWalk
from .pooled.model import Pooled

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

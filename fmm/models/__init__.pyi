from .bayes.hierarchical import AzoseRaftery
from .bayes.lee_carter import BayesianLeeCarter
from .classical import BoothMaindonaldSmith, LeeCarter, LeeMiller
from .fertility.parametric import FertilityCurve
from .fertility.polynomials import Logistic, Polynomial, Spline
from .fertility.relational import Brass, PantazisClark, Topals
from .fuzzy_lee_carter.model import FuzzyLeeCarter, KoissiShapiro
from .fuzzy_time_series import FuzzyTimeSeries
from .index.model import IndexModel
from .migration.flows import GenerationDistribution, LogLinear, MultiplicativeComponents
from .migration.rogers_castro import RogersCastro
from .migration.smoothers import BSpline, KernelRegression
from .monthly.model import TrendSeason
from .mortality.de_jong_tickle import DeJongTickle
from .mortality.declarations import (
    AgePeriodCohort,
    CairnsBlakeDowd,
    Plat,
    PoissonLeeCarter,
    RenshawHaberman,
)
from .mortality.hyndman_ullah import HyndmanUllah
from .mortality.per_age import Arima, LinearTrend
from .mortality.populations import Debon, Gravity, LiHardy, LiLee, RussolilloGiordanoHaberman
from .naive import RandomWalk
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

from . import models, plot
from .data.country import Country, load
from .data.embedded import embedded_countries
from .data.pool import Pool, load_pool
from .demography.cohort import leslie_matrix, stable_population
from .demography.indicators import total_fertility
from .demography.lifetable import life_expectancy, life_table
from .demography.regroup import regroup
from .demography.surface import surface
from .errors import ConvergenceError, FmmError, InputError, MissingDataError, RepairWarning
from .evaluation.backtest import Backtest, backtest
from .evaluation.scores import score, split
from .fuzzy import FuzzyArray, diamond_distance, paired_test
from .io.monthly.own import read_monthly
from .models.base import Fit, Model
from .models.bayes.lee_carter import BayesianLeeCarter
from .models.classical import LeeCarter
from .models.fertility.parametric import FertilityCurve
from .models.forecast import Forecast, FuzzyForecast, SimulatedForecast
from .models.fuzzy_lee_carter.model import FuzzyLeeCarter, KoissiShapiro
from .models.fuzzy_time_series import FuzzyTimeSeries
from .models.index import IndexModel
from .models.joint import JointForecast
from .models.methods import model_for
from .models.migration.schedules import RogersCastro
from .models.monthly.model import TrendSeason
from .models.mortality.declarations import CairnsBlakeDowd, Plat, PoissonLeeCarter, RenshawHaberman
from .models.mortality.populations import LiLee
from .models.mortality.smooth import HyndmanUllah
from .models.pooled.model import Pooled
from .projection.countries import forecast_component, forecast_population
from .projection.indicators import indicator_table, observed_indicators
from .projection.model import project
from .projection.result import PopulationForecast
from .projection.scenarios import Scenario, Shock
from .projection.stochastic.model import StochasticModel
from .projection.stochastic.paths import Paths, chance
from .storage import restore, save

__version__: str

__all__ = [
    "Backtest",
    "BayesianLeeCarter",
    "CairnsBlakeDowd",
    "ConvergenceError",
    "Country",
    "FertilityCurve",
    "Fit",
    "FmmError",
    "Forecast",
    "FuzzyArray",
    "FuzzyForecast",
    "FuzzyLeeCarter",
    "FuzzyTimeSeries",
    "HyndmanUllah",
    "IndexModel",
    "InputError",
    "JointForecast",
    "KoissiShapiro",
    "LeeCarter",
    "LiLee",
    "MissingDataError",
    "Model",
    "Paths",
    "Plat",
    "PoissonLeeCarter",
    "Pool",
    "Pooled",
    "PopulationForecast",
    "RenshawHaberman",
    "RepairWarning",
    "RogersCastro",
    "Scenario",
    "Shock",
    "SimulatedForecast",
    "StochasticModel",
    "TrendSeason",
    "backtest",
    "chance",
    "diamond_distance",
    "embedded_countries",
    "forecast_component",
    "forecast_population",
    "indicator_table",
    "leslie_matrix",
    "life_expectancy",
    "life_table",
    "load",
    "load_pool",
    "model_for",
    "models",
    "observed_indicators",
    "paired_test",
    "plot",
    "project",
    "read_monthly",
    "regroup",
    "restore",
    "save",
    "score",
    "split",
    "stable_population",
    "surface",
    "total_fertility",
]

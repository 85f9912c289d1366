"""Monthly series: the five models of trend and season of Milivinti and Benini (2019)."""

from fmm.models.monthly.design import SPECIFICATIONS
from fmm.models.monthly.fit import TrendSeasonFit
from fmm.models.monthly.forecast import MonthlyForecast
from fmm.models.monthly.model import TrendSeason
from fmm.models.monthly.priors import Priors

__all__ = ["SPECIFICATIONS", "MonthlyForecast", "Priors", "TrendSeason", "TrendSeasonFit"]

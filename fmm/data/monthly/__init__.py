"""Monthly series: a user's own, and the Swiss immigration of Milivinti and Benini (2019)."""

from fmm.data.monthly.own import read_monthly
from fmm.data.monthly.swiss import swiss_immigration

__all__ = ["read_monthly", "swiss_immigration"]

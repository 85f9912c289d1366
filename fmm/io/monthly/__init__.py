"""Monthly series: a user's own, and the Swiss immigration of Milivinti and Benini (2019)."""

from fmm.io.monthly.own import read_monthly

__all__ = ["read_monthly"]

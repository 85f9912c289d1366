"""Milivinti and Benini (2019): monthly migration from its trend and season."""

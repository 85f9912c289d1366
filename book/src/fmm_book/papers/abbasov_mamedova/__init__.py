"""Abbasov and Mamedova (2003): a population by fuzzy time series."""

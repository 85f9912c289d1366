"""Yanulevskaya (2006): the stochastic forecast of the program PEP."""

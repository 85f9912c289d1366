"""The stochastic forecast of Alho's program PEP, as Yanulevskaya (2006) describes it."""

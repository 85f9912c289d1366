"""Bayesian models, written in PyMC and sampled by nutpie."""

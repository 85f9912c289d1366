"""Bayesian models and their samplers."""

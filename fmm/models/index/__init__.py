"""The six Bayesian time series models that carry an index into the future."""

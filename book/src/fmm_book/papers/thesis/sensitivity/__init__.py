"""How the results depend on priors, options and scenarios."""

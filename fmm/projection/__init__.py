"""From component forecasts to a population: fuzzy, simulated, and under scenarios."""

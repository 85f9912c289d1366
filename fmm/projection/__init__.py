"""From forecasts of the components to a forecast of the population."""

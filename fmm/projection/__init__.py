"""From component forecasts to a population: fuzzy, simulated, and under scenarios."""

from fmm.projection.countries import forecast_component, forecast_population
from fmm.projection.model import project
from fmm.projection.result import PopulationForecast
from fmm.projection.scenarios import Scenario, Shock

__all__ = [
    "PopulationForecast",
    "Scenario",
    "Shock",
    "forecast_component",
    "forecast_population",
    "project",
]

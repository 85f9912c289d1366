"""The standard figures of rates, forecasts and populations.

Each function returns a Matplotlib figure, which shows in a notebook and has ``savefig``. To draw
into your own figure, give ``ax``: one axes, or a list with one for each panel.
"""

from fmm.plot.population import fan_chart, overview, pyramid
from fmm.plot.series import age_profiles, forecast, surface

__all__ = ["age_profiles", "fan_chart", "forecast", "overview", "pyramid", "surface"]

"""What scenarios add to a population forecast."""

from collections.abc import Mapping
from itertools import cycle

from matplotlib.figure import Figure

from fmm.demography.surface import midpoints
from fmm.plot import style
from fmm.plot.style import house_style, panels
from fmm.projection import PopulationForecast


@house_style
def scenario_effects(
    baseline: PopulationForecast, scenarios: Mapping[str, PopulationForecast]
) -> Figure:
    """What each scenario adds to the central forecast: in total by year, and by age at the end."""
    figure, (by_year, by_age) = panels(1, 2, height=3.2)
    for (label, result), tint in zip(scenarios.items(), cycle(style.PALETTE), strict=False):
        change, before = (result.center - baseline.center).sum("sex"), baseline.center.sum("sex")
        overall = 100 * change.sum("age") / before.sum("age")
        by_year.plot(change.year, overall, "o-", color=tint, label=label)
        by_age.plot(midpoints(change), 100 * change[:, -1] / before[:, -1], "o-", color=tint)
    style.year_axis(by_year)
    by_year.set(title="The total", ylabel="Change from the baseline (%)")
    by_age.set(title=f"Each age in {int(baseline.center.year[-1])}", xlabel="Age")
    style.legend(figure)
    return figure

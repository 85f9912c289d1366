"""How a population under constant rates approaches the stable population."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from fmm.demography.cohort import StablePopulation
from fmm.demography.surface import midpoints
from fmm.plot import style
from fmm.plot.style import INK, house_style, panels


@house_style
def convergence(women: xr.DataArray, stable: StablePopulation) -> Figure:
    """Women by age and year at constant rates, beside the stable population that they approach."""
    figure, (by_age, by_year) = panels(1, 2, height=3.2)
    totals, years = women.sum("age"), women.year.values
    shares = 100 * women / totals
    shown = [0, *np.searchsorted(years, years[0] + np.array([25, 75])).clip(max=years.size - 1)]
    for at, tint in zip(shown, (INK, style.BLUE, style.SKY), strict=True):
        line, name = ("o", f"Observed, {years[0]}") if at == 0 else ("-", str(years[at]))
        by_age.plot(midpoints(women), shares[:, at], line, color=tint, label=name)
    by_age.plot(midpoints(women), 100 * stable.shares, "--", color=style.VERMILION, label="Stable")
    by_age.set(title="Age distribution", xlabel="Age", ylabel="Share of all women (%)")
    growth = 100 * np.diff(np.log(totals.values)) / np.diff(years)
    by_year.plot(years[1:], growth, color=style.GREY)
    by_year.axhline(100 * stable.rate, linestyle="--", color=style.VERMILION)
    by_year.set(title="Growth", ylabel="Per cent a year")
    style.year_axis(by_year)
    style.legend(figure)
    return figure

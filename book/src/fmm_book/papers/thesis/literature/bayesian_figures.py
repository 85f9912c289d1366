"""Figures for the Bayesian models of migration."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from fmm.models.forecast import Forecast, SimulatedForecast
from fmm.models.migration.flows import FlowPatterns
from fmm.plot import series, style
from fmm.plot.style import house_style, panels
from fmm_book.papers.thesis.literature.bayesian_migration import SimulatedReports


@house_style
def rates(
    observed: xr.DataArray, forecast: Forecast, countries: Mapping[str, str], level: float = 0.95
) -> Figure:
    """A panel for each country, given by code and name: its net migration rate and forecast."""
    figure, axes = panels(-(-len(countries) // 3), 3, sharex=True)
    per_thousand = forecast.map(lambda values: 1000 * values.isel(age=0))
    for ax, (code, name) in zip(axes, countries.items(), strict=False):
        years = series.middle_years(forecast.center)
        series.band(ax, years, per_thousand.sel(country=code), "Hierarchical AR(1)", level)
        past = (1000 * observed.sel(country=code)[0]).assign_attrs(basis="cohort")
        series.points(ax, series.middle_years(observed), past)
        style.window_end(ax, int(forecast.center.year[0]) - 0.5)
        ax.set_title(name)
    figure.supylabel("Net migrants per 1,000 a year", size="medium")
    for ax in axes[-3:]:
        style.year_axis(ax)
    style.legend(figure)
    return figure


@house_style
def shares(
    found: FlowPatterns,
    truth: SimulatedReports,
    flows: Sequence[tuple[str, str]],
    sex: str,
    level: float = 0.95,
) -> Figure:
    """A panel for each flow: one sex's shares by age as reported, as estimated and in truth."""
    figure, axes = panels(1, len(flows), height=3.3, sharey=True)
    ages = truth.shares.age.values + np.diff(truth.shares.age.values)[0] / 2
    reported = 100 * truth.reports / truth.reports.sum(["sex", "age"])
    for ax, (origin, destination) in zip(axes, flows, strict=True):
        cell = {"origin": origin, "destination": destination, "sex": sex}
        series.band(ax, ages, SimulatedForecast(100 * found.shares.sel(cell)), "Estimate", level)
        ax.plot(ages, 100 * truth.shares.sel(cell), "--", color=style.INK, label="Truth")
        for report, marker, shade in zip(
            reported.sel(cell), "^o", style.PALETTE[::2], strict=False
        ):
            label = f"{report.reporter.item().capitalize()} country"
            ax.plot(ages, report, marker, color=shade, label=label)
        ax.set(title=f"From {origin} to {destination}", xlabel="Age")
    style.value_axis(axes[0], "Share of the flow (%)")
    style.legend(figure)
    return figure

"""Figures for curves by age, and for tables of flows."""

from collections.abc import Collection, Mapping
from itertools import cycle, pairwise

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fmm.demography.surface import midpoints
from fmm.models.curves.model import CurveFit, per_year_of_age
from fmm.models.forecast import Forecast
from fmm.models.migration.flows import FlowFit
from fmm.models.migration.schedules import PARTS, model_schedule
from fmm.plot import style
from fmm.plot.style import house_style, panels

_LABELS = {
    "coale-trussell": "Coale–Trussell",
    "gompertz-infertility": "Gompertz with infertility",
    "gupta-pasupuleti": "Gupta–Pasupuleti",
    "hyndman-ullah": "Hyndman–Ullah",
    "pantazis-clark": "Pantazis–Clark",
    "peristera-kostaki": "Peristera–Kostaki",
    "peristera-kostaki-2": "Peristera–Kostaki, two bells",
    "topals": "TOPALS",
    "naive": "Last schedule, no curve",
    "b-spline": "B-spline",
    "rogers-castro": "Rogers–Castro 7",
    "rogers-castro-9": "Rogers–Castro 9",
    "rogers-castro-11": "Rogers–Castro 11",
    "rogers-castro-13": "Rogers–Castro 13",
    "rogers-castro-student": "Rogers–Castro 17",
}
# The curves that appear in more than one figure. The others take the first colour that is free.
_COLOURS = {
    "peristera-kostaki": style.BLUE,
    "rogers-castro": style.BLUE,
    "b-spline": style.VERMILION,
    "kernel": style.GREEN,
}
_EFFECTS = {"O": "Origin", "D": "Destination", "A": "Age", "OD": "Origin and destination"}


def label(name: str) -> str:
    """What the book calls a curve. A remark after a comma is kept.

    Examples
    --------
    >>> label("cubic-spline"), label("topals, own standard")
    ('Cubic spline', 'TOPALS, own standard')
    """
    key, comma, remark = name.partition(",")
    return _LABELS.get(key, key[:1].upper() + key[1:].replace("-", " ")) + comma + remark


@house_style
def standard_schedule(parameters: Mapping[str, float]) -> Figure:
    """Rogers and Castro's schedule with a retirement peak, and the terms that add up to it."""
    figure, (ax,) = panels(height=3)
    ages = np.linspace(0, 90, 361)
    ax.plot(ages, model_schedule(ages, **parameters), color=style.INK, label="Schedule")
    terms = {"childhood": "Childhood and constant", "labour": "Labour", "skewed": "Retirement"}
    for part, title in terms.items():
        own = {name: parameters[name] for name in PARTS[part].bounds}
        ax.plot(ages, model_schedule(ages, **own), "--", linewidth=1.2, label=title)
    ax.set(xlabel="Age", ylabel="Moves per person")
    style.legend(figure)
    return figure


@house_style
def schedules(observed: xr.DataArray, fits: Mapping[str, CurveFit], *names: str) -> Figure:
    """A schedule with those of the named curves that have a fit, and their errors beneath."""
    fits = {name: fits[name] for name in names if name in fits}
    figure, (above, below) = panels(2, 1, height=2.3, sharex=True)
    above.get_gridspec().set_height_ratios([2.4, 1])  # type: ignore[union-attr]
    ages = midpoints(observed)
    for name, shade in _colours(fits).items():
        curve = fits[name].single_years()
        above.plot(midpoints(curve), curve[:, -1], color=shade, label=label(name))
        below.plot(ages, -per_year_of_age(fits[name].residuals)[:, -1], ".-", color=shade, lw=1)
    _observations(above, observed)
    below.axhline(0, color=style.INK, linewidth=0.8)
    below.set_xlabel("Age")
    style.value_axis(below, "Fitted − data")
    style.legend(figure, columns=4 if len(fits) == 3 else 3)
    return figure


@house_style
def forecasts(
    named: Mapping[str, Forecast], train: xr.DataArray, test: xr.DataArray, level: float = 0.95
) -> Figure:
    """A panel for each forecast: its last year with its interval, beside what was observed."""
    figure, axes = panels(1, len(named), height=3.2, sharey=True)
    ages = midpoints(test)
    for ax, (name, shade) in zip(axes, _colours(named).items(), strict=True):
        forecast = named[name]
        center, lower, upper, start = (
            per_year_of_age(values)[:, -1]
            for values in (forecast.center, *forecast.interval(level), train)
        )
        ax.fill_between(ages, lower, upper, color=shade, alpha=0.15, linewidth=0)
        ax.plot(ages, center, color=shade)
        ax.plot(ages, start, ":", color=style.GREY, label="Last schedule of the fitting window")
        _observations(ax, test)
        ax.set(title=label(name), xlabel="Age")
        ax.label_outer()
    style.legend(figure)
    return figure


@house_style
def shapes(fit: CurveFit) -> Figure:
    """Pantazis and Clark's shapes by age, at their size in a typical year, and their weights."""
    figure, (left, right) = panels(1, 2, height=3.2)
    typical = np.sqrt((fit.parameters.coefficient.values**2).mean(axis=1, keepdims=True))
    left.plot(midpoints(fit.data), (typical * fit.parameters["shape"].values).T)
    for term, weights in enumerate(fit.parameters.coefficient.values / typical, start=1):
        right.plot(fit.data.year, weights, label=f"Shape {term}")
    left.set(title="Shapes", xlabel="Age")
    right.set_title("Weights")
    style.value_axis(left, style.unit(fit.data))
    style.value_axis(right, "Weight")
    style.year_axis(right)
    style.legend(figure)
    return figure


@house_style
def generation_and_distribution(fit: FlowFit, origin: str) -> Figure:
    """The share who leave each region by age, and the destinations of one region's leavers."""
    figure, (left, right) = panels(1, 2, height=3.2)
    shares = 100 * fit.parameters[["generation", "distribution"]]
    starts = shares.age.values
    groups = [*(f"{start}–{end - 1}" for start, end in pairwise(starts)), f"{starts[-1]}+"]
    for region, shade in _colours(shares.origin.values.tolist()).items():
        left.plot(groups, shares.generation.sel(origin=region), "o-", color=shade, label=region)
        route = shares.distribution.sel(origin=origin, destination=region)
        right.plot(groups, route, "o-", color=shade)
    left.set(title="Who leaves each region", xlabel="Age", ylim=(0, None))
    right.set(title=f"Where they go from the {origin}", xlabel="Age", ylim=(0, None))
    style.value_axis(left, "Share of its people (%)")
    style.value_axis(right, "Share of the leavers (%)")
    style.legend(figure)
    return figure


@house_style
def recovery(table: pd.DataFrame) -> Figure:
    """Estimates against true values, coloured by the first word of each parameter's name."""
    figure, (ax,) = panels(height=2.8)
    ax.axline((1, 1), slope=1, color=style.GREY, linewidth=0.8, label="Equality")
    for term, rows in table.groupby(table.Parameter.str.split().str[0], sort=False):
        title = _EFFECTS.get(str(term), term)
        ax.plot(rows["True"], rows["Estimated"], "o", markersize=5, alpha=0.8, label=title)
    ax.set(xlabel="True effect", ylabel="Estimated effect")
    ax.legend()
    return figure


def _observations(ax: Axes, observed: xr.DataArray) -> None:
    density = per_year_of_age(observed)
    kind = "Cohort residual" if observed.attrs.get("basis") == "cohort" else "Observed"
    kind = "Simulated" if observed.attrs.get("simulated") else kind
    ax.plot(midpoints(observed), density[:, -1], "o", color=style.INK, markersize=3, label=kind)
    divided = not density.equals(observed)
    style.value_axis(ax, style.unit(observed) + ",\nper year of age" * divided)


def _colours(names: Collection[str]) -> dict[str, str]:
    taken = {_COLOURS.get(name) for name in names}
    free = cycle(shade for shade in style.PALETTE if shade not in taken)
    return {name: _COLOURS.get(name) or next(free) for name in names}

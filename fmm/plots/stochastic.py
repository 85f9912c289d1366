"""Figures of the stochastic forecast, and the Lexis diagram."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fmm.models.forecast import SimulatedForecast
from fmm.plots import style
from fmm.plots.population import pyramid
from fmm.plots.style import BLUE, GREEN, INK, SEX_COLOURS, VERMILION, house_style, panels
from fmm.projection.stochastic import Paths, StochasticFit, chance


@house_style
def lexis(born: int = 2000) -> Figure:
    """A cohort's life lines, and the three sets of events of figures 6–8 of the paper."""
    figure, axes = panels(1, 3, height=2.7, sharey=True)
    sets = {
        "Cohort and age": ([2, 3, 4, 3], [2, 2, 3, 3], BLUE),
        "Cohort and year": ([4, 5, 5, 4], [3, 4, 5, 4], VERMILION),
        "Year and age": ([4, 5, 5, 4], [2, 2, 3, 3], GREEN),
    }
    for ax, (title, (years, ages, tint)) in zip(axes, sets.items(), strict=True):
        cohort = born + np.array([0, 1, 7, 6])
        ax.fill(cohort, [0, 0, 6, 6], color=style.GREY, alpha=0.18, lw=0, label=f"Born in {born}")
        ax.plot(
            [born + 0.4, born + 5.8], [0, 5.4], "-x", color=INK, markevery=[1], label="One life"
        )
        ax.fill(born + np.array(years), ages, color=tint, alpha=0.75, lw=0)
        ax.set(title=title, xlim=(born, born + 6), ylim=(0, 6), xlabel="Year")
        ax.set_xticks(born + np.arange(7), ["" if n % 3 else str(born + n) for n in range(7)])
    axes[0].set(ylabel="Age", yticks=range(7))
    style.legend(figure)
    return figure


@house_style
def sample_paths(runs: Mapping[str, Paths], shown: int = 30) -> Figure:
    """Some paths of each run's total around its point forecast (figures 27 and 28)."""
    figure, axes = panels(1, len(runs), sharey=True)
    for ax, (title, paths) in zip(axes, runs.items(), strict=True):
        years, start = np.append(paths.base.year, paths.center.year), float(paths.base.sum())
        some = np.insert(paths.total.draws.values[:shown], 0, start, axis=1)
        ax.plot(years, some.T, color=BLUE, alpha=0.35, lw=0.8)
        ax.plot(years, np.append(start, paths.total.center), color=INK, lw=2.2, label="No error")
        ax.set_title(title)
        style.year_axis(ax, "Forecast year")
    style.value_axis(axes[0], "Persons")
    style.legend(figure)
    return figure


@house_style
def assumed_rates(fit: StochasticFit, to: int) -> Figure:
    """The point forecast of each component by age, in the first and the last year."""
    figure, (births, deaths, moves) = panels(1, 3, height=2.9)
    rates, ages = fit.simulation(to), fit.base.age.values
    for at, year, line in ((0, int(fit.base.year[0]) + 1, ":"), (-1, to, "-")):
        births.plot(ages[rates.mothers], rates.fertility[at], line, color=INK, label=f"To {year}")
        for row, sex in enumerate(fit.base.sex.values):
            tint, label = SEX_COLOURS[sex], sex.capitalize() if at else None
            deaths.plot(ages, rates.mortality[at, row], line, color=tint, label=label)
            moves.plot(ages, rates.migration[at, row], line, color=tint)
    for ax, name in ((births, "fertility"), (deaths, "mortality"), (moves, "net-migration")):
        ax.set(title=name.replace("-", " ").capitalize(), xlabel="Age")
        style.value_axis(ax, style.UNITS[name], log=ax is deaths)
    style.legend(figure)
    return figure


@house_style
def totals(paths: Paths, observed: xr.DataArray, un: xr.DataArray | None = None) -> Figure:
    """The total over time beside observed and UN totals, and its last distribution (figure 34)."""
    figure, (by_year, last) = panels(1, 2, height=3.4)
    end = int(paths.center.year[-1])
    unit, words = (1e6, "millions") if paths.base.sum() > 2e6 else (1e3, "thousands")
    total = paths.total.map(lambda values: values / unit)
    _fan(by_year, total, BLUE)
    by_year.plot(total.center.year, total.center, "--", color=INK, lw=1, label="No error")
    by_year.plot(observed.year, observed / unit, "o", color=INK, markersize=2, label="Observed")
    if un is not None:
        by_year.plot(un.year, un / unit, "D", color=VERMILION, label=style.label("un"))
    by_year.set(title="The total", ylabel=f"Population ({words})")
    final = total.draws.sel(year=end).values
    last.hist(final, 40, range=tuple(np.quantile(final, [0, 0.99])), color=BLUE, alpha=0.45)
    last.axvline(np.median(final), color=BLUE)
    last.axvline(float(total.center[-1]), color=INK, lw=1, linestyle="--")
    last.set(title=f"The paths in {end}", xlabel=f"Population ({words})", ylabel="Paths")
    style.legend(figure)
    return figure


@house_style
def by_age(paths: Paths, year: int, un: xr.DataArray | None = None) -> Figure:
    """One year's pyramid, and its five-year groups beside the UN's (figures 35 and 36)."""
    figure, (single, grouped) = panels(1, 2, height=3.8)
    cells = paths.in_year(year)
    pyramid(single, cells, year, method="thesis", level=0.8)
    single.set_title(f"Single ages, {year}")
    groups = cells.draws.sum("sex").squeeze("year").coarsen(age=5, boundary="pad").sum() / 1e3
    middles = 5 * np.arange(groups.sizes["age"]) + 2.5
    low, median, high = np.quantile(groups, [0.1, 0.5, 0.9], axis=0)
    grouped.fill_between(middles, low, high, color=BLUE, alpha=0.25, lw=0)
    grouped.plot(middles, median, "--", color=BLUE, label="Median")
    if un is not None:
        people = un.sel(year=year).sum("sex") / 1e3
        grouped.plot(people.age + 2.5, people, "D", color=VERMILION, label=style.label("un"))
    grouped.set(title=f"Five-year groups, {year}", xlabel="Age", ylim=(0, None))
    style.value_axis(grouped, "Thousands")
    style.legend(figure)
    return figure


@house_style
def passing(ratio: SimulatedForecast, level: float, title: str) -> Figure:
    """A ratio's fan with a level marked, and the chance that it is above that level."""
    figure, (fan, odds) = panels(1, 2, height=3.2)
    _fan(fan, ratio, BLUE)
    fan.axhline(level, color=VERMILION, lw=1)
    fan.set(title=title, ylabel="Ratio")
    odds.plot(ratio.center.year, 100 * chance(ratio, above=level), color=VERMILION)
    odds.set(title=f"Above {level:g}", ylabel="Chance (%)", ylim=(-2, 102))
    style.year_axis(odds)
    style.legend(figure)
    return figure


def _fan(ax: Axes, forecast: SimulatedForecast, tint: str) -> None:
    years = forecast.center.year
    for level, shade in ((0.95, 0.15), (0.8, 0.3), (0.5, 0.45)):
        ends, label = forecast.interval(level), f"{100 * level:g} %"
        ax.fill_between(years, *ends, color=tint, alpha=shade, lw=0, label=label)
    ax.plot(years, forecast.draws.median("draw"), color=tint, label="Median")
    style.year_axis(ax)

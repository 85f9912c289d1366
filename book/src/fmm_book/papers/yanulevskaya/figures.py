"""Figures of the stochastic forecast, and the Lexis diagram."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fmm.models.forecast import SimulatedForecast
from fmm.plot import style
from fmm.plot.population import draw_pyramid
from fmm.plot.style import INK, SEX_COLOURS, house_style, panels
from fmm.projection.stochastic.model import StochasticFit, simulation_of
from fmm.projection.stochastic.paths import Paths, chance

COLOUR = style.colour("stochastic")


@house_style
def lexis(born: int = 2000) -> Figure:
    """A cohort's life lines, and the three sets of events of figures 6–8 of the paper."""
    figure, axes = panels(1, 3, height=2.7, sharey=True)
    sets = {
        "Cohort and age": ([2, 3, 4, 3], [2, 2, 3, 3]),
        "Cohort and year": ([4, 5, 5, 4], [3, 4, 5, 4]),
        "Year and age": ([4, 5, 5, 4], [2, 2, 3, 3]),
    }
    for ax, (title, (years, ages)) in zip(axes, sets.items(), strict=True):
        cohort = born + np.array([0, 1, 7, 6])
        ax.fill(cohort, [0, 0, 6, 6], color=style.GREY, alpha=0.18, lw=0, label=f"Born in {born}")
        ax.plot(
            [born + 0.4, born + 5.8], [0, 5.4], "-x", color=INK, markevery=[1], label="One life"
        )
        ax.fill(born + np.array(years), ages, color=COLOUR, alpha=0.5, lw=0, label="The set")
        ax.set(title=title, xlim=(born, born + 6), ylim=(0, 6), xlabel="Year")
        ax.set_xticks(born + np.arange(7), [str(born + n) * (n % 2) for n in range(7)])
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
        ax.plot(years, some.T, color=COLOUR, alpha=0.35, lw=0.8)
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
    rates, ages = simulation_of(fit, to), fit.base.age.values
    for at, year, line in ((0, int(fit.base.year[0]) + 1, ":"), (-1, to, "-")):
        births.plot(ages[rates.mothers], rates.fertility[at], line, color=INK, label=str(year))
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
    _fan(by_year, total)
    by_year.plot(total.center.year, total.center, "--", color=INK, lw=1, label="No error")
    by_year.plot(observed.year, observed / unit, "o", color=INK, markersize=2, label="Observed")
    if un is not None:
        _projected(by_year, un.year, un / unit)
    style.window_end(by_year, int(paths.base.year[0]))
    by_year.set(title="The total", ylabel=f"Population ({words})")
    final = total.draws.sel(year=end).values
    last.hist(final, 40, range=tuple(np.quantile(final, [0, 0.99])), color=COLOUR, alpha=0.45)
    last.axvline(np.median(final), color=COLOUR)
    last.axvline(float(total.center[-1]), color=INK, lw=1, linestyle="--")
    last.set(title=f"The paths in {end}", xlabel=f"Population ({words})", ylabel="Paths")
    style.legend(figure)
    return figure


@house_style
def by_age(paths: Paths, year: int, un: xr.DataArray | None = None) -> Figure:
    """One year's pyramid, and its five-year groups beside the UN's (figures 35 and 36)."""
    figure, (single, grouped) = panels(1, 2, height=3.8)
    cells = paths.in_year(year)
    draw_pyramid(single, cells, year, method="stochastic", level=0.8)
    for line in single.lines:
        if line.get_label() == "Centre":
            line.set(label="No error", color=INK, linestyle="--", linewidth=1)
    single.set_title(f"Single ages, {year}")
    groups = cells.draws.sum("sex").squeeze("year").coarsen(age=5, boundary="pad").sum() / 1e3
    middles = 5 * np.arange(groups.sizes["age"]) + 2.5
    low, median, high = np.quantile(groups, [0.1, 0.5, 0.9], axis=0)
    grouped.fill_between(middles, low, high, color=COLOUR, alpha=0.25, lw=0)
    grouped.plot(middles, median, color=COLOUR, label="Median")
    if un is not None:
        people = un.sel(year=year).sum("sex") / 1e3
        _projected(grouped, people.age + 2.5, people)
    grouped.set(title=f"Five-year groups, {year}", xlabel="Age", ylim=(0, None))
    style.value_axis(grouped, "Thousands, both sexes")
    style.legend(figure)
    return figure


@house_style
def chance_above(ratio: SimulatedForecast, level: float, title: str) -> Figure:
    """A ratio's fan with a level marked, and the chance that it is above that level."""
    figure, (fan, odds) = panels(1, 2, height=3.2)
    _fan(fan, ratio)
    fan.axhline(level, color=INK, lw=1, label=f"Ratio of {level:g}")
    fan.set(title=title, ylabel="Ratio")
    odds.plot(ratio.center.year, 100 * chance(ratio, above=level), color=COLOUR)
    odds.set(title=f"Above {level:g}", ylabel="Chance (%)", ylim=(-2, 102))
    style.year_axis(odds)
    style.legend(figure, columns=5)
    return figure


def _projected(ax: Axes, x: xr.DataArray, people: xr.DataArray) -> None:
    shade, name = style.colour("un"), style.label("un")
    ax.plot(x, people, "D", color=shade, markeredgecolor="white", mew=0.5, ms=5, label=name)


def _fan(ax: Axes, forecast: SimulatedForecast) -> None:
    years = forecast.center.year
    for level, shade in ((0.95, 0.12), (0.8, 0.2), (0.5, 0.3)):
        ends, label = forecast.interval(level), f"{100 * level:g} %"
        ax.fill_between(years, *ends, color=COLOUR, alpha=shade, lw=0, label=label)
    ax.plot(years, forecast.draws.median("draw"), color=COLOUR, label="Median")
    style.year_axis(ax)

"""How forecasts move with FMM's options, with BMM's priors and with scenarios."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fmm.demography.surface import midpoints
from fmm.plot import style
from fmm.plot.style import house_style, panels
from fmm.projection.result import PopulationForecast
from fmm_book.papers.thesis.sensitivity.options import largest_effects
from fmm_book.papers.thesis.sensitivity.priors import PARAMETERS, SERIES

EFFECTS = {"centre": "Shift of the centre", "width": "Change in width"}
PRIORS = {"a": "Level $a_x$", "b": "Loading $b_x$", "k": "Index $k_t$", "drift": "Drift $c$"}
MARKERS = "os^Dv"


@house_style
def ranking(runs: pd.DataFrame) -> Figure:
    """Each choice's largest effect on the centre and on the width, with a mark per component."""
    figure, axes = panels(1, 2, height=4.6, sharex=True)
    blue = style.colour("thesis")
    for ax, (measure, title) in zip(axes, EFFECTS.items(), strict=True):
        effects = largest_effects(runs, measure)
        rows, count = np.arange(len(effects)), effects.shape[1]
        ax.barh(rows, effects.mean(axis=1), 0.72, color=blue, alpha=0.2, label="Mean")
        for at, (component, sizes) in enumerate(effects.items()):
            ax.plot(
                sizes,
                rows + 0.6 * (at - (count - 1) / 2) / count,
                MARKERS[at],
                color=blue,
                markerfacecolor="white" if at % 2 else blue,
                markersize=4.5,
                clip_on=False,
                label=str(component).replace("-", " ").capitalize(),
            )
        ax.set_yticks(rows, effects.index)
        ax.set(title=title, xlabel="Largest effect (%)", ylim=(rows.size - 0.4, -0.6))
        ax.grid(False, axis="y")
    axes[0].set_xscale("symlog", linthresh=1, linscale=0.5)
    axes[0].xaxis.set_major_formatter("{x:,g}")
    axes[0].autoscale(axis="x")
    axes[0].set_xlim(left=0)
    style.legend(figure)
    return figure


@house_style
def prior_widths(design: pd.DataFrame) -> Figure:
    """A panel for each prior: every setting's width against the factor on that prior's variance."""
    figure, axes = panels(1, len(PARAMETERS), height=3.2, sharey=True)
    series = design.groupby(SERIES)
    relative = 100 * (design.width / series.width.transform("mean") - 1)
    shifts = (np.arange(series.ngroups) - (series.ngroups - 1) / 2) * 0.13
    second = design.component != design.component.iloc[0]
    for ax, name in zip(axes, PARAMETERS, strict=True):
        factors = np.unique(design[name])
        for shift, ((component, sex), rows) in zip(shifts, series, strict=True):
            shade, values = style.colour(sex), relative[rows.index]
            marker, line = ("^", "--") if second[rows.index[0]] else ("o", "-")
            places = np.searchsorted(factors, rows[name]) + shift
            ax.plot(places, values, marker, color=shade, alpha=0.25, markersize=2.5)
            means = values.groupby(places).mean()
            label = f"{sex} {component}".capitalize()
            ax.plot(means.index, means, linestyle=line, marker=marker, color=shade, label=label)
        ax.set_xticks(range(factors.size), [f"{factor:g}" for factor in factors])
        ax.set(title=PRIORS[name], xlabel="Variance factor")
    style.value_axis(axes[0], "Width, % above the series' mean")
    style.legend(figure)
    return figure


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

"""The Bayesian interval under each setting of the priors."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fmm.plot import style
from fmm.plot.style import house_style, panels
from fmm_book.papers.thesis.sensitivity.priors import PARAMETERS, SERIES

TITLES = {"a": "Level $a_x$", "b": "Loading $b_x$", "k": "Index $k_t$", "drift": "Drift $c$"}


@house_style
def widths(design: pd.DataFrame) -> Figure:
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
        ax.set(title=TITLES[name], xlabel="Variance factor")
    style.value_axis(axes[0], "Width, % above the series' mean")
    style.legend(figure)
    return figure

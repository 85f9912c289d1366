"""FMM's choices, ranked by how far they move its forecast."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fmm.plot import style
from fmm.plot.style import house_style, panels
from fmm_book.papers.thesis.sensitivity.options import largest_effects

TITLES = {"centre": "Shift of the centre", "width": "Change in width"}
MARKERS = "os^Dv"


@house_style
def ranking(runs: pd.DataFrame) -> Figure:
    """Each choice's largest effect on the centre and on the width, with a mark per component."""
    figure, axes = panels(1, 2, height=4.6, sharex=True)
    blue = style.colour("thesis")
    for ax, (measure, title) in zip(axes, TITLES.items(), strict=True):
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

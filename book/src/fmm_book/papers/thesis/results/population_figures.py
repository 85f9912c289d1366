"""The age structure of population forecasts."""

from collections.abc import Mapping

import xarray as xr
from matplotlib.figure import Figure

from fmm.demography import age_shares
from fmm.plot import style
from fmm.plot.population import Population
from fmm.plot.style import INK, colour, house_style, panels

BANDS = {"young": "Ages 0–14", "working": "Ages 15–64", "old": "Ages 65 and over"}


@house_style
def age_share_trends(
    forecasts: Mapping[str, Population], observed: xr.DataArray | None = None
) -> Figure:
    """The shares of the young, the working ages and the old in each central forecast."""
    figure, axes = panels(1, len(BANDS), height=2.9)
    shares = {label: age_shares(one.center) for label, one in forecasts.items()}
    seen = None if observed is None else age_shares(observed)
    for ax, (band, title) in zip(axes, BANDS.items(), strict=True):
        for label, share in shares.items():
            ax.plot(share.year, share[band], color=colour(label), label=style.label(label))
        if seen is not None:
            ax.plot(seen.year, seen[band], "o", color=INK, markersize=2.5, label="Observed")
        style.year_axis(ax)
        ax.set_title(title)
    axes[0].set_ylabel("Share of the population (%)")
    style.legend(figure, columns=6)
    return figure

"""Observed values over age and time."""

import numpy as np
import xarray as xr
from matplotlib.colors import CenteredNorm, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from fmm.demography.grid import closed_widths
from fmm.demography.surface import SurfaceLike, as_surface
from fmm.models.forecast import Forecast
from fmm.plot.series import by_sex, middle_years
from fmm.plot.style import Canvas, Panels, house_style, unit, year_axis


@house_style
def surface(data: SurfaceLike | Forecast, *, ax: Panels = None) -> Figure:
    """Values by age and year as a map of colours, with a panel for each sex and one scale for all.

    Mortality is on a logarithmic scale, where a zero is blank. The years between observed columns
    are blank too. Of a forecast, the centre is drawn.
    """
    data = as_surface(data.center if isinstance(data, Forecast) else data)
    sexes = by_sex(data)
    canvas = Canvas.of(ax, len(sexes), height=3, sharey=True)
    figure, axes = canvas.figure, canvas.axes
    ages = np.append(data.age.values, data.age.values[-1] + closed_widths(data)[-1])
    # A single year in every ten is drawn wider than it is, so that its colour can be seen.
    spacing = np.diff(data.year.values).min(initial=10 * data.year_width.values[0])
    half = max(data.year_width.values[0], spacing * 0.6) / 2
    years = (middle_years(data)[:, None] + [-half, half]).ravel()
    scale, shades = _scale(data)
    for panel, (title, which) in zip(axes, sexes.items(), strict=True):
        cells = np.full((data.sizes["age"], years.size - 1), np.nan)
        cells[:, ::2] = data.sel(which).values
        mesh = panel.pcolormesh(years, ages, cells, norm=scale, cmap=shades)
        panel.set_title(title)
        panel.grid(False)
        year_axis(panel)
    axes[0].set_ylabel("Mother's age" if data.name == "fertility" else "Age")
    figure.colorbar(mesh, ax=axes, label=unit(data), format=StrMethodFormatter("{x:,g}"))
    return figure


def _scale(data: xr.DataArray) -> tuple[Normalize, str]:
    values = data.values[np.isfinite(data.values)]
    if data.name == "mortality" and (values > 0).any():
        return LogNorm(values[values > 0].min(), values.max()), "magma_r"
    if data.name == "net-migration":
        return CenteredNorm(halfrange=np.abs(values).max(initial=1)), "RdBu"
    return Normalize(0, values.max(initial=0) or 1), "magma_r"

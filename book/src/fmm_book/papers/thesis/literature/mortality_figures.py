"""Figures of the literature's mortality models."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fmm.demography.regroup import edges_of
from fmm.demography.surface import age_group, last_year, midpoints, year_labels, year_step
from fmm.models.base import Fit
from fmm.plot import style
from fmm.plot.series import band, by_sex, middle_years
from fmm.plot.style import house_style, panels
from fmm_book.papers.thesis.literature.mortality import Comparison


@house_style
def each_model(compared: Comparison, rates: xr.DataArray, age: int, level: float = 0.95) -> Figure:
    """A panel for each model: one age group's rates on a log scale, the fit and the forecast."""
    observed = rates.sel(age=age_group(rates, age))
    size = 2 if observed.sizes["year"] > 30 else 3.5
    figure, axes = _grid(list(compared.fits))
    for ax, (name, fit) in zip(axes, compared.fits.items(), strict=False):
        for title, which in by_sex(observed).items():
            cell, sex = {"age": int(observed.age), **which}, which.get("sex", "total")
            forecast, shade = compared.forecasts[name].sel(**cell), style.colour(sex)
            ax.plot(middle_years(observed), observed.sel(which), "o", color=shade, ms=size, mew=0)
            ax.plot(middle_years(fit.fitted), fit.fitted.sel(cell), color=shade, linewidth=1)
            band(ax, middle_years(forecast.center), forecast, sex, level)
            ax.lines[-1].set_label(title)
        style.window_end(ax, last_year(fit.data) + 0.5)
    style.value_axis(axes[0], "", log=True)
    axes[0].minorticks_off()
    figure.supylabel(style.unit(observed), fontsize="medium")
    style.legend(figure)
    return figure


@house_style
def factors(fits: Mapping[str, Fit], sex: str) -> Figure:
    """The loadings b and the index k of Lee–Carter, named first, and of some variants of it."""
    figure, (left, right) = panels(1, 2)
    for name, line in _lines(list(fits)).items():
        data, parameters = fits[name].data, fits[name].parameters.sel(sex=sex)
        left.plot(midpoints(data), parameters.b, label=name, **line)
        right.plot(middle_years(data), parameters.k, **line)
    left.set(title="Loadings", xlabel="Age", ylabel="$b_x$")
    right.set(title="Index", ylabel="$k_t$")
    style.year_axis(right)
    style.legend(figure, columns=2)
    return figure


@house_style
def residual_maps(fits: Mapping[str, Fit], sex: str) -> Figure:
    """Each model's log of observed over fitted rates, by age and year, on one colour scale."""
    figure, axes = _grid(list(fits))
    errors = [100 * _logs(fit.data / fit.fitted).sel(sex=sex) for fit in fits.values()]
    limit = np.nanquantile(np.abs(errors), 0.98) if errors else 1
    for ax, error in zip(axes, errors, strict=False):
        mesh = ax.pcolormesh(*_edges(error), error, cmap="RdBu_r", vmin=-limit, vmax=limit)
    if errors:
        title = "Observed above fitted (%)"
        figure.colorbar(mesh, ax=axes, label=title, location="bottom", shrink=0.5, extend="both")
    figure.supylabel("Age", fontsize="medium")
    return figure


@house_style
def sex_gap(fits: Mapping[str, Fit], observed: xr.DataArray, to: int) -> Figure:
    """Male over female mortality, as a geometric mean over ages. The first fit is Lee–Carter."""

    def draw(rates: xr.DataArray, **line: Any) -> None:
        logs = _logs(rates)
        ratio = np.exp((logs.sel(sex="male") - logs.sel(sex="female")).mean("age"))
        ax.plot(middle_years(rates), ratio, **line)

    figure, (ax,) = panels()
    draw(observed, marker="o", linestyle="", label="Observed", color=style.INK)
    for name, line in _lines(list(fits)).items():
        draw(fits[name].forecast(to).center, label=name, **line)
    style.window_end(ax, max(last_year(fit.data) for fit in fits.values()) + 0.5)
    style.year_axis(ax)
    style.value_axis(ax, "Male rate over female rate")
    style.legend(figure, columns=3)
    return figure


@house_style
def functional(fit: Fit, sex: str) -> Figure:
    """Hyndman and Ullah's steps: the smoothed curves, the first components, and their scores."""
    figure, (curves, shapes, scores) = panels(1, 3, height=2.7)
    data, parameters, ages = fit.data.sel(sex=sex), fit.parameters.sel(sex=sex), midpoints(fit.data)
    for at, shade in ((0, style.GREY), (-1, style.INK)):
        curves.plot(ages, data[:, at], "o", color=shade, markersize=2)
        curves.plot(ages, parameters.smooth[:, at], color=shade, label=year_labels(data)[at])
    for factor in parameters.factor.values[:3]:
        shapes.plot(ages, parameters.b.sel(factor=factor), label=f"Component {factor}")
        scores.plot(middle_years(data), parameters.k.sel(factor=factor))
    curves.set(title="Smoothed rates", xlabel="Age")
    style.value_axis(curves, style.unit(data), log=True)
    shapes.set(title="Components", xlabel="Age", ylabel="$b_j(x)$")
    scores.set(title="Scores", ylabel="$k_{t,j}$")
    style.year_axis(scores)
    style.legend(figure, columns=5)
    return figure


def _grid(titles: list[str]) -> tuple[Figure, list[Axes]]:
    """Panels with these titles, common axes and years along the bottom, three to a row."""
    columns = 2 if len(titles) in (2, 4) else 3
    rows = max(-(-len(titles) // columns), 1)
    figure, axes = panels(rows, columns, height=2.1 + 0.5 / rows, sharex=True, sharey=True)
    for ax, title in zip(axes, titles, strict=False):
        ax.set_title(title, fontsize=9)
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10]))
    for at in range(max(len(titles), 1), len(axes)):
        axes[at].set_visible(False)
        axes[at - columns].tick_params(labelbottom=True)
    return figure, axes


def _lines(names: list[str]) -> dict[str, dict[str, Any]]:
    """Lee–Carter in its own colour, dashed and on top lest a variant hide it, and the variants."""
    own = style.colour("lee-carter")
    lines: list[dict[str, Any]] = [{"color": own, "linestyle": "--", "zorder": 3}]
    lines += [{"color": shade} for shade in style.PALETTE if shade != own]
    return dict(zip(names, lines, strict=False))


def _logs(rates: xr.DataArray) -> xr.DataArray:
    """Logarithms, with zeros left blank."""
    return rates.copy(data=np.log(rates.where(rates > 0)))


def _edges(data: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    """The bounds of the cells in time and in age. An open group is as wide as the one before."""
    years, ages = middle_years(data) - year_step(data) / 2, edges_of(data)
    ages[-1] = 2 * midpoints(data)[-1] - ages[-2]
    return np.append(years, years[-1] + year_step(data)), ages

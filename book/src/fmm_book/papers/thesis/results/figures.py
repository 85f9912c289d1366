"""The figures of the results chapters that are special to the thesis."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from fmm.demography.surface import age_group, age_labels
from fmm.models.base import Fit
from fmm.models.forecast import Forecast
from fmm.models.fuzzy_lee_carter.clustering import slope_dissimilarity
from fmm.plot import series, style
from fmm.plot.population import Population
from fmm.plot.style import INK, colour, house_style, panels
from fmm_book.papers.thesis.discussion.figures import stacked_bars
from fmm_book.papers.thesis.holdout import fits_by_sex
from fmm_book.papers.thesis.measures import age_shares
from fmm_book.papers.thesis.methodology.figures import dissimilarity

BANDS = {"young": "Ages 0–14", "working": "Ages 15–64", "old": "Ages 65 and over"}


def age_classes(level_one: Fit, both_levels: Fit) -> Figure:
    """The dissimilarity of the first sex's residuals of Level I, with the classes of Level II."""
    first, second = (next(iter(fits_by_sex(fit).values())) for fit in (level_one, both_levels))
    classes = [term.rows for term in second.clusters]
    matrix = slope_dissimilarity(first.residuals.values)
    return dissimilarity(matrix, classes, age_labels(first.residuals))


@house_style
def flow_profiles(counts: Mapping[str, xr.DataArray]) -> Figure:
    """Migrants by age, with a row of panels for each flow (Figures 5.15 to 5.22)."""
    figure, axes = panels(len(counts), 2, height=2.6)
    for row, flow in enumerate(counts.values()):
        series.age_profiles(flow, ax=axes[2 * row : 2 * row + 2])
    return figure


@house_style
def flow_levels(fits: Mapping[str, Mapping[str, Fit]], age: int, level: float = 0.95) -> Figure:
    """One age group as each level of FMM and BMM fit it (Figures 5.23, 5.24 and D.1 to D.6).

    ``fits`` has, for each flow, the fits ``FMM``, ``Level I alone`` and ``BMM``.
    """
    rows = [(one, sex) for one in fits.values() for sex in one["FMM"].data.sex.values.tolist()]
    figure, axes = panels(len(rows), 2, height=2.1, sharex=True)
    for row, (flow, sex) in enumerate(rows):
        data = flow["FMM"].data
        cell: dict[str, Any] = {"sex": sex, "age": age_group(data, age)}
        fitted = {name: cast(Any, fit).in_sample.sel(**cell) for name, fit in flow.items()}
        left, right = axes[2 * row : 2 * row + 2]
        right.sharey(left)
        for ax, name, title in ((left, "Level I alone", "Level I"), (right, "FMM", "both levels")):
            shown = {"FMM": fitted[name], "BMM": fitted["BMM"]}
            series.draw_over_time(ax, shown, data.sel(cell), level)
            style.value_axis(ax, style.unit(data))
            ax.set_title(f"{sex.capitalize()}, {title}")
            ax.label_outer()
    style.legend(figure)
    return figure


@house_style
def flow_forecasts(
    forecasts: Mapping[str, Mapping[str, Forecast]],
    counts: Mapping[str, xr.DataArray],
    age: int,
    level: float = 0.95,
) -> Figure:
    """FMM's and BMM's forecasts of one age group, by flow and sex (Figures 5.25, D.7 and D.8)."""
    cells = [(flow, sex) for flow in counts for sex in counts[flow].sex.values.tolist()]
    figure, axes = panels(len(counts), len(cells) // len(counts), height=2.9, sharex=True)
    for ax, (flow, sex) in zip(axes, cells, strict=True):
        cell: dict[str, Any] = {"sex": sex, "age": age_group(counts[flow], age)}
        shown = {name: forecasts[flow][name].sel(**cell) for name in ("FMM", "BMM")}
        series.draw_over_time(ax, shown, counts[flow].sel(cell), level)
        style.value_axis(ax, style.unit(counts[flow]), log=flow != "net-migration")
        ax.set_title(f"{sex} {flow.replace('-', ' ')}".capitalize())
    style.legend(figure, columns=5)
    return figure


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


@house_style
def age_share_bars(populations: Mapping[str, xr.DataArray], years: Sequence[int]) -> Figure:
    """The same three shares as a bar, for each of these years in each population that has it."""
    rows = {
        f"{year}, {label}": [float(age_shares(people)[band].sel(year=year)) for band in BANDS]
        for year in years
        for label, people in populations.items()
        if year in people.year
    }
    shares = pd.DataFrame(rows, index=list(BANDS.values())).T
    colours = dict(zip(shares, ("#CFE3F0", "#DDDDDD", "#F3D9A4"), strict=True))
    return stacked_bars(shares, shares.round(1), colours, "Share of the population (%)")

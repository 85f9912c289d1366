"""Figures that teach the fuzzy method."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit
from fmm.models.fuzzy_lee_carter.estimation import Fuzzification
from fmm.models.index import FORMS, IndexModel
from fmm.plot import style
from fmm.plot.style import BLUE, GREY, INK, VERMILION, house_style, panels


@house_style
def triangles(number: FuzzyArray, other: FuzzyArray, alpha: float) -> Figure:
    """A fuzzy number with an α-cut, and its sum with another under both t-norms."""
    figure, (alone, summed) = panels(1, 2, sharey=True)
    shapes = [
        (alone, number, BLUE, "-", "A"),
        (summed, number + other, BLUE, "-", "Weakest t-norm"),
        (summed, number.add(other, norm="minimum"), VERMILION, "--", "Extension principle"),
    ]
    for ax, shown, colour, line, label in shapes:
        low, high = shown.cut(0)
        ax.plot([low, shown.center, high], [0, 1, 0], line, color=colour, label=label)
    alone.hlines(alpha, *number.cut(alpha), color=INK, linewidth=3)
    alone.text(float(number.center), alpha - 0.1, f"Cut at α = {alpha:g}", ha="center")
    alone.set(title="A number", xlabel="Value", ylabel="Membership", ylim=(0, 1.35))
    alone.set_yticks([0, 0.5, 1])
    summed.set(title="Its sum with another", xlabel="Value")
    summed.legend(loc="upper center")
    return figure


@house_style
def fuzzification(observed: pd.Series, fuzzified: Fuzzification) -> Figure:
    """One age group's fuzzified values, and the spread programme that sets their width."""
    figure, (by_year, programme) = panels(1, 2, height=3.2)
    numbers, size = fuzzified.numbers[0], np.abs(fuzzified.f)
    for alpha in (0, 1 / 3, 2 / 3):
        by_year.fill_between(observed.index, *numbers.cut(alpha), color=BLUE, alpha=0.13, lw=0)
    by_year.plot(observed.index, numbers.center, color=BLUE, label="Fuzzified")
    by_year.plot(observed, "o", color=INK, label="Observed")
    by_year.set(title="Centres and cuts", ylabel="Log deaths per person-year")
    style.year_axis(by_year, "First year of the period")
    programme.plot(size, np.abs(observed - numbers.center), "o", color=INK)
    reach = np.array([0, size.max()])
    programme.plot(reach, fuzzified.s0[0] + fuzzified.s1[0] * reach, color=BLUE)
    programme.axvline(size.mean(), color=GREY, linestyle=":", label="Mean of |f|")
    programme.set(title="Residuals and the spread", xlabel="|f|", ylabel="Absolute residual")
    programme.set_ylim(bottom=0)
    style.legend(figure)
    return figure


@house_style
def simplex_moves() -> Figure:
    """The four moves of Nelder and Mead's simplex, from a best, a good and a worst corner."""
    best, good, worst = np.array([[1.0, 1.5], [1.3, 0.0], [0.0, 0.4]])
    middle = (best + good) / 2
    moves = {
        "Reflect": [best, good, middle + (middle - worst)],
        "Expand": [best, good, middle + 2 * (middle - worst)],
        "Contract": [best, good, middle - (middle - worst) / 2],
        "Shrink": [best, middle, (best + worst) / 2],
    }
    figure, axes = panels(1, 4, height=1.5, sharex=True, sharey=True)
    for ax, (title, corners) in zip(axes, moves.items(), strict=True):
        ax.fill(*np.transpose([best, good, worst]), facecolor="none", edgecolor=GREY)
        ax.fill(*np.transpose(corners), color=BLUE, alpha=0.3)
        for letter, corner, shift in (("B", best, 0.1), ("G", good, -0.35), ("W", worst, -0.4)):
            ax.text(corner[0], corner[1] + shift, letter, ha="center")
        ax.set(title=title, aspect="equal", ylim=(-0.4, 1.9))
        ax.axis("off")
    return figure


@house_style
def index_spreads(spreads: pd.DataFrame) -> Figure:
    """The spreads δ of the index by year, with a column for each solver."""
    figure, (ax,) = panels(height=2.6)
    for (label, delta), marker in zip(spreads.items(), "osx", strict=False):
        ax.plot(delta, marker=marker, linewidth=1, label=label)
    style.year_axis(ax)
    ax.set_ylabel("δ (units of the index)")
    style.legend(figure)
    return figure


@house_style
def dissimilarity(
    matrix: np.ndarray, classes: Sequence[np.ndarray], labels: Sequence[str]
) -> Figure:
    """The slope dissimilarity of each two age groups, with the classes outlined."""
    figure, (ax,) = panels(height=4.2)
    figure.set_layout_engine("compressed")
    image = ax.imshow(matrix / (matrix.max() or 1), cmap="cividis_r", origin="lower")
    for rows in classes:
        corner = (rows[0] - 0.5, rows[0] - 0.5)
        ax.add_patch(Rectangle(corner, rows.size, rows.size, fill=False, edgecolor=VERMILION, lw=2))
    ax.set_xticks(range(len(labels)), labels, rotation=90)
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlabel="Age", ylabel="Age")
    ax.grid(False)
    figure.colorbar(image, label="Dissimilarity, as a share of the largest")
    return figure


@house_style
def index_forecasts(fit: Fit, to: int, seed: int = 0) -> Figure:
    """A fitted index, forecast by each of the six models, with its posterior probability."""
    figure, axes = panels(2, 3, sharex=True, sharey=True)
    band = "95 % interval"
    series, probability = fit.data[0].to_series(), fit.parameters.probability
    for ax, (name, form) in zip(axes, FORMS.items(), strict=True):
        forecast = IndexModel(choice=name).fit(series).forecast(to, seed=seed).sel(age=0)
        years = forecast.center.year
        ax.fill_between(years, *forecast.interval(0.95), color=BLUE, alpha=0.2, lw=0, label=band)
        ax.plot(years, forecast.center, color=BLUE, label="Median")
        ax.plot(series, "o", color=INK, label="Index")
        ax.set_title(f"{name}: {form.title}", fontsize=9)
        share = float(probability.sel(model=name))
        ax.text(0.04, 0.06, f"Probability {share:.3f}", transform=ax.transAxes)
        ax.set(xlabel="Year", ylabel="Index")
        ax.label_outer()
    style.legend(figure)
    return figure

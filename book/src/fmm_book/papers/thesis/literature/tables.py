"""The tables and sentences that the chapters on the literature's models share.

Every comparison in words is read off the results, so that it holds for any country.
"""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from fmm.demography.surface import age_group, age_labels
from fmm.errors import ConvergenceError, FmmError
from fmm.models.base import Fit
from fmm_book import page
from fmm_book.papers.thesis.literature import curves, mortality
from fmm_book.papers.thesis.literature.curve_figures import label
from fmm_book.papers.thesis.literature.curves import ERROR
from fmm_book.papers.thesis.literature.mortality import COVERAGE, FITTED, HELD_OUT, Comparison


def ages(data: xr.DataArray, age: int) -> str:
    """The label of the group that holds an age, such as ``70–74``."""
    return age_labels(data.sel(age=age_group(data, age)))[0]


def not_fitted(failures: Mapping[str, FmmError]) -> str:
    """A sentence for each model that could not be fitted, with the reason."""
    return " ".join(
        f"“{name}” could not be fitted. "
        + ("It did not converge." if isinstance(why, ConvergenceError) else page.escape(why))
        for name, why in failures.items()
    )


def caveats(train: xr.DataArray) -> str:
    """What to keep in mind when mortality models are compared on these rates."""
    remarks = []
    if (periods := train.sizes["year"]) < 10:
        remarks.append(
            f"There are only {periods} periods to fit, so a model with many parameters can pass "
            "through almost every point."
        )
    if "exposure" not in train.coords:
        remarks.append(
            "The number of people behind each rate is not known for these years. So the models "
            "that need counts of deaths are fitted to the log rates instead, or are left out."
        )
    elif train.attrs["publisher"].startswith("UN"):
        remarks.append(
            "The UN's rates are smoothed estimates, and not counts of registered deaths. A model "
            "that treats them as counts just gives more weight to the ages at which many die, so "
            "its likelihood is no basis for a formal test."
        )
    return " ".join(remarks)


def mortality_scores(compared: Comparison, caption: str, name: str) -> None:
    """Show the models' scores, and say what they come to."""
    page.table(mortality.error_table(compared), caption, name=name, digits=1)
    page.say(verdict(compared))


def verdict(compared: Comparison) -> str:
    """The scores in words, with the models that could not be fitted."""
    missing = not_fitted(compared.failures)
    if len(compared.fits) < 2:
        return missing
    scores = mortality.error_table(compared)
    errors = scores[HELD_OUT]
    return (
        f"“{errors.idxmin()}” forecasts best, with an error of {errors.min():.1f} %, and "
        f"“{errors.idxmax()}” worst, with {errors.max():.1f} %. The closest fit to the past is "
        f"that of “{scores[FITTED].idxmin()}”. The intervals contain "
        f"{extent(scores[COVERAGE], 0)} of the held-out rates. {missing}"
    )


def fit_against_forecast(scores: pd.DataFrame) -> str:
    """Whether the models that fit more closely also forecast better, in words."""
    correlation = scores[FITTED].rank().corr(scores[HELD_OUT].rank())
    if correlation >= 0.5:
        rule = "tends to forecast better"
    else:
        rule = (
            "tends to forecast worse" if correlation <= -0.5 else "says little about the forecast"
        )
    closest, number = str(scores[FITTED].idxmin()), f"{correlation:z.2f}".replace("-", "−")
    return (
        f"Here a closer fit {rule}: the correlation between the models' ranks in fitting and in "
        f"forecasting is {number}, on a scale from −1 to 1. The model that fits most closely, "
        f"“{closest}”, comes {rank(scores, closest)} in forecasting."
    )


def rank(scores: pd.DataFrame, model: str) -> str:
    """A model's rank by the error of its forecast, as it stands in a sentence.

    Examples
    --------
    >>> scores = pd.DataFrame({HELD_OUT: range(23)}, list("abcdefghijklmnopqrstuvw"))
    >>> [rank(scores, model) for model in "acdlvw"]
    ['first', 'third', '4th', '12th', '22nd', 'last']
    """
    nth = int(scores[HELD_OUT].rank(method="min")[model])
    ending = "th" if 10 < nth % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(nth % 10, "th")
    words = {2: "second", 3: "third", len(scores): "last", 1: "first"}
    return words.get(nth, f"{nth}{ending}")


def curve_table(
    table: pd.DataFrame, caption: str, name: str, *, folded: bool = False, footer: str = ""
) -> None:
    """Show a row for each curve, with its name in words."""
    named = table.assign(Model=table["Model"].map(label))
    page.table(named, caption, name=name, digits=1, folded=folded, footer=footer)


def curve_fits(
    fits: Mapping[str, Fit], failures: Mapping[str, FmmError], caption: str, name: str
) -> None:
    """Show each curve's parameters and error, and beneath them the curves that have no fit."""
    failed = not_fitted({label(model): why for model, why in failures.items()})
    curve_table(curves.fit_table(fits), caption, name, footer=failed)


def curve_sweep(sweep: pd.DataFrame, name: str) -> None:
    """Show the errors of `curves.sweep`, folded, and say which curves failed where."""
    failed = sweep[sweep["Failed"] != "none"]
    failures = (
        f"“{label(row['Model'])}” failed on {row['Failed']}." for _, row in failed.iterrows()
    )
    (first, least), (second, next_least) = sweep[["Model", "Median error (%)"]].values[:2]
    page.say(
        (
            " ".join(failures)
            or f"Every curve converged on all {sweep['Converged'].max()} schedules."
        )
        + f" The smallest median errors are those of “{label(first)}”, with {least:.1f} %, and "
        f"“{label(second)}”, with {next_least:.1f} %."
    )
    caption = "Each curve's error on the schedules of the Human Fertility Database."
    curve_table(sweep.drop(columns=["Converged", "Failed"]), caption, name, folded=True)


def closest(fits: Mapping[str, Fit], few: int) -> str:
    """The closest curve, and the closest of those with ``few`` parameters or fewer, in words."""
    described = {
        f"“{label(name)}”, with {size:.0f} parameters and an error of {error:.1f} %.": size
        for name, size, error in curves.fit_table(fits).values
    }
    best = next(iter(described))
    small = next((words for words, size in described.items() if size <= few), best)
    simpler = f" Among the curves with at most {few} parameters, the closest is {small}"
    return f"The closest curve is {best}" + simpler * (small != best)


def against_no_curve(scores: pd.DataFrame, kept: list[str]) -> str:
    """The forecasts of curves that stay as they are, beside that of the last schedule itself."""
    errors = scores.set_index("Model")[ERROR]
    if (best := str(errors.round(1).idxmin())) == "naive":
        winner = "No curve does better than that."
    else:
        winner = f"The best forecast is that of “{label(best)}”, with {errors.min():.1f} %."
    if errors["naive"] > errors[kept].max() / 2:
        moral = "So most of the error comes from later change, which a closer fit cannot foresee."
    else:
        moral = "So here a curve's misfit can make up most of its forecast's error."
    return (
        f"the curves that keep their last parameters are off by {extent(errors[kept])}. Repeating "
        f"the last observed rates, with no curve at all, is off by {errors['naive']:.1f} %. "
        f"{moral} {winner}"
    )


def extent(shares: pd.Series, digits: int = 1) -> str:
    """The range of some percentages.

    Examples
    --------
    >>> extent(pd.Series([21.6, 21.04])), extent(pd.Series([30.2, 29.9]), 0)
    ('21.0 % to 21.6 %', '30 %')
    """
    return " to ".join(dict.fromkeys(f"{x:.{digits}f} %" for x in (shares.min(), shares.max())))

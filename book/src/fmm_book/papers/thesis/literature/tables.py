"""The tables and sentences that the chapters on the literature's models share.

Every comparison in words is read off the results, so that it holds for any country.
"""

import pandas as pd

from fmm_book import page
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.literature import curves, mortality
from fmm_book.papers.thesis.literature.curve_figures import label
from fmm_book.papers.thesis.literature.curves import ERROR
from fmm_book.papers.thesis.literature.mortality import COVERAGE, FITTED, HELD_OUT


def mortality_scores(holdout: Holdout, caption: str, name: str) -> None:
    """Show the models' scores, and say what they come to."""
    page.table(mortality.error_table(holdout), caption, name=name, digits=1)
    page.say(verdict(holdout))


def verdict(holdout: Holdout) -> str:
    """The scores in words, with the models that could not be fitted."""
    missing = [
        f"“{name}” could not be fitted. {page.escape(why)}"
        for name, why in holdout.failures.items()
    ]
    if len(holdout.fits) < 2:
        return " ".join(missing)
    scores = mortality.error_table(holdout)
    errors, coverage = (
        scores[HELD_OUT],
        scores[COVERAGE],
    )
    closest, best, worst = (
        scores[FITTED].idxmin(),
        errors.idxmin(),
        errors.idxmax(),
    )
    return " ".join(
        [
            f"“{best}” {'fits most closely and ' * (closest == best)}forecasts best, with an error",
            f"of {errors.min():.1f} %. “{worst}” forecasts worst, with {errors.max():.1f} %"
            f"{', although it fits most closely' * (closest == worst)}.",
            *[f"The closest fit is that of “{closest}”."] * (closest not in (best, worst)),
            f"The {100 * holdout.level:g} % intervals hold {extent(coverage, 0)}",
            "of the held-out rates.",
            *missing,
        ]
    )


def fit_against_forecast(scores: pd.DataFrame) -> str:
    """Whether the models that fit more closely also forecast better, in words."""
    correlation = scores[FITTED].rank().corr(scores[HELD_OUT].rank())
    if correlation >= 0.5:
        rule = "tends to forecast better"
    else:
        rule = "tends to forecast worse" if correlation <= -0.5 else "says little of the forecast"
    closest, number = str(scores[FITTED].idxmin()), f"{correlation:z.2f}".replace("-", "−")
    return (
        f"Here a closer fit {rule}: the rank correlation between the two errors is {number}, on a "
        f"scale from −1 to 1. The closest fit of all, “{closest}”, comes {rank(scores, closest)} "
        "as a forecast."
    )


def rank(scores: pd.DataFrame, model: str) -> str:
    """A model's place by the error of its forecast, as it stands in a sentence.

    Examples
    --------
    >>> scores = pd.DataFrame({HELD_OUT: range(23)}, list("abcdefghijklmnopqrstuvw"))
    >>> [rank(scores, model) for model in "acdlvw"]
    ['first', 'third', '4th', '12th', '22nd', 'last']
    """
    place = int(scores[HELD_OUT].rank(method="min")[model])
    ending = "th" if 10 < place % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    words = {2: "second", 3: "third", len(scores): "last", 1: "first"}
    return words.get(place, f"{place}{ending}")


def curve_table(
    table: pd.DataFrame, caption: str, name: str, *, folded: bool = False, footer: str = ""
) -> None:
    """Show a row for each curve, with its name in words."""
    named = table.assign(Model=table["Model"].map(label))
    page.table(named, caption, name=name, digits=1, folded=folded, footer=footer)


def curve_fits(holdout: Holdout, caption: str, name: str) -> None:
    """Show each curve's parameters and error, and beneath them the curves that have no fit."""
    failed = (
        f"“{label(model)}” could not be fitted. {page.escape(why)}"
        for model, why in holdout.failures.items()
    )
    curve_table(curves.fit_table(holdout.fits), caption, name, footer=" ".join(failed))


def curve_sweep(sweep: pd.DataFrame, name: str) -> None:
    """Show the errors of `curves.sweep`, folded, and say which curves failed where."""
    failed = sweep[sweep["Failed"] != "none"]
    lapses = (f"“{label(row['Model'])}” failed on {row['Failed']}." for _, row in failed.iterrows())
    (first, least), (second, next_least) = sweep[["Model", "Median error (%)"]].values[:2]
    page.say(
        (" ".join(lapses) or f"Every curve converged on all {sweep['Converged'].max()} schedules.")
        + f" The least median errors are those of “{label(first)}”, with {least:.1f} %, and "
        f"“{label(second)}”, with {next_least:.1f} %."
    )
    caption = "Each curve's error on the schedules of the Human Fertility Database."
    curve_table(sweep.drop(columns=["Converged", "Failed"]), caption, name, folded=True)


def closest(holdout: Holdout, few: int) -> str:
    """The closest curve, and the closest of those with ``few`` parameters or fewer, in words."""
    described = {
        f"“{label(name)}”, with {size:.0f} parameters and an error of {error:.1f} %.": size
        for name, size, error in curves.fit_table(holdout.fits).values
    }
    best = next(iter(described))
    small = next((words for words, size in described.items() if size <= few), best)
    return f"The closest curve is {best}" + f" With {few} or fewer, it is {small}" * (small != best)


def against_no_curve(scores: pd.DataFrame, kept: list[str]) -> str:
    """The forecasts of curves that stay as they are, beside that of the last schedule itself."""
    errors = scores.set_index("Model")[ERROR]
    if (best := str(errors.round(1).idxmin())) == "naive":
        winner = "No model beats it."
    else:
        winner = f"The best forecast is that of “{label(best)}”, with {errors.min():.1f} %."
    if errors["naive"] > errors[kept].max() / 2:
        moral = "Most of the error comes from later change, which no closer description foresees."
    else:
        moral = "Here a curve's misfit can be most of its forecast's error."
    return (
        f"the curves that keep their last parameters err by {extent(errors[kept])}. The last "
        f"schedule itself, the closest description there is, errs by {errors['naive']:.1f} %. "
        f"{winner} {moral}"
    )


def extent(shares: pd.Series, digits: int = 1) -> str:
    """The range of some percentages.

    Examples
    --------
    >>> extent(pd.Series([21.6, 21.04])), extent(pd.Series([30.2, 29.9]), 0)
    ('21.0 % to 21.6 %', '30 %')
    """
    return " to ".join(dict.fromkeys(f"{x:.{digits}f} %" for x in (shares.min(), shares.max())))

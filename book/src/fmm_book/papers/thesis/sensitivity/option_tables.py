"""The tables of the chapter on FMM's sensitivity. Each function returns its finding in words."""

import pandas as pd

from fmm_book import page
from fmm_book.papers.thesis.sensitivity.options import (
    BASELINE,
    largest_effects,
    of_choice,
    settings,
)

HEADINGS = {
    "centre": "Shift (%)",
    "width": "Change in width (%)",
    "fit": "Error in the window (%)",
    "error": "Later error (%)",
    "coverage": "Coverage (%)",
    "objective": "Diamond distance",
    "delta": "Mean δ",
    "classes": "Classes",
}
DEFAULTS = {
    "Estimator": "column sums",
    "Membership h": "h = 0",
    "Solver": "exact",
    "Proportion p": "p = 0.2",
    "Slope distance": "plain difference",
    "Index model": "the most probable",
    "Index priors": "the thesis's",
    "Starting rates": "fitted",
    "Fitting window": "all of it",
    "Treatment of zeros": "half an event, or half the smallest rate",
    "Random seed": "the chapter's",
}
#: An effect below this many per cent counts as slight.
SLIGHT = 5


def show_settings(runs: pd.DataFrame, alpha: float, name: str) -> None:
    """Show each choice's default, and what is tried in its place."""
    table = settings(runs).to_frame()
    table.insert(0, "default", table.index.map(DEFAULTS | {"Cut α": f"α = {alpha:g}"}))
    page.table(table, "Each choice, with its default and the settings tried instead.", name=name)


def centres(runs: pd.DataFrame, name: str) -> str:
    """Show the later error under the choices that set the course of the centre."""
    rows = of_choice(runs, "Index model", "Starting rates", "Fitting window", "Estimator")
    priors = of_choice(runs, "Index priors").centre.max()
    most = f"{priors:,.1f} % at most" if priors >= 0.1 else "less than 0.1 %"
    finding = f"Other priors for the six index models shift the centre by {most}."
    if rows.error.isna().all():
        _by_component(rows.centre, "The shift of the centre (%).", name)
        return finding
    caption = "The mean absolute percentage error of the centre on the later years."
    if "net-migration" in rows.index.unique("component"):
        caption += " For net migration it is relative to the mean size of a count in the window."
    _by_component(rows.error, caption, name)
    best = (_best(errors) for _, errors in rows.error.dropna().groupby("component", sort=False))
    return (
        f"{' '.join(best)} We can pick these winners only with hindsight, and from one fitting "
        f"window. {{ref}}`The backtests <skill>` are the fair test of a setting. {finding}"
    )


def widths(runs: pd.DataFrame, name: str) -> str:
    """Show the coverage under the choices that set the width."""
    rows = of_choice(runs, "Membership h", "Cut α", "Fitting window")
    window = of_choice(runs, "Fitting window").width.abs().max()
    finding = f"A shorter window changes the width by up to {window:,.0f} %." if window > 0 else ""
    if rows.coverage.isna().all():
        _by_component(rows.width, "The change in width (%).", name)
        return finding
    _by_component(rows.coverage, "The share of later observations inside the cut (%).", name)
    usual, doubled = (rows.coverage.xs(s, level="setting").mean() for s in (BASELINE[1], "h = 0.5"))
    return (
        f"{finding} The default cut holds {usual:.0f} % of the later observations, on average over "
        f"the series. At $h = 0.5$ it is twice as wide and holds {doubled:.0f} %. A wide enough "
        "cut can always be found once the outcomes are known, but the method offers no way to "
        "choose it beforehand. The thesis and the other chapters use $h = 0$."
    )


def solvers(runs: pd.DataFrame, name: str) -> str:
    """Show where each solver ends, and what that does to the forecast."""
    rows = of_choice(runs, "Solver")
    caption = "Where each solver ends in Level I, and the effects on the forecast."
    shown = rows.rename({BASELINE[1]: "exact"}, level="setting")
    shown = shown.assign(objective=_short(shown.objective), delta=_short(shown.delta))
    _table(shown[["objective", "delta", "centre", "width"]], caption, name, digits=2)
    searched, skipped = (
        rows.xs(setting, level="setting")[["centre", "width"]].abs().max()
        for setting in ("Nelder–Mead", "no solver")
    )
    return (
        f"In place of the exact solver, Nelder–Mead shifts the centre by at most "
        f"{searched.centre:,.1f} % and changes the width by at most {searched.width:,.1f} %. "
        f"Using no solver at all changes the width by at most {skipped.width:,.1f} %."
    )


def classes(runs: pd.DataFrame, name: str) -> str:
    """Show the errors within the window and after it, by proportion and slope distance."""
    rows = of_choice(runs, "Proportion p", "Slope distance").droplevel("component")
    caption = "Migration by the proportion p, and with the slope distance that the thesis prints."
    _table(rows[["classes", "fit", "centre", "error"]], caption, name)
    finding = f"Across these settings the error in the window {_span(rows.fit)}"
    if rows.error.isna().all():
        return f"{finding}."
    return f"{finding}, and the later error {_span(rows.error)}."


def every_run(runs: pd.DataFrame, name: str) -> None:
    """Show all runs, folded."""
    rows = runs.set_index(["component", "setting"])[["centre", "width", "error", "coverage"]]
    _table(rows, "Every run of this chapter.", name, folded=True)


def answer(runs: pd.DataFrame) -> str:
    """The choices that matter most, and those that hardly do."""
    centre, width = (largest_effects(runs, measure) for measure in ("centre", "width"))
    slight = centre.index[pd.concat([centre, width], axis=1).max(axis=1)[centre.index] < SLIGHT]
    text = (
        f"The centre depends most on {_leading(centre)}. The width depends most on "
        f"{_leading(width)}. Each percentage is the largest effect among the settings that we "
        f"tried, averaged over the series. The centre moves most with {_leader_of_each(centre)}."
    )
    if slight.empty:
        return text
    return (
        f"{text}\n\nThe choices that hardly matter are {page.listing(map(_the, slight))}. None of "
        f"their settings moves a centre or a width by {SLIGHT} % or more."
    )


def _best(errors: pd.Series) -> str:
    """The setting with the lowest later error in one component, whose first row is the default."""
    (component, setting), least, usual = errors.round(1).idxmin(), errors.min(), errors.iloc[0]
    if setting == BASELINE[1]:
        return f"For {_words(component)} none of these settings beats the defaults."
    return (
        f"For {_words(component)} the best setting is “{setting}”, which lowers the error from "
        f"{usual:,.1f} % to {least:,.1f} %."
    )


def _leading(effects: pd.DataFrame) -> str:
    means = effects.mean(axis=1)[:3]
    return page.listing(f"{_the(str(choice))} ({size:,.0f} %)" for choice, size in means.items())


def _leader_of_each(effects: pd.DataFrame) -> str:
    leaders = effects.idxmax().items()
    return page.listing(f"{_the(choice)} for {_words(x)}" for x, choice in leaders)


def _the(choice: str) -> str:
    return f"the {choice[0].lower()}{choice[1:]}"


def _words(component: object) -> str:
    return str(component).replace("-", " ")


def _span(errors: pd.Series) -> str:
    least, most = f"{errors.min():,.1f}", f"{errors.max():,.1f}"
    return f"stays at {least} %" if least == most else f"runs from {least} % to {most} %"


def _short(values: pd.Series) -> pd.Series:
    """Large values as whole numbers, which a table shows without decimals."""
    return pd.Series([round(v) if v >= 1000 else v for v in values], values.index, dtype=object)


def _by_component(values: pd.Series, caption: str, name: str) -> None:
    columns, rows = (values.index.unique(level) for level in ("component", "setting"))
    table = values.unstack("component").loc[rows, columns].rename(columns=_words)
    page.table(table, caption, name=name, digits=1)


def _table(
    rows: pd.DataFrame, caption: str, name: str, digits: int = 1, folded: bool = False
) -> None:
    shown = rows.dropna(axis=1, how="all").rename(
        columns=HEADINGS, index={"net-migration": "net migration"}
    )
    page.table(shown, caption, name=name, digits=digits, folded=folded)

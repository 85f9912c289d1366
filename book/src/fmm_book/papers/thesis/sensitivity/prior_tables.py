"""The tables and sentences of the chapter on BMM's priors, from the table of `run_design`."""

import pandas as pd

from fmm_book import page
from fmm_book.papers.thesis.sensitivity.priors import PARAMETERS, SERIES, effects, extremes

PRIORS = {"a": "level a", "b": "loading b", "k": "index k", "drift": "drift c"}


def fits_needed(design: pd.DataFrame) -> str:
    """How many settings could not borrow their draws."""
    settings = design.drop_duplicates(["component", *PARAMETERS])
    shape = settings.pareto_k[~settings.refitted].max()
    return (
        f"Of the {len(settings)} forecasts, {settings.refitted.sum()} needed a fit of their own. "
        f"Among the rest, the largest $\\hat k$ is {shape:.2f}."
    )


def show_extremes(design: pd.DataFrame, subject: str, level: float, name: str) -> None:
    """Show each series' narrowest and widest interval."""
    table, rates = extremes(design), (design.component == "mortality").all()
    width = "Width (per 1,000)" if rates else "Width (persons)"
    headings = {"coverage": "Coverage (%)", "width": width, "wider": "Wider than FMM (%)"}
    page.table(
        table.assign(width=table.width * (1000 if rates else 1)).rename(columns=headings),
        f"The narrowest and the widest of the 81 intervals at {100 * level:g} %, for {subject}. "
        "This is the form of the thesis's Table 5.18.",
        name=name,
        digits={"Coverage (%)": 1, width: int(rates), "Wider than FMM (%)": 0},
    )


def show_effects(design: pd.DataFrame, subject: str, name: str) -> None:
    """Show the mean width at each factor of each prior."""
    table = effects(design).rename(index=PRIORS, columns="Factor {:g}".format).rename_axis("Prior")
    caption = (
        "The mean width at each factor of each prior, in per cent above the mean of all settings, "
        f"for {subject}."
    )
    page.table(table, caption, name=name, digits=1)


def answer(design: pd.DataFrame, subject: str) -> str:
    """Whether any priors make BMM as narrow as FMM, which matter most, and what each covers."""
    ends = extremes(design)
    widths = ends.width.groupby(SERIES)
    strongest = effects(design).agg(lambda row: row.max() - row.min(), axis=1).idxmax()
    narrow = ends.xs("narrowest", level="interval").wider <= 0
    finding = (
        f"some priors make BMM as narrow as FMM, in {narrow.sum()} of the {narrow.size} series"
        if narrow.any()
        else "none of these priors makes BMM as narrow as FMM"
    )
    return (
        f"For {subject}, {finding}. The widest interval is "
        f"{_span(100 * (widths.max() / widths.min() - 1))} wider than the narrowest, and the prior "
        f"that matters most is that of the {PRIORS[strongest]}. BMM covers "
        f"{_span(design.coverage)} of the outcomes, and FMM {_span(design.fuzzy_coverage)}."
    )


def _span(percentages: pd.Series) -> str:
    ends = (f"{end:.0f} %" for end in (percentages.min(), percentages.max()))
    return " to ".join(dict.fromkeys(ends))

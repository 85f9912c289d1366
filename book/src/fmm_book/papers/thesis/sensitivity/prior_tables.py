"""The tables and sentences of the chapter on BMM's priors, from the table of `run_design`."""

import pandas as pd

from fmm_book import page
from fmm_book.papers.thesis.sensitivity.priors import PARAMETERS, SERIES, effects, extremes

PRIORS = {"a": "level a", "b": "loading b", "k": "index k", "drift": "drift c"}


def fits_needed(design: pd.DataFrame) -> str:
    """How many settings needed a fit of their own."""
    settings = design.drop_duplicates(["component", *PARAMETERS])
    shape = settings.pareto_k[~settings.refitted].max()
    return (
        f"Here {settings.refitted.sum()} fits were enough for {len(settings)} forecasts. Among the "
        f"settings that reuse a fit, the largest $\\hat k$ is {shape:.2f}."
    )


def show_extremes(design: pd.DataFrame, subject: str, level: float, name: str) -> None:
    """Show each series' narrowest and widest interval."""
    table, rates = extremes(design), (design.component == "mortality").all()
    width = "Mean width" if rates else "Mean width (persons)"
    headings = {"coverage": "Coverage (%)", "width": width, "wider": "Wider than FMM (%)"}
    page.table(
        table.rename(columns=headings),
        f"The narrowest and the widest of the 81 intervals at {100 * level:g} %, for {subject}. "
        "This is the form of the thesis's Table 5.18.",
        name=name,
        digits={"Coverage (%)": 1, width: 4 * int(rates), "Wider than FMM (%)": 0},
    )


def show_effects(design: pd.DataFrame, subject: str, name: str) -> None:
    """Show the mean width at each factor of each prior."""
    table = effects(design).rename(index=PRIORS, columns="Factor {:g}".format).rename_axis("Prior")
    caption = (
        "BMM's mean width at each factor of each prior, in per cent above the mean of all "
        f"settings, for {subject}."
    )
    page.table(table, caption, name=name, digits=1)


def replicated(rows: pd.DataFrame) -> str:
    """How much wider than FMM's cut BMM's intervals are, from the ledger's rows of Table 5.18."""
    wider = rows.loc["wider"]
    finding = "No setting makes" if wider.ours.min() > 0 else "Some settings make"
    return (
        f"{finding} BMM as narrow as FMM. Across the settings, flows and sexes, our BMM is "
        f"{_span(wider.ours)} wider, and the thesis's is {_span(wider.printed)} wider."
    )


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

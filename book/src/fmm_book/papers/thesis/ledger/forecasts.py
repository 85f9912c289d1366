"""The thesis's numbers about the years after the fitting windows."""

from collections.abc import Iterator
from dataclasses import replace

from fmm_book.ledger import Finding
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.inputs import FETCH, Finland, as_printed, series_name
from fmm_book.papers.thesis.ledger.fits import NO_BIRTHS, OUR_BMM
from fmm_book.papers.thesis.sensitivity.priors import extremes, run_design

LAST_SCORED = 2016

UNKNOWN = (
    "The cause is unknown. Tried: the printed and the computed index models, both solvers, the "
    "best possible path of k, a start from the observed rates, and a fit that includes the "
    "forecast years. Only the last two come near; the discussion chapter shows them all."
)
FERTILITY = (
    f"The cause is unknown. Tried: the printed and the computed index models. {NO_BIRTHS} "
    "That sparse group weighs heavily in this score."
)
SPREADS = (
    "Probably the solver. The fuzzy parameters are not unique, and our exact solver ends at other "
    "spreads than the thesis's Nelder–Mead run, whose β and δ are not printed. The sensitivity "
    "chapter measures what the solver does to a forecast."
)
DRAWS = (
    "The cause is unknown. Tried: Level I alone, both levels with the printed index models, and "
    "the computed ones. The thesis's linear trend was fitted outside its Bayesian code."
)


def mortality(finland: Finland) -> Iterator[Finding]:
    """Tables 5.6 and 5.7."""
    return _scores(("5.6", "5.7"), finland.mortality, UNKNOWN, UNKNOWN)


def fertility(finland: Finland) -> Iterator[Finding]:
    """Tables 5.10 and 5.11."""
    return _scores(("5.10", "5.11"), finland.fertility, FERTILITY, FERTILITY)


def migration(finland: Finland) -> Iterator[Finding]:
    """Tables 5.16 to 5.18. Widths need no outcome; other scores need every year to 2016."""
    for name, one in finland.flows.items():
        last = int(one.test.year[-1])
        padded = one.observed.reindex(year=range(int(one.train.year[0]), LAST_SCORED + 1))
        whole = replace(
            one, observed=padded.assign_coords(year_width=padded.year_width.fillna(1).astype(int))
        )
        for finding in [*_scores(("5.16", "5.17"), whole, DRAWS, SPREADS), *_priors(whole)]:
            if last < LAST_SCORED and finding.quantity.endswith(("MAPE", "coverage")):
                lack = f"Needs {name} in {LAST_SCORED}: `{FETCH}`."
                note = f"{lack} To {last} it is {finding.value:.2f}."
                finding = replace(finding, value=None, note=note)
            yield finding


def _scores(
    tables: tuple[str, str], one: Holdout, error_cause: str, width_cause: str
) -> Iterator[Finding]:
    forecasts = {
        "BMM": one.forecast("bayes"),
        "FMM": as_printed(one),
        "own": one.forecast("thesis"),
    }
    scores = one.scores(forecasts)
    for sex in one.sexes:
        row, of = series_name(one, sex), scores.loc[sex]
        measures = {"MAPE": error_cause, "coverage": width_cause, "width": width_cause}
        for measure, cause in measures.items():
            table, column = tables[measure == "width"], of[measure.lower()]
            note = f"With the printed index models; the computed ones give {column['own']:.4g}."
            yield Finding(table, f"{row}, BMM, {measure}", column["BMM"], OUR_BMM)
            yield Finding(table, f"{row}, FMM, {measure}", column["FMM"], cause, note)
        wider = 100 * (of.width["BMM"] / of.width["FMM"] - 1)
        yield Finding(tables[1], f"{row}, BMM wider by", wider, OUR_BMM)


def _priors(one: Holdout) -> Iterator[Finding]:
    design = extremes(run_design([one]))
    fuzzy = one.scores({"FMM": as_printed(one)}).width
    cause = f"{OUR_BMM} Nor does it print the levels of the 81 settings."
    for (_, sex, interval), result in design.iterrows():
        row = f"{series_name(one, sex)}, {interval}"
        wider = 100 * (result.width / fuzzy[sex, "FMM"] - 1)
        yield Finding("5.18", f"{row}, coverage", result.coverage, cause)
        yield Finding("5.18", f"{row}, width", result.width, cause)
        yield Finding("5.18", f"{row}, wider than FMM by", wider, cause)

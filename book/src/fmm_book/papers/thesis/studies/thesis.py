"""The thesis on its own inputs: the discussion's experiments, and the figures that need them."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fmm.plot import population
from fmm_book.papers.thesis.discussion import experiments as findings
from fmm_book.papers.thesis.discussion import figures as verdicts
from fmm_book.papers.thesis.inputs import Finland, as_printed
from fmm_book.papers.thesis.results import migration_figures as migration

EXAMPLE_AGE = 20

TABLES = (
    findings.rivals,
    findings.estimators,
    findings.distances,
    findings.empty_cell,
    findings.explained_shares,
    findings.mortality_variants,
    findings.fertility_variants,
    findings.migration_variants,
    findings.widths,
    findings.statistics_at_the_centre,
    findings.total_widths,
    findings.survival_rules,
    findings.since,
)


def compute(data: list[Path]) -> dict[str, pd.DataFrame | Figure]:
    """A table for each experiment, the front page's figure, each flow's, and three pyramids."""
    finland = Finland.load(data).require_all()
    results: dict[str, pd.DataFrame | Figure] = {table.__name__: table(finland) for table in TABLES}
    rates = finland.mortality
    forecasts = {"thesis": as_printed(rates)}
    forecasts |= {method: rates.forecast(method) for method in ("bayes", "calibrated")}
    results["front"] = verdicts.side_by_side(rates, forecasts, "female", 65, first_year=1970)
    for name, flow in finland.flows.items():
        figures = migration.figures(flow, EXAMPLE_AGE)
        results |= {f"{name}-{kind}": figure for kind, figure in figures.items()}
    for year in (1995, 2010, 2025):
        observed = finland.populations.observed
        results[f"pyramids-{year}"] = population.pyramid(finland.replayed, observed, year=year)
    return results

"""The thesis on its own inputs: the discussion's experiments, and the figures that need them."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from fmm.plot import population
from fmm_book.papers.thesis.discussion import experiments
from fmm_book.papers.thesis.discussion.figures import side_by_side
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.inputs import Finland, as_printed
from fmm_book.papers.thesis.results import figures

EXAMPLE_AGE = 20

TABLES = (
    experiments.rivals,
    experiments.estimators,
    experiments.distances,
    experiments.empty_cell,
    experiments.explained_shares,
    experiments.mortality_variants,
    experiments.fertility_variants,
    experiments.migration_variants,
    experiments.widths,
    experiments.statistics_at_the_centre,
    experiments.total_widths,
    experiments.survival_rules,
    experiments.since,
)


def compute(data: list[Path]) -> dict[str, pd.DataFrame | Figure]:
    """A table for each experiment, and the figures of the front page, migration and population."""
    finland = Finland.load(data).require_all()
    results: dict[str, pd.DataFrame | Figure] = {table.__name__: table(finland) for table in TABLES}
    results |= _front_page(finland.mortality)
    results |= _migration(finland.flows)
    for year in (1995, 2010, 2025):
        observed = finland.populations.observed
        results[f"pyramids-{year}"] = population.pyramid(finland.replayed, observed, year=year)
    return results


def _migration(flows: dict[str, Holdout]) -> dict[str, Figure]:
    """Both flows by age, and one age group's fits and forecasts."""
    counts = {name: one.observed for name, one in flows.items()}
    fits, forecasts = {}, {}
    for name, one in flows.items():
        methods: dict[str, Any] = {"FMM": "thesis", "BMM": "bayes"}
        methods["Level I alone"] = one.thesis(levels=1)
        fits[name] = {label: one.fit(method) for label, method in methods.items()}
        forecasts[name] = {"FMM": as_printed(one), "BMM": one.forecast("bayes")}
    return {
        "migration-profiles": figures.flow_profiles(counts),
        "migration-levels": figures.flow_levels(fits, EXAMPLE_AGE),
        "migration-forecasts": figures.flow_forecasts(forecasts, counts, EXAMPLE_AGE),
    }


def _front_page(rates: Holdout) -> dict[str, pd.DataFrame | Figure]:
    """Three forecasts of the death rate of women aged 65–69, and their scores over all ages."""
    forecasts = {"thesis": as_printed(rates)}
    forecasts |= {method: rates.forecast(method) for method in ("bayes", "pooled")}
    scores = experiments.coverage_and_width(rates, forecasts)
    cell: dict[str, Any] = {"sex": "female", "age": 65}
    shown = {method: forecast.sel(**cell) for method, forecast in forecasts.items()}
    observed = rates.observed.sel(**cell, year=slice(1970, None))
    return {"front": side_by_side(shown, observed, scores), "front_scores": scores.reset_index()}

"""The 81 prior settings of the thesis's Table 5.18, on Finland's four migration series."""

from pathlib import Path

import pandas as pd

from fmm.data.country import load
from fmm.data.windows import THESIS_MIGRATION
from fmm.evaluation.priors import run_design

LAST_SCORED = 2016
# The book's own seed, so that the chapters and the study share their cached fits.
SEED = 2019


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    """``design`` has a row for each setting and series, as `run_design` gives them."""
    finland, (first, last) = load("FIN", data), THESIS_MIGRATION
    series = [
        finland.component(name, years=(first, LAST_SCORED), step=5, period=1, open_age=75)
        for name in ("emigration", "immigration")
    ]
    scored_until = {one.name: int(one.year[-1]) for one in series}
    design = run_design(series, last, seed=SEED)
    return {"design": design.assign(scored_until=design.component.map(scored_until))}

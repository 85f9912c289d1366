"""The 81 prior settings of the thesis's Table 5.18, on Finland's four migration series."""

from pathlib import Path

import pandas as pd

from fmm_book.papers.thesis.inputs import Finland
from fmm_book.papers.thesis.sensitivity.priors import run_design


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    """``design`` has a row for each setting and series, as `run_design` gives them."""
    return {"design": run_design(Finland.load(data).flows.values())}

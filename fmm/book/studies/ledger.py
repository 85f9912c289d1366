"""The ledger of all five papers."""

from pathlib import Path

import pandas as pd

from fmm.evaluation.ledger import reproduce
from fmm.evaluation.papers.thesis.finland import Finland


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    """``ledger`` is what ``fmm reproduce`` writes."""
    Finland.load(data).require_all()
    return {"ledger": reproduce(data)}

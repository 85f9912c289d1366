"""The ledger of all five papers."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fmm.evaluation.ledger import reproduce
from fmm.evaluation.papers.thesis import by_subject
from fmm.evaluation.papers.thesis.finland import Finland
from fmm.plots.verdicts import ledger_bars


def compute(data: list[Path]) -> dict[str, pd.DataFrame | Figure]:
    """``ledger`` is what ``fmm reproduce`` writes, and ``subjects`` the front page's figure."""
    Finland.load(data).require_all()
    rows = reproduce(data)
    return {"ledger": rows, "subjects": ledger_bars(by_subject(rows))}

"""The ledger of all five papers."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fmm_book.ledger import reproduce
from fmm_book.papers.thesis.discussion.figures import ledger_bars
from fmm_book.papers.thesis.inputs import Finland
from fmm_book.papers.thesis.ledger import by_subject


def compute(data: list[Path]) -> dict[str, pd.DataFrame | Figure]:
    """``ledger`` is what ``fmm reproduce`` writes, and ``subjects`` the front page's figure."""
    Finland.load(data).require_all()
    rows = reproduce(data)
    return {"ledger": rows, "subjects": ledger_bars(by_subject(rows))}

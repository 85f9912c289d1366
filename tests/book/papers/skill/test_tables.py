import pandas as pd
import pytest

from fmm_book import page
from fmm_book.papers.skill import tables


@pytest.mark.parametrize(
    ("mape", "said"),
    [
        (20, "Naive has the least MAPE and the best interval score in each of these tables."),
        (5, "- For old ages, *Plat* has the least MAPE, and *Naive* the best interval score."),
    ],
)
def test_the_leaders_are_named_and_variants_do_not_compete(monkeypatch, mape, said):
    shown = []
    monkeypatch.setattr(page, "_show", lambda markdown, myst: shown.append(markdown))
    scores = pd.DataFrame(
        {"method": ["level-2", "naive", "plat"], "mape": [1, 10, mape], "interval_score": [1, 2, 3]}
    ).assign(test="old ages", coverage=90.0, width=0.5, countries=4, failed=[0, 0, 2])
    tables.show_rivals(scores, {"old ages": "Old ages"})
    table, sentence = shown
    assert sentence == said
    assert "Old ages, 4 countries. 2 fits failed" in table
    assert "Level II" not in table

import pandas as pd
import pytest

from fmm_book import page
from fmm_book.papers.skill import tables
from fmm_book.papers.skill.targets import Target


@pytest.mark.parametrize(
    ("mape", "said"),
    [
        (20, "*Naive* has both the smallest error and the best interval score."),
        (5, "*Plat* has the smallest error, and *Naive* the best interval score."),
    ],
)
def test_the_leaders_are_named_and_variants_do_not_compete(monkeypatch, mape, said):
    shown = []
    monkeypatch.setattr(page, "_show", lambda markdown, myst: shown.append(markdown))
    scores = pd.DataFrame(
        {"method": ["level-2", "naive", "plat"], "mape": [1, 10, mape], "interval_score": [1, 2, 3]}
    ).assign(test="old ages", coverage=90.0, width=0.5, countries=4, failed=[0, 0, 2])
    tables.show_rivals(scores, {"old ages": "Old ages"})
    sentence, table = shown
    assert sentence == f"**Old ages.** {said}"
    assert "Old ages, 4 countries. 2 fits failed" in table
    assert "Level II" not in table


@pytest.mark.parametrize(
    ("figures", "verdict"), [([90, 95], "met"), ([90, 99], "partly met"), ([80, 99], "missed")]
)
def test_a_target_is_met_only_if_every_figure_meets_it(figures, verdict):
    assert Target("Coverage", figures, 88, 98).verdict == verdict

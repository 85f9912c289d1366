"""The literature chapters' computed sentences follow their numbers."""

import pandas as pd
import pytest

from fmm_book.papers.thesis.literature import tables as literature
from fmm_book.papers.thesis.literature.curves import ERROR
from fmm_book.papers.thesis.literature.mortality import FITTED, HELD_OUT


@pytest.mark.parametrize(
    ("ahead", "words"),
    [
        ([1, 2, 3, 4], ("tends to forecast better", "is 1.00,", "comes first")),
        ([4, 3, 2, 1], ("tends to forecast worse", "is −1.00,", "comes last")),
        ([2, 4, 1, 3], ("says little", "is 0.00,", "comes second")),
    ],
)
def test_the_verdict_on_a_closer_fit_follows_the_ranks(ahead, words):
    scores = pd.DataFrame({FITTED: [1, 2, 3, 4], HELD_OUT: ahead}, list("abcd"))
    assert all(part in literature.fit_against_forecast(scores) for part in words)


@pytest.mark.parametrize(("naive", "moral"), [(20, "later change"), (2, "misfit")])
def test_a_forecast_s_error_is_blamed_on_the_larger_cause(naive, moral):
    scores = pd.DataFrame({"Model": ["naive", "beta", "gamma"], ERROR: [naive, 21, 23]})
    sentence = literature.against_no_curve(scores, ["beta", "gamma"])
    assert "21.0 % to 23.0 %" in sentence
    assert moral in sentence

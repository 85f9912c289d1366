"""The computed sentences of the chapters, on data whose answer is known."""

import numpy as np
import pandas as pd
import pytest

from fmm.demography.surface import surface
from fmm_book import ledger_tables as accounts
from fmm_book import studies
from fmm_book.amounts import persons
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.results import tables as sections


@pytest.mark.parametrize(
    ("count", "words"),
    [
        (688.4, "688"),
        (416_895, "417,000"),
        (999_700, "1.00 million"),
        (5_198_359, "5.20 million"),
        (126_300_000, "126 million"),
        (1_412_000_000, "1.41 billion"),
    ],
)
def test_people_are_rounded_to_three_digits(count, words):
    assert persons(count) == words


def test_a_residual_with_many_old_movers_gets_a_warning():
    def caveat(old, **attrs):
        values = np.array([[-90.0, -60.0, 90.0], [5.0, old, 5.0]])
        net = surface(values, [0, 65], [2000, 2001, 2002], measure="net-migration")
        one = Holdout(net.assign_attrs(attrs), 2001, 2002, 2010)
        return sections.residual_caveat({"net-migration": one})

    assert "In 2001, 40 % of it" in caveat(40, basis="cohort")
    assert not caveat(5, basis="cohort")
    assert not caveat(40)


def test_the_verdict_accounts_for_every_checked_number():
    rows = studies.stored("ledger")["ledger"]
    text = pd.Series([accounts.verdict(rows).replace(",", "")])
    tallies = text.str.extractall(r"(\d+) of (\d+)").astype(int).sum().tolist()
    assert tallies == [(rows.verdict == "reproduced").sum(), (rows.verdict != "needs-data").sum()]

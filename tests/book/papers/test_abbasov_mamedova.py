import pytest

from fmm.evaluation.totals import rolling_errors
from fmm_book import ledger
from fmm_book.papers.abbasov_mamedova import inputs as paper
from fmm_book.papers.abbasov_mamedova import tables

# From a separate script that follows the paper's six steps in exact arithmetic.
CHANGES = [100.1, 100.4, 93.0, 102.9, 89.6, 100.6, 104.3, 102.7, 92.6, 85.8, 81.5, 82.4, 78.2, 75.8]


def test_the_forecasts_of_azerbaijan():
    fit = paper.MODEL.fit(paper.POPULATION)
    table = tables.retrospective(fit)
    assert table.index.tolist() == list(range(1988, 2002))
    assert table.change.tolist() == pytest.approx(CHANGES, abs=0.05)
    assert table.error.mean() == pytest.approx(0.143, abs=5e-4)
    assert tables.prospective(fit).population[2012] == pytest.approx(8999.6, abs=0.05)


def test_repeating_the_last_change_does_as_well():
    errors = rolling_errors(paper.POPULATION.to_numpy(), paper.MODEL).iloc[0]
    assert errors.tolist() == pytest.approx([1, 14, 0.143, 0.145], abs=5e-4)


def test_the_ledger_needs_no_data_and_explains_each_difference():
    rows = ledger.reproduce(papers=["abbasov-mamedova"]).set_index(["table", "quantity"])
    assert set(rows.verdict) == {"reproduced", "differs"}
    assert not rows.note.str.contains(ledger.UNEXPLAINED).any()
    first = rows.loc["1"]
    assert first.verdict[first.index.str.endswith("change")].eq("reproduced").all()
    assert first.verdict["1985, u2"] == "differs"  # 0.7 is printed for 0.07

import numpy as np
import pytest
from scipy.stats import ttest_rel

import fmm
from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter, KoissiShapiro
from fmm_book import ledger
from fmm_book.papers.demirel_basak import inputs as paper
from fmm_book.papers.demirel_basak.tables import Comparison, paired_t

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
SHOWN = [0, 8, 16]


def exact(rates):
    return Comparison.of(rates, "exact")


@pytest.fixture(scope="module")
def kenya():
    return paper.rates_like_the_papers(fmm.load("KEN", data=[]))


@pytest.fixture(scope="module")
def finland(reference_data):
    return paper.finland([reference_data])


def test_the_paired_test_is_that_of_scipy(kenya):
    comparison = exact(kenya)
    old, new = (model.fit(kenya) for model in (KoissiShapiro(), FuzzyLeeCarter()))
    assert comparison.estimates["thesis"].spread == pytest.approx(new.numbers.spread)
    errors = [np.abs(fit.residuals.values).ravel() for fit in (old, new)]
    expected = ttest_rel(*errors, alternative="greater")
    found = comparison.paired_tests().loc["estimation", "absolute errors"]
    assert found.tolist() == pytest.approx([expected.statistic, expected.pvalue])


def test_signed_spreads_break_the_programmes_constraints(kenya):
    assert exact(kenya).by_period().missed.sum() == 0
    signed = exact(kenya).with_signed_index().by_period()
    assert signed.missed[signed.f > 0].sum() == 0 < signed.missed.sum()


def test_one_sex_stands_in_for_a_short_total(kenya):
    assert kenya.sex == "total"
    assert paper.rates_like_the_papers(fmm.load("FIN", data=[])).sex == "female"


def test_without_the_files_each_row_says_how_to_get_them():
    rows = ledger.reproduce(papers=["demirel-basak"])
    assert set(rows.verdict) == {"needs-data"}
    assert rows.note.str.contains("fmm data fetch").all()


def test_the_printed_spreads_on_time_come_back(finland):
    ours = exact(finland).on_time.numbers.spread[1:-1, SHOWN]
    assert ours == pytest.approx(paper.printed_spreads("OLS").to_numpy()[1:-1], abs=0.006)


def test_the_printed_spreads_on_the_index_need_its_sign(finland):
    printed = paper.printed_spreads("SVD").to_numpy()[:-1]
    signed, plain = (
        one.spreads[:-1, SHOWN] for one in (exact(finland).with_signed_index(), exact(finland))
    )
    assert signed == pytest.approx(printed, abs=0.05)
    assert plain[:, 2] == pytest.approx(plain[:, 0], rel=0.05)
    assert plain[:, 2].mean() > 2 * printed[:, 2].mean()


def test_the_printed_spreads_give_the_printed_t(finland):
    index = exact(finland).on_index.f
    gaps = paper.through_print("OLS", np.arange(17)) - paper.through_print("SVD", index)
    assert paired_t(gaps)[0] == pytest.approx(13.53, abs=0.005)


def test_each_difference_has_an_account(reference_data):
    rows = ledger.reproduce([reference_data], ["demirel-basak"])
    assert set(rows.verdict) == {"reproduced", "differs"}
    assert not rows.note.str.contains(ledger.UNEXPLAINED).any()

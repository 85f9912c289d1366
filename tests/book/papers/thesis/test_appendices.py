"""The method on the worked examples that the thesis prints.

The expected values that the thesis does not print come from a separate implementation.
"""

import numpy as np
import pytest

from fmm.models.fuzzy_lee_carter.estimation import estimate, starting_values
from fmm.models.index import IndexModel
from fmm_book.papers.thesis.measures import objective
from fmm_book.papers.thesis.methodology.appendices import appendix_a, appendix_b, appendix_c


def test_appendix_a_has_a_constant_spread():
    observed, fuzzified = appendix_a()
    assert observed.index.tolist() == list(range(1925, 2010, 5))
    assert (fuzzified.s0.item(), fuzzified.s1.item()) == pytest.approx((0.27119859, 0), abs=1e-8)


def test_appendix_b_is_a_fuzzy_regression_on_the_column_sums():
    printed, fuzzified = appendix_b()
    assert printed.shape == (16, 21)
    np.testing.assert_allclose(fuzzified.numbers.center, printed.center, atol=1e-4)
    np.testing.assert_allclose(fuzzified.numbers.spread, printed.spread, atol=0.005)


def test_on_appendix_b_the_exact_solver_ends_below_nelder_mead():
    printed, fuzzified = appendix_b()
    start = starting_values(fuzzified)
    exact, searched = (estimate(printed, start, solver) for solver in ("exact", "nelder-mead"))
    assert objective(start, printed) == pytest.approx(1.581, abs=0.001)
    assert objective(exact, printed) <= 0.1656 < objective(searched, printed) < 0.18
    assert min(exact.delta.min(), searched.delta.min()) >= 0


@pytest.mark.parametrize(
    ("series", "evidence", "chosen", "probability"),
    [
        ("A", [-52.391, -44.265, -40.379, -43.280, -65.459, -41.997], "M3", 0.894),
        ("B", [-61.480, -42.763, -47.124, -47.602, -60.756, -48.220], "M2", 0.991),
        ("C", [-21.667, -8.476, -15.556, -13.870, -13.791, -14.678], "M2", 0.997),
    ],
)
def test_marginal_likelihoods(series, evidence, chosen, probability):
    index = {"A": appendix_a()[1].f, "B": appendix_b()[1].f, "C": appendix_c()["class 1"]}[series]
    fit = IndexModel().fit(index)
    np.testing.assert_allclose(fit.evidence().log_evidence, evidence, atol=0.01)
    assert fit.chosen == chosen
    assert fit.evidence().probability[chosen] == pytest.approx(probability, abs=0.001)


def test_the_random_walk_wins_for_all_nine_series_of_appendix_c():
    assert [IndexModel().fit(series).chosen for _, series in appendix_c().items()] == ["M2"] * 9

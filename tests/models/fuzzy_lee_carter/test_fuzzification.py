"""The spread programme against SciPy's general solver."""

import numpy as np
import pytest
from scipy.optimize import linprog

from fmm.models.fuzzy_lee_carter.estimation import fuzzify, minimum_spreads


@pytest.mark.parametrize("whole", [False, True], ids=["continuous", "with ties and zeros"])
def test_the_spreads_are_the_optimum_of_the_linear_programme(whole):
    rng = np.random.default_rng(0)
    for years in [1, 2, 3, 4, 5, 8, 21, 70] * 4:
        f, h = rng.normal(0, 2, years), rng.choice([0, 0.6])
        residuals = rng.normal(size=(4, years)) * np.abs(f) ** np.array([[0], [0.5], [1], [2]])
        if whole:
            f, residuals = f.round(), residuals.round()
        terms = np.column_stack([np.ones(years), np.abs(f)])
        found = np.transpose(minimum_spreads(residuals, f, h))
        for row, spreads in zip(np.abs(residuals), found, strict=True):
            assert spreads.min() >= 0
            assert ((1 - h) * terms @ spreads >= row - 1e-9).all()
            best = linprog(terms.sum(axis=0), (h - 1) * terms, -row).fun
            assert (terms @ spreads).sum() == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("estimator", ["column-sums", "svd", "time"])
def test_the_least_membership_at_each_age_is_h(estimator):
    values = np.random.default_rng(1).normal(np.arange(12), size=(6, 12))
    fuzzified = fuzzify(values, estimator, h=0.3)
    np.testing.assert_allclose(fuzzified.numbers.membership(values).min(axis=1), 0.3)
    np.testing.assert_allclose(fuzzified.factors.values(), fuzzified.numbers.center)

"""The exact solver against a search over each parameter."""

from dataclasses import replace

import numpy as np
import pytest

from fmm.fuzzy import FuzzyArray
from fmm.models.fuzzy_lee_carter.estimation import (
    Parameters,
    block_descent,
    fuzzify,
    starting_values,
)
from fmm_book.papers.thesis.measures import objective


def test_the_model_is_its_equation_in_fuzzy_arithmetic():
    rng = np.random.default_rng(0)
    (a, b, k), (alpha, beta, delta) = rng.normal(size=(3, 6)), rng.uniform(size=(3, 6))
    expected = FuzzyArray(a, alpha)[:, None] + FuzzyArray(b, beta)[:, None] * FuzzyArray(k, delta)
    found = Parameters(a, b, k, alpha, beta, delta).numbers
    np.testing.assert_allclose(found.cut(0), expected.cut(0))


@pytest.mark.parametrize("estimator", ["column-sums", "svd", "time"])
@pytest.mark.parametrize("seed", range(3))
def test_no_single_spread_can_be_improved(estimator, seed):
    trend = np.linspace(-3, 3, 6)
    values = np.random.default_rng(seed).normal(trend, 0.1 + 0.3 * np.abs(trend), (4, 6))
    values[0] = 1  # an age that never moves has no loading
    fuzzified = fuzzify(values, estimator)
    target, start = fuzzified.numbers, starting_values(fuzzified)
    found = block_descent(target, start, tolerance=1e-10)
    best = objective(found, target)
    assert best <= objective(start, target) + 1e-20
    for name in ("alpha", "beta", "delta"):
        spreads = getattr(found, name)
        assert spreads.min() >= 0
        for at, value in enumerate(spreads):
            for trial in [0, 0.99 * value, 1.01 * value, *np.geomspace(0.01, 10, 20)]:
                other = np.where(np.arange(spreads.size) == at, trial, spreads)
                assert objective(replace(found, **{name: other}), target) >= best - 1e-8

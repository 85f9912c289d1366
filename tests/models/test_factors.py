"""The rank-one decomposition, on surfaces whose factors are known."""

import numpy as np
import pytest

from fmm.errors import RepairWarning
from fmm.models.factors import Factors, normalised, rank_one
from fmm_book.papers.thesis.measures import eigenvalues

TRUE = Factors(np.array([-5.0, -7, -2]), np.array([0.5, 0.3, 0.2]), np.array([3.0, 1, 0, -4]))


def assert_same(found, expected):
    np.testing.assert_allclose(np.concatenate(found), np.concatenate(expected), atol=1e-12)


@pytest.mark.parametrize("estimator", ["svd", "column-sums"])
@pytest.mark.parametrize("direction", [1, -1])
def test_an_exact_surface_gives_back_its_factors(estimator, direction):
    true = TRUE._replace(k=direction * TRUE.k)
    assert_same(rank_one(true.values(), estimator), true)


@pytest.mark.parametrize("b", [TRUE.b, np.array([0.5, -0.3, -0.2])])
@pytest.mark.parametrize("scale", [7, -0.1])
def test_neither_sign_nor_scale_nor_origin_of_the_vectors_matters(b, scale):
    found = normalised(TRUE.a - 2 * b, b * scale, (TRUE.k + 2) / scale)
    assert_same(found, TRUE._replace(b=b))


def test_cancelling_ages_fall_back_on_the_singular_vectors():
    true = TRUE._replace(b=np.array([0.5, -0.3, -0.2]))
    with pytest.warns(RepairWarning, match="cancel"):
        assert_same(rank_one(true.values(), "column-sums"), true)


def test_a_constant_surface_has_no_index():
    assert_same(rank_one(np.full((2, 3), 0.1)), ([0.1, 0.1], [0.5, 0.5], [0, 0, 0]))


def test_the_singular_vectors_leave_the_other_eigenvalues_as_error():
    values = np.random.default_rng(0).normal(size=(5, 9))
    expected = np.linalg.eigvalsh(8 * np.cov(values))[::-1]
    np.testing.assert_allclose(eigenvalues(values), expected)
    assert ((values - rank_one(values).values()) ** 2).sum() == pytest.approx(expected[1:].sum())

"""The slope distances, and the classes of neighbouring ages."""

import numpy as np
import pytest

from fmm.models.fuzzy_lee_carter.clustering import classes, slope_dissimilarity
from fmm_book.papers.thesis.measures import first_merger


def test_the_reciprocal_distance_is_equation_4_21_with_flat_segments_left_out():
    residuals = np.cumsum([[0, 1, 2, -4], [0, 2, 4, 4], [0, 0, 1, 4]], axis=1)
    between = slope_dissimilarity(residuals, "reciprocal")
    np.testing.assert_allclose(between, between.T)
    assert between[0, 1] == pytest.approx(1 / 2 + 2 / 8 + 8 / 16)
    assert between[0, 2] == pytest.approx((1 / 2 + 8 / 16) * 3 / 2)


@pytest.mark.parametrize(
    ("p", "sizes"), [(0, [2, 2, 2, 3]), (0.2, [2, 4, 3]), (0.6, [6, 3]), (1, [9])]
)
def test_the_most_alike_neighbours_merge_first(p, sizes):
    places = np.array([0, 0, 3, 3, 4, 5, 10, 10, 10])
    between = np.abs(np.subtract.outer(places, places))
    assert [len(group) for group in classes(between, p)] == sizes
    assert first_merger(between) == 0.2


@pytest.mark.parametrize("ages", [1, 2, 3, 7, 16, 21])
def test_classes_cover_the_ages_in_order_and_merged_ones_keep_the_limit(ages):
    between = slope_dissimilarity(np.random.default_rng(ages).normal(size=(ages, 4)))
    for p in np.linspace(0, 1, 11):
        groups = classes(between, p)
        assert np.concatenate(groups).tolist() == list(range(ages))
        merged = [between[np.ix_(group, group)].max() for group in groups if group.size > 3]
        assert max(merged, default=0) <= p * between.max()

"""Fuzzy arithmetic against the extension principle, worked out point by point."""

import operator

import numpy as np
import pytest

from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray, diamond_distance

OPERATIONS = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul}
T_NORMS = {
    "minimum": np.minimum,
    "weakest": lambda a, b: np.where(np.maximum(a, b) == 1, np.minimum(a, b), 0),
}


def triangle(center, left, right):
    """Points of the support with their memberships, in steps of 0.05."""
    grade = np.arange(21) / 20
    return np.r_[center - (1 - grade) * left, center + (1 - grade) * right], np.r_[grade, grade]


def extended_cut(operation, norm, first, second, alpha):
    """The least and greatest result among the pairs whose joint membership reaches ``alpha``."""
    (x, x_grade), (y, y_grade) = triangle(*first), triangle(*second)
    reached = operation(x[:, None], y)[T_NORMS[norm](x_grade[:, None], y_grade) >= alpha]
    return reached.min(), reached.max()


@pytest.mark.parametrize("norm", T_NORMS)
@pytest.mark.parametrize("name", OPERATIONS)
def test_arithmetic_follows_the_extension_principle(name, norm):
    rng = np.random.default_rng(0)
    firsts, seconds = (np.c_[rng.normal(0, 2, 40), rng.uniform(0, 3, (40, 2))] for _ in range(2))
    result = getattr(FuzzyArray(*firsts.T), name)(FuzzyArray(*seconds.T), norm=norm)
    curved = (name, norm) == ("multiply", "minimum")  # only its support and centre are kept
    for alpha in (0, 1) if curved else (0.05, 0.5, 0.8, 1):
        pairs = zip(firsts, seconds, strict=True)
        expected = [extended_cut(OPERATIONS[name], norm, *pair, alpha) for pair in pairs]
        np.testing.assert_allclose(np.transpose(result.cut(alpha)), expected, atol=1e-12)


def test_the_weakest_product_of_symmetric_numbers_has_the_larger_scaled_spread():
    product = FuzzyArray([-2, 2], 0.5) * FuzzyArray(3, [1, 0.1])
    assert product.symmetric
    np.testing.assert_allclose([product.center, product.spread], [[-6, 6], [2, 1.5]])


def test_crisp_operands_work_from_either_side():
    number = FuzzyArray([1.0], 1, 2)
    for result, corners in [
        (np.array([-2.0]) * number, (-6, -2, 0)),
        (np.array([10.0]) - number, (7, 9, 10)),
        (1 + number, (1, 2, 4)),
    ]:
        assert (result.cut(0)[0], result.center, result.cut(0)[1]) == corners


def test_sums_along_an_axis():
    numbers = FuzzyArray([[1, 2], [3, 4]], [[0.1, 0.4], [0.3, 0.2]])
    np.testing.assert_allclose(numbers.sum(0).spread, [0.3, 0.4])
    np.testing.assert_allclose(numbers.sum(1, norm="minimum").spread, [0.5, 0.5])
    assert (numbers.sum().center, numbers.sum().spread) == (10, 0.4)
    assert numbers[:0].sum().spread == 0


def test_membership_and_centre_of_gravity():
    number, x = FuzzyArray(1, 1, 4), np.linspace(-1, 6, 7001)
    grades = np.interp(x, [0, 1, 5], [0, 1, 0])
    np.testing.assert_allclose(number.membership(x), grades, atol=1e-12)
    assert number.defuzzify() == pytest.approx(np.average(x, weights=grades))
    assert FuzzyArray(1).membership([0.9, 1, 1.1]).tolist() == [0, 1, 0]


def test_leaving_logarithms_takes_the_ends_and_not_the_spread():
    rate = FuzzyArray(np.log(4), np.log(2)).transform(np.exp)
    np.testing.assert_allclose([rate.center, rate.left, rate.right], [4, 2, 4])
    np.testing.assert_allclose(rate.transform(np.reciprocal).cut(0), [1 / 8, 1 / 2])


def test_diamond_distance_sums_the_squared_gaps_of_the_corners():
    assert diamond_distance(FuzzyArray.from_ends(0, 1, 3), FuzzyArray.from_ends(1, 3, 7)) == 21


def test_numbers_cannot_change_afterwards():
    centres = np.ones(2)
    numbers = FuzzyArray(centres)
    centres[0] = 5
    with pytest.raises(ValueError, match="read-only"):
        numbers.center[1] = 5
    assert numbers.center.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: FuzzyArray(1, -0.1), "negative"),
        (lambda: FuzzyArray([1, 2], [1, 2, 3]), "one shape"),
        (lambda: FuzzyArray("one"), "must be numbers"),
        (lambda: FuzzyArray(1).cut(5), "between 0 and 1"),
        (lambda: FuzzyArray(1).add(1, norm="product"), "'weakest', 'minimum'"),
    ],
)
def test_misuse_is_refused(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse()

"""The paired fuzzy test against SciPy's paired t-test."""

import numpy as np
import pytest
from scipy import stats

from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray, paired_test


@pytest.mark.parametrize("shift", [0, 0.5, 1.5])
def test_without_spreads_it_is_the_paired_t_test(shift):
    first, second = np.random.default_rng(1).normal(size=(2, 5, 4))
    test = paired_test(FuzzyArray(first + shift), FuzzyArray(second))
    expected = stats.ttest_rel(first + shift, second, axis=None)
    np.testing.assert_allclose(test.statistics, expected.statistic)
    assert test.degrees_of_freedom == expected.df
    assert test.critical == pytest.approx(stats.t.ppf(0.975, 19))
    assert test.rejected == (expected.pvalue < 0.05)


def test_each_end_of_a_cut_has_its_own_statistic():
    a, b, left, right = np.random.default_rng(2).uniform(size=(4, 12))
    row = paired_test(FuzzyArray(a, left, right), FuzzyArray(b)).statistics.loc[0.4]
    assert row.t_lower == pytest.approx(stats.ttest_rel(a - 0.6 * left, b).statistic)
    assert row.t_upper == pytest.approx(stats.ttest_rel(a + 0.6 * right, b).statistic)


def test_rounding_error_is_no_difference_but_a_constant_gap_is():
    values = np.arange(1.0, 50)
    assert not paired_test(FuzzyArray(values), FuzzyArray(values * (1 + 1e-15))).rejected
    assert paired_test(FuzzyArray(values), FuzzyArray(values + 1)).rejected


@pytest.mark.parametrize(
    ("first", "second", "significance", "message"),
    [
        ([1, 2], [1, 2, 3], 0.05, "one shape"),
        ([1], [2], 0.05, "two pairs"),
        ([1, 2, np.nan], [50, 51, 52], 0.05, "finite"),
        ([1, 2], [2, 4], 5, "significance"),
    ],
)
def test_samples_that_cannot_be_tested_are_refused(first, second, significance, message):
    with pytest.raises(InputError, match=message):
        paired_test(FuzzyArray(first), FuzzyArray(second), significance=significance)

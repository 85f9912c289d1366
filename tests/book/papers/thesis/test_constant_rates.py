"""The textbook projections: each way of taking a step against another."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fmm
from fmm.demography.indicators import total_fertility
from fmm.demography.lifetable import life_expectancy
from fmm_book.papers.thesis.literature.constant_rates import ConstantRatesProjection


@pytest.fixture(scope="module")
def now():
    return ConstantRatesProjection.of(fmm.load("KEN", data=[]))


def test_the_worksheet_can_be_worked_by_hand(now):
    before, survival, _, daughters, after = now.worksheet().values.T
    survivors = before * survival
    assert_allclose(after, [before @ daughters, *survivors[:-2], survivors[-2:].sum()])


def test_the_matrix_and_the_cohort_step_give_the_same_women(now):
    assert_allclose(now.women(1)[:, 1], now.step().population[0])


def test_assuming_the_observed_levels_changes_only_the_mean_of_the_mothers(now):
    expectancy = life_expectancy(now.mortality).values[:, 0]
    step = now.assuming(expectancy, total_fertility(now.fertility).item())
    assert_allclose(step.population[:, 1:], now.step().population[:, 1:])
    mothers = np.sqrt(now.women(1).prod("year"))
    assert step.births.sum() == pytest.approx(5 * mothers.values @ now.worksheet()["Birth rate"])


def test_the_accounts_balance(now):
    column = now.indicators({"open": now.assuming(np.array([70, 65]), 3, migration=0.01)})["open"]
    change = column["Births"] - column["Deaths"] + column["Net migrants"]
    assert column["People at the end"] == pytest.approx(column["People at the start"] + change)
    assert column["Net migrants"] == pytest.approx(column["People at the end"] / 101, rel=0.03)

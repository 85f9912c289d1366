import numpy as np
import pandas as pd
import pytest

from fmm.demography import indicators, lifetable
from fmm.demography.cohort import advance, leslie_matrix, stable_population
from fmm.demography.lifetable import mortality_for
from fmm.demography.surface import SEXES, surface
from fmm.errors import InputError
from fmm_book.leslie import leslie_projection
from fmm_book.papers.thesis.literature.assumptions import advance_by_rates, migration_for
from fmm_book.papers.thesis.measures import age_shares


@pytest.fixture
def inputs():
    rng = np.random.default_rng(1)
    fertility = np.zeros((7, 12))
    fertility[:, 3:9] = rng.uniform(0, 0.15, (7, 6))
    survival = rng.uniform(0.8, 1, (7, 2, 13)) * np.linspace(1, 0.6, 13)
    return rng.uniform(50, 100, (2, 12)), survival, fertility


def test_prestons_projection_of_sweden(beside_data):
    box = pd.read_csv(beside_data("oracles") / "sweden-females-1993.csv")
    survival = lifetable.survival_ratios(box.person_years_lived, step=5, radix=100_000)
    matrix = leslie_matrix(survival, box.fertility, step=5)
    women = leslie_projection(box.population_1993, [matrix] * 2)
    assert women[1].round().tolist() == box.population_1998.tolist()
    assert women[2].round().tolist() == box.population_2003.tolist()
    assert women[1:].sum(axis=1).round(1).tolist() == [4_449_569.7, 4_478_712.3]
    assert stable_population(matrix).factor == pytest.approx(1.00111253, abs=5e-9)
    after = advance([box.population_1993] * 2, survival, box.fertility, step=5)
    np.testing.assert_allclose(after.population[0], women[1])


def test_a_closed_step_is_the_leslie_matrix(inputs):
    people, survival, fertility = inputs
    after = advance(people, survival, fertility, step=5)
    matrices = leslie_matrix(survival[:, 0], fertility, step=5)
    np.testing.assert_allclose(after.population[:, 0], matrices @ people[0])
    np.testing.assert_allclose(after.births[:, 1], 1.05 * after.births[:, 0])
    assert not after.migration.any()


def test_deaths_are_those_of_residents_newborns_and_migrants(inputs):
    people, survival, fertility = inputs
    flows = np.random.default_rng(2).uniform(0, 9, (2, 12))
    after = advance(people, survival, fertility, flows, step=5)
    risk = 1 - survival
    deaths = (people * risk[..., 1:]).sum(-1) + (after.births + 0.33 * flows[:, 0]) * risk[..., 0]
    np.testing.assert_allclose(after.deaths, deaths + (flows * risk[..., :-1] / 2)[..., 1:].sum(-1))
    np.testing.assert_allclose(after.migration[0], flows.sum(-1))


def test_no_more_leave_than_there_are():
    after = advance([[10, 20, 30]] * 2, np.ones(4), np.zeros(3), [[-5, -25, -1], [0, 0, 0]])
    assert after.population.tolist() == [[0, 0, 49], [0, 10, 50]]
    assert after.migration.tolist() == [-11, 0]
    assert after.deaths.tolist() == [0, 0]


def test_the_stable_population_solves_lotkas_equation(inputs):
    _, survival, fertility = inputs
    matrix = leslie_matrix(survival[0, 0], fertility[0], step=5)
    stable = stable_population(matrix, step=5)
    reach = np.cumprod(np.append(1, np.diag(matrix, -1)))
    assert (matrix[0] * reach * np.exp(-5 * stable.rate * np.arange(1, 13))).sum() == pytest.approx(
        1
    )
    people = leslie_projection(np.arange(12), [matrix] * 400)
    np.testing.assert_allclose(people[-1] / people[-1].sum(), stable.shares)
    assert people[1] @ stable.value == pytest.approx(stable.factor * people[0] @ stable.value)


def test_matrices_that_make_no_sense_are_refused():
    with pytest.raises(InputError, match="too few"):
        stable_population([[0, 0], [0.9, 0.5]])
    with pytest.raises(InputError, match="4 survival ratios"):
        leslie_matrix([1, 1, 1], [0, 1, 0])


def test_the_step_by_rates_on_a_worked_example():
    rates = migration_for([0.2, 0], [0, 1, 1])
    after = advance_by_rates(
        [[200, 90, 10]] * 2, [1, 0.8, 0.5, 0.5], [0, 0.1, 0], rates, sex_ratio=1
    )
    # 120 mothers, the geometric mean of 90 and 160, bear 60 children in five years.
    np.testing.assert_allclose(after.population, [[30, 176, 55], [30, 160, 50]])
    np.testing.assert_allclose(after.migration, [16 / 0.9 + 5 / 0.75, 0])
    assert after.deaths[1] == pytest.approx(40 + 50)


def test_an_assumed_life_expectancy_is_met_for_each_sex():
    ages = np.arange(0, 100, 5)
    standard = 1e-4 * np.exp(0.085 * ages)
    rates = mortality_for([85, 60], standard, np.full(20, 5))
    table = surface(rates[..., None], ages, [2000], last_width=np.inf, sexes=SEXES)
    np.testing.assert_allclose(lifetable.life_expectancy(table).values.ravel(), [85, 60])
    with pytest.raises(InputError, match="life expectancy of -1"):
        mortality_for(-1, standard, np.full(20, 5))


def test_broad_groups_count_their_ages():
    people = surface(np.ones((2, 91, 1)), range(91), [2000], last_width=np.inf, sexes=SEXES)
    groups = indicators.age_structure(people).to_dataarray().values.ravel()
    assert groups.tolist() == [182, 30, 100, 52, 40, 35]
    assert age_shares(people).to_dataarray().sum() == pytest.approx(100)
    with pytest.raises(InputError, match="starts at 15"):
        indicators.age_structure(surface(np.ones((9, 1)), range(0, 90, 10), [2000]))


def test_total_fertility_respects_widths():
    rates = surface([[0.01], [0.1], [0.002]], [12, 15, 20], [2000], last_width=np.inf)
    assert indicators.total_fertility(rates).item() == pytest.approx(0.03 + 0.5 + 0.01)


def test_crude_rates_add_up_to_the_growth_rate():
    step = {"years": 5, "population": 1000, "births": 60, "deaths": 50, "migration": 10}
    rates = indicators.crude_rates(pd.DataFrame([step | {"next": 1020}])).iloc[0]
    assert rates["death rate"] == pytest.approx(10_000 / np.sqrt(1_020_000))
    parts = rates["natural increase"] + rates["migration rate"]
    assert parts == pytest.approx(rates["growth rate"], rel=1e-4)


@pytest.mark.parametrize(("survival", "fertility"), [([1, 90, 50], [0, 1]), ([1] * 3, [0, np.nan])])
def test_impossible_ratios_and_rates_have_no_matrix(survival, fertility):
    with pytest.raises(InputError, match="between 0 and 1"):
        leslie_matrix(survival, fertility)

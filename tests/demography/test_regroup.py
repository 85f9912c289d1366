import numpy as np
import pytest

from fmm.demography.regroup import group_ages, group_sexes, group_years, life_table_weights, regroup
from fmm.demography.surface import SEXES, age_labels, surface
from fmm.errors import InputError

AGES, YEARS = np.arange(21), np.arange(1988, 2003)


@pytest.fixture
def counts():
    rng = np.random.default_rng(1)
    exposure = rng.uniform(100, 1000, (2, AGES.size, YEARS.size))
    return rng.poisson(exposure * 0.05).astype(float), exposure


def table(values, measure, **options):
    return surface(values, AGES, YEARS, measure=measure, last_width=np.inf, sexes=SEXES, **options)


def test_a_grouped_rate_is_summed_deaths_over_summed_exposure(counts):
    deaths, exposure = counts
    grouped = regroup(table(deaths / exposure, "mortality", exposure=exposure), step=5)
    assert age_labels(grouped) == ["0", "1–4", "5–9", "10–14", "15–19", "20+"]
    assert grouped.year.values.tolist() == [1990, 1995]
    cell, block = grouped.sel(sex="male", age=1, year=1995), np.s_[1, 1:5, 7:12]
    assert cell == pytest.approx(deaths[block].sum() / exposure[block].sum())
    assert cell.exposure == pytest.approx(exposure[block].sum())


def test_both_sexes_are_weighted_by_exposure(counts):
    deaths, exposure = counts
    total = group_sexes(table(deaths / exposure, "mortality", exposure=exposure))
    np.testing.assert_allclose(total[0], deaths.sum(0) / exposure.sum(0))
    with pytest.raises(InputError, match="no exposure"):
        group_sexes(table(deaths / exposure, "mortality"))


def test_events_are_summed_and_a_population_is_sampled(counts):
    flows = regroup(table(counts[0], "immigration"), step=5, open_age=10)
    assert age_labels(flows) == ["0–4", "5–9", "10+"]
    assert flows.sum() == counts[0][..., 2:12].sum()
    people = regroup(table(counts[1], "population"), step=5)
    assert people.year.values.tolist() == [1990, 1995, 2000]
    np.testing.assert_allclose(people.sum("age"), counts[1].sum(1)[:, 2::5])


def test_life_table_weights_keep_life_expectancy_at_the_open_age():
    # With a rate a for one year and b after it, e = (1 - exp(-a)) / a + exp(-a) / b.
    rates = surface([[0.3], [0.6]], [90, 91], [2000], measure="mortality", last_width=np.inf)
    expectancy = -np.expm1(-0.3) / 0.3 + np.exp(-0.3) / 0.6
    assert life_table_weights(rates).sum() == pytest.approx(expectancy)
    assert regroup(rates, open_age=90).item() == pytest.approx(1 / expectancy)


def test_fertility_without_exposure_keeps_its_total():
    rates = np.random.default_rng(2).uniform(0, 0.1, (38, 1))
    grouped = regroup(surface(rates, range(12, 50), [2000], measure="fertility"), step=5, period=1)
    assert age_labels(grouped)[:2] == ["12–14", "15–19"]
    assert (grouped * grouped.age_width).sum() == pytest.approx(rates.sum())


def test_a_missing_part_makes_its_group_missing(counts):
    deaths = counts[0]
    deaths[0, 7, 3] = np.nan
    grouped = regroup(table(deaths, "deaths"), step=5)
    assert grouped.isnull().sum() == 1
    assert np.isnan(grouped.sel(sex="female", age=5, year=1990))


def test_ages_that_nobody_reached_do_not_spoil_the_open_group():
    rates = [[0.5], [np.nan], [np.nan]]
    for exposure in (None, [[4], [0], [0]]):
        old = surface(rates, [100, 101, 102], [1921], measure="mortality", exposure=exposure)
        assert group_ages(old, [100, np.inf]).item() == pytest.approx(0.5)


def test_nothing_is_split():
    coarse = surface(
        np.ones((3, 3)), [0, 7, 18], [1950, 1960, 1970], measure="deaths", year_width=1
    )
    assert regroup(coarse, step=5).identical(coarse)
    with pytest.raises(InputError, match="open_age=10: its age groups start at 0, 7, 18"):
        regroup(coarse, open_age=10)


def test_a_period_with_an_absent_year_is_left_out(counts):
    deaths = table(counts[0], "deaths").drop_sel(year=1993)
    assert group_years(deaths, 5).year.values.tolist() == [1995]


def test_values_of_an_unknown_kind_are_neither_summed_nor_averaged():
    rates = surface([[0.1], [0.3]], [20, 21], [2000])
    with pytest.raises(InputError, match="must be named"):
        regroup(rates, step=5, period=1)
    bare = rates.drop_vars(["age_width", "year_width"]).rename("fertility")
    assert regroup(bare.sel(year=2000), step=5, period=1).item() == pytest.approx(0.2)
    with pytest.raises(InputError, match="step must be a whole number"):
        regroup(bare, step=0)

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.integrate import quad

from fmm.demography.indicators import total_fertility
from fmm.demography.lifetable import (
    life_expectancy,
    life_table,
    person_years,
    survival_ratios,
    thesis_survival,
)
from fmm.demography.surface import surface
from fmm.errors import InputError, RepairWarning

ABRIDGED = np.array([0, 1, *range(5, 105, 5)])


def column(rates, ages, last_width=np.inf):
    return surface(np.array(rates)[:, None], ages, [2000], last_width=last_width)


def alive(age):
    """Survivors under a Gompertz–Makeham law."""
    return np.exp(-0.0005 * age - 2e-5 / 0.1 * np.expm1(0.1 * age))


@pytest.mark.parametrize("ages", [np.arange(101), ABRIDGED])
def test_a_known_law_gives_its_own_life_expectancy(ages):
    ends = np.append(ages[1:], 140)
    lived = np.array([quad(alive, low, high)[0] for low, high in zip(ages, ends, strict=True)])
    rates = (alive(ages) - alive(ends)) / lived
    table = life_table(column(rates, ages), radix=1).squeeze()
    assert table.e[0] == pytest.approx(lived.sum(), abs=0.01)
    np.testing.assert_allclose(table.l, alive(ages), atol=1e-3)
    np.testing.assert_allclose(table.d / table.L, rates)
    np.testing.assert_allclose(person_years(rates, ends - ages), table.L)


@pytest.mark.parametrize("rate", [0, 0.6045, 3, 1e6, 1e200])
def test_any_rate_gives_chances_and_falling_survivors(rate):
    table = life_table(column([rate, rate, rate, rate, 0.5], [0, 1, 5, 10, 15])).squeeze()
    assert ((table.q >= 0) & (table.q <= 1)).all()
    assert (np.diff(table.l) <= 0).all()
    assert np.isfinite(table.to_dataarray()).all()


def test_a_table_from_age_20_is_the_rest_of_the_whole_table():
    rates = column(np.geomspace(0.01, 0.5, 22), ABRIDGED)
    whole, rest = life_table(rates).sel(age=slice(20, None)), life_table(rates[5:])
    assert rest.l[0] == 100_000
    xr.testing.assert_allclose(rest[["q", "e"]], whole[["q", "e"]])


def test_an_open_group_dies_out_at_its_rate():
    last = life_table(column([0.1, 0.5], [80, 85])).isel(age=-1, year=0)
    assert (last.q, last.e) == (1, 2)


def test_those_who_outlive_a_closed_last_group_die_at_its_rate():
    table = life_table(column([0.2, 0.25], [90, 95], last_width=5)).squeeze()
    assert table.q[-1] < 1
    assert table.e[-1] == pytest.approx(4)


def test_a_table_that_ends_young_counts_years_up_to_its_end():
    with pytest.warns(RepairWarning, match="ends at age 30"):
        assert life_expectancy(column([0, 0], [20, 25], last_width=5)).item() == pytest.approx(10)


def test_an_open_group_without_deaths_is_closed_by_a_declared_rule():
    with pytest.warns(RepairWarning, match="age 100"):
        assert life_expectancy(column([0.5, 0], [95, 100]), age=100).item() == 2


def test_infants_die_early_in_their_year():
    table = life_table(column([0.02, 0.001, 0.1], [0, 1, 5]), radix=1).squeeze()
    assert (table.L[0] - table.l[1]) / table.d[0] == pytest.approx(0.104, abs=0.001)


def test_draws_are_tabled_one_by_one():
    rates = column(np.geomspace(0.001, 0.5, 22), ABRIDGED)
    draws = xr.concat([rates, 2 * rates], "draw")
    xr.testing.assert_allclose(life_expectancy(draws)[1], life_expectancy(2 * rates))


def test_bad_input_is_named():
    with pytest.raises(InputError, match="age 1–4 in 2000"):
        life_table(column([0.01, np.nan, 0.1], [0, 1, 5]))
    with pytest.raises(InputError, match="No age group starts at 3"):
        life_expectancy(column([0.01, 0.01, 0.1], [0, 1, 5]), age=3)


def test_ratios_are_zero_where_nobody_is_left():
    assert survival_ratios([0.9, 0, 0, 0]).tolist() == [0.9, 0, 0, 0, 0]


def test_equation_4_33():
    expected = [1.96 / 2.04, np.exp(-0.04 - 64 * 0.008e-4), np.exp(-1 - 125 * 0.008 * 0.04)]
    np.testing.assert_allclose(thesis_survival([0.04, 0.01, 0.2]), expected)


def test_a_series_or_a_list_is_one_year_of_rates_by_age():
    # Nobody dies before 90, and at a rate of a half they then live two years more.
    rates = pd.Series([0, 0, 0.5], [80, 85, 90])
    assert life_expectancy(rates).item() == pytest.approx(12)
    assert life_expectancy([0] * 90 + [0.5]).item() == pytest.approx(92)
    assert total_fertility(pd.Series([0.1, 0.2], [20, 25])).item() == pytest.approx(1.5)

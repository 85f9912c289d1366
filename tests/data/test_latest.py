import numpy as np
import pandas as pd
import pytest

import fmm
from fmm.data.latest import sex_ratio_at_birth, up_to_date

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")


def write(path, measure, value, ages, years, country="Northland", sexes=("female", "male")):
    widths = [*np.diff(ages), None]
    rows = [
        (country, measure, year, sex, age, width, value(sex, age, year))
        for year in years
        for sex in sexes
        for age, width in zip(ages, widths, strict=True)
    ]
    columns = ["country", "measure", "year", "sex", "age", "width", "value"]
    pd.DataFrame(rows, columns=columns).astype({"width": "Int64"}).to_csv(path, index=False)


def test_finland_keeps_its_single_ages_and_starts_from_2020():
    finland = fmm.load("FIN", data=[])
    with pytest.warns(fmm.RepairWarning, match="ends in 201[36], .*2020 are estimated"):
        continued = up_to_date(finland)
    base = continued.population()
    assert "are estimated" in base.attrs["source"]
    np.testing.assert_array_equal(base[..., :-1], finland.population())
    grouped = fmm.regroup(base.sel(year=[2020]), step=5, period=1)
    np.testing.assert_allclose(grouped, finland.population(years=(2020, 2020)), rtol=1e-3)
    # The large cohort born in 1946 has moved up with the years.
    assert np.diff(base.sel(sex="female", year=2020, age=slice(70, 80))).argmin() == 4
    assert int(finland.population().year[-1]) == 2016


def test_rates_keep_their_level_and_follow_the_coarser_series(tmp_path):
    def rate(sex, age, year):
        return 1e-4 * np.exp(0.08 * age - 0.02 * (year - 2000))

    write(tmp_path / "fine.csv", "mortality", rate, range(101), range(1990, 2011))
    coarse = range(0, 101, 5), range(2005, 2016)
    write(tmp_path / "coarse.csv", "mortality", lambda *cell: 3 * rate(*cell), *coarse)
    rates = up_to_date(fmm.load("Northland", data=tmp_path)).mortality("male")
    np.testing.assert_allclose(rates.sel(year=2015), rate("male", np.arange(101), 2015))


def test_nothing_after_the_window_is_used():
    until_2018 = fmm.load("FIN", data=[]).until(2018)
    assert up_to_date(until_2018) is until_2018


def test_a_users_file_is_not_continued_with_embedded_data_as_detailed(tmp_path):
    ages, years = range(0, 101, 5), range(1990, 2011)
    write(tmp_path / "own.csv", "mortality", lambda *_: 0.01, ages, years, country="KEN")
    kenya = fmm.load("KEN", data=tmp_path)
    assert up_to_date(kenya) is kenya


@pytest.mark.parametrize(("girls", "expected"), [(100_000, 1.15), (10, 1.052)])
def test_the_sex_ratio_comes_from_births_as_far_as_they_are_many(tmp_path, girls, expected):
    def births(sex, age, year):
        return girls * (1.15 if sex == "male" else 1)

    write(tmp_path / "births.csv", "births", births, [0], range(2010, 2020))
    ratio = sex_ratio_at_birth(fmm.load("Northland", data=tmp_path))
    assert ratio == pytest.approx(expected, abs=0.001)


def test_the_sex_ratio_is_implied_by_the_children_and_their_survival(tmp_path):
    def people(sex, age, year):
        return 1e7 * (1.1 * (1 - np.exp(-0.1)) / 0.1 if sex == "male" else 1)

    ages, years = range(101), range(2018, 2021)
    write(tmp_path / "p.csv", "population", people, ages, years)
    write(
        tmp_path / "m.csv", "mortality", lambda sex, *_: 0.02 * (sex == "male") + 1e-9, ages, years
    )
    assert sex_ratio_at_birth(fmm.load("Northland", data=tmp_path)) == pytest.approx(1.1, abs=0.01)

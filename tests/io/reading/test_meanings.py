"""What the numbers mean: life tables, mean populations, open groups, units and places."""

import math
from math import inf

import numpy as np
import pytest

import fmm
from fmm.errors import InputError, RepairWarning
from fmm.io.reading import NotATableError, read


def notes(table):
    return " ".join(table.notes)


@pytest.mark.parametrize(
    "top", ["Mortality rates (qx)\nAge,2020", "Life table 2020\nAge,qx", "2020\nx,q(x)"]
)
def test_a_chance_of_dying_becomes_a_rate_and_a_closing_one_the_open_group(one, cells, top):
    table = one(f"{top}\n98,0.36\n99,0.3877\n100,1\n")
    assert cells(table)[2020, "t", 99, 1] == pytest.approx(0.4905, abs=5e-5)
    assert 0.4905 < cells(table)[2020, "t", 100, inf] < 1
    assert "Converted qx to death rates" in notes(table)


def test_survivors_become_rates_and_a_life_tables_deaths_are_not_counts(one, cells):
    table = one(
        "year,age,lx,Deaths,Lx\n2020,0,1000,10,995\n2020,1-4,990,4,3950\n2020,5-9,986,1,9\n"
    )
    assert cells(table)[2020, "t", 1, 4] == pytest.approx(math.log(990 / 986) / 4)


def test_the_first_of_mx_qx_and_lx_whose_unit_is_clear_counts(one, cells):
    text = "year,age,mx,qx\n2020,40,{},0.002\n2020,41,{},0.003\n"
    assert cells(one(text.format(0.0021, 0.0031)))[2020, "t", 40, 1] == 0.0021
    table = one(text.format(2.1, 3.1))
    assert cells(table)[2020, "t", 40, 1] == pytest.approx(-math.log(0.998))
    assert "Passed over a column of mortality" in notes(table)


def test_a_cohort_life_table_is_not_taken_for_a_period(one):
    with pytest.raises(NotATableError, match="by cohort"):
        one("Cohort life table (qx)\nAge,1950\n0,0.03\n1,0.002\n")


@pytest.mark.parametrize("rate", ["95.5", "Unreliable", "see text"])
def test_a_column_of_rates_does_not_stop_the_counts_beside_it(write, rate):
    text = f"year,age,Births,Fertility rate\n2020,30,50,{rate}\n2020,31,40,90.5\n2020,32,9,80.5\n"
    (table,) = read(write(text))
    assert (table.measure, table.frame["value"].sum()) == ("births", 99)


def test_a_column_of_numbers_beside_one_of_rates_holds_the_counts(write):
    text = "Deaths and death rates 2020\nAge,Number,Rate per 100 000\n40,700,150\n41,800,160\n"
    found = {table.measure: table.frame["value"][0] for table in read(write(text))}
    assert found == {"deaths": 700, "mortality": 0.0015}


def test_open_interval(one, cells):
    rows = "2000,83,1,2,3,FALSE\n2000,84,1,2,3,TRUE\n"
    table = one(f"Year,Age,Female,Male,Total,OpenInterval\n{rows}", measure="deaths")
    assert {key[2:] for key in cells(table)} == {(83, 1), (84, inf)}


@pytest.mark.parametrize(("last", "width"), [(900, inf), (90, 1)])
def test_a_last_age_that_holds_far_more_than_the_one_before_is_open(one, last, width):
    table = one(f"Population 2020\nAge,Total\n88,120\n89,100\n90,{last}\n")
    assert table.frame["width"].tolist() == [1, 1, width]


@pytest.mark.parametrize(
    "title", ["Population: Mean year ended December 2021", "Average annual population 2021"]
)
def test_a_mean_population_is_the_exposure_of_its_year(one, cells, title):
    table = one(f"{title}\nAge,Females\n0,10\n")
    assert (table.measure, cells(table)) == ("exposure", {(2021, "f", 0, 1): 10})


@pytest.mark.parametrize(
    ("labels", "groups"),
    [
        (["Infant", "1 year", "2 years", "3 years"], [(0, 1), (1, 1), (2, 1), (3, 1)]),
        (["0-39", "40-79", "80-84", "85 un vairāk"], [(0, 40), (40, 40), (80, 5), (85, inf)]),
        (["0", "01-Apr", "05-Sep", "Oct-14"], [(0, 1), (1, 4), (5, 5), (10, 5)]),
        (["Under 1", "Under 28 days", "1-11 months", "1-4"], [(0, 1), (1, 4)]),
    ],
)
def test_odd_ages_are_read_from_their_place_with_a_note(one, labels, groups):
    table = one("Deaths\nAge,2020\n" + "".join(f"{x},{n + 10}\n" for n, x in enumerate(labels)))
    assert list(zip(table.frame["age"], table.frame["width"], strict=True)) == groups
    assert labels[1] in notes(table) or "by its place" in notes(table)


def test_digits_in_full_width(one, cells):
    assert cells(one("year,age,deaths\n２０２０,５,１２\n")) == {(2020, "t", 5, 1): 12}


def test_a_unit_as_a_power_of_ten(one):
    text = "INDICATOR,AGE,TIME_PERIOD,OBS_VALUE,UNIT_MULT\nPOP,Y5T9,2020,12,3\n"
    assert one(text).frame[["width", "value"]].values.tolist() == [[5, 12_000]]


@pytest.mark.parametrize(
    "text",
    [
        "Population by age, Queensland\nAge,2020\n0,5\n",
        "Population\nState,Age,2020\nQueensland,0,5\n",
    ],
)
def test_a_table_of_one_state_does_not_pass_for_its_country(write, text):
    path = write(f"{text}Source: Australian Bureau of Statistics\n")
    assert read(path, country="AUS") == []
    assert [table.country for table in read(path)] == ["Queensland"]
    assert read(path, country="Queensland")[0].frame["value"].tolist() == [5]


def test_places_are_regions_whatever_their_column_is_called(one):
    text = "Gebiet,year,age,deaths\nBayern,2020,0,5\nHessen,2020,0,3\nBremen,2020,0,1\n"
    assert one(text).frame["value"].tolist() == [9]
    assert one(text, country="Hessen").frame["value"].tolist() == [3]
    assert one(f"{text}Deutschland,2020,0,20\n", country="DEU").frame["value"].tolist() == [20]


def test_the_tidy_form_ignores_the_habits_of_the_file_that_it_is_named_after(one):
    text = "country,measure,year,sex,age,width,value\nSWE,population,2020,male,0,1,5\n"
    assert one(text, "BE0101N1 folkmängd 31 Dec.csv").frame["year"].tolist() == [2020]


def test_the_python_functions_refuse_rates_per_thousand():
    births = fmm.surface([[10], [60], [110], [100], [35], [6]], range(15, 45, 5), [2020])
    with pytest.raises(InputError, match="probably per 1,000"):
        fmm.total_fertility(births)
    ages = np.arange(101)
    deaths = fmm.surface(0.3 + 0.04 * np.exp(0.094 * ages[:, None]), ages, [2020])
    with pytest.raises(InputError, match="probably per 1,000"):
        fmm.life_table(deaths)


def test_a_life_table_says_that_it_took_a_closed_last_group_as_open():
    rates = fmm.surface([[0.02], [0.04], [0.08]], [70, 75, 80], [2020])
    with pytest.warns(RepairWarning, match="open"):
        fmm.life_table(rates.assign_coords(age_width=("age", [5.0, 5.0, 5.0])))


def test_a_forecast_from_the_few_deaths_of_five_thousand_people(write):
    ages, rng = np.arange(91), np.random.default_rng(1)
    rates = 0.0003 + 0.00004 * np.exp(0.094 * ages)
    alive = np.exp(-np.cumsum(rates))
    people = 2500 * alive / alive.sum()
    rows = [
        f"{year},{sex},{age}{'+' * int(age == 90)},{deaths},{people[age]:.2f}\n"
        for year in range(1990, 2020)
        for sex in "FM"
        for age, deaths in enumerate(rng.poisson(people * rates))
    ]
    town = fmm.load("Town", data=write("year,sex,age,deaths,exposure\n" + "".join(rows)))
    forecast = fmm.forecast_component(town, "mortality", to=2025).center.isel(year=-1)
    true = fmm.life_expectancy(fmm.surface(rates[:, None], ages, [2025], last_width=inf)).item()
    assert fmm.life_expectancy(forecast).values == pytest.approx(true, abs=2.5)

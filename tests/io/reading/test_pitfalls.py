"""Inputs that trip up demographic software: each is read rightly or refused by name."""

import math
from math import inf

import pytest

from fmm.errors import InputError
from fmm.io.reading import NotATableError, read, tidy
from fmm.io.reading.labels import age_of, time_of

HMD = "\tLast modified: 01 Aug 2024;  Methods Protocol: v6 (2017)\n\n"


def loud(match):
    """An error that a search of a folder must not pass over."""
    return pytest.raises(InputError, match=match, check=lambda e: not isinstance(e, NotATableError))


def test_the_hmds_open_age_missing_value_and_zero(one, cells):
    text = (
        f"Norway, Death rates (period 1x1),{HMD}Year Age Female Male Total\n1921 110+ . 0.0 0.0\n"
    )
    found = cells(one(text))
    assert math.isnan(found.pop((1921, "f", 110, inf)))
    assert found == {(1921, "m", 110, inf): 0, (1921, "t", 110, inf): 0}


def test_a_change_of_territory_is_never_added(one, cells):
    table = one(f"Japan, Population size (abridged){HMD}Year Age Male\n1959- 0 100\n1959+ 0 120\n")
    assert cells(table) == {(1959, "m", 0, 1): 120}
    assert [table.closing_cells[name].tolist() for name in ("year", "value")] == [[1959], [100]]


@pytest.mark.parametrize(
    "start", ["<!DOCTYPE html>", "\ufeff\n <html lang='en'>", "<!-- x --><HTML>"]
)
def test_a_login_page(write, start):
    with loud("Mx_1x1.txt: this is a web page.*login failed"):
        read(write(f"{start}<body><form></form></body>", "Mx_1x1.txt"), country="FIN")


@pytest.mark.parametrize(
    ("title", "value", "expected"),
    [
        ("Live births per 1,000 women", 95.5, 0.0955),
        ("Death rate (per 100 000)", 95.5, 0.000955),
        ("Taux de fécondité pour 10 000 femmes", 955, 0.0955),
        ("Population on 1 January (thousands)", 95.5, 95500),
        ("Bevölkerung in 1000", 95.5, 95500),
    ],
)
def test_a_stated_unit_is_converted(one, title, value, expected):
    assert one(f'"{title}"\nyear,age,value\n2000,30,{value}\n').frame["value"][0] == expected


@pytest.mark.parametrize(
    ("name", "value", "unit", "expected"),
    [
        ("asfr", 95.5, "per-1000", 0.0955),
        ("mx", 0.9, "per-1000", 0.0009),
        ("population", 35.5, "thousands", 35500),
    ],
)
def test_an_unstated_unit_is_named(one, name, value, unit, expected):
    text = f"year,age,{name}\n2000,30,{value}\n"
    with loud(f"probably.*--unit {unit}"):
        one(text)
    assert one(text, unit=unit).frame["value"][0] == expected


def test_totals_are_checked_and_an_unknown_age_is_reported(one, cells):
    table = one("Deaths\nAge,2000,2001\nTotal,33,99\n0,10,10\n1+,20,20\nUnknown,3,0\n")
    assert sum(cells(table).values()) == 60
    assert table.disagreements == ((2001, "total", 0, "age", 99, 30),)
    assert any("3 of unknown age, in 2000" in note for note in table.notes)


def test_subtotals_give_way_to_the_finest_ages_of_each_year(one, cells):
    table = one("Deaths\nAge,2000,2001\n0-1,3,9\n0,1,\n1,2,4\n2+,5,5\n", rename={"0-1": "under 2"})
    assert cells(table) == {
        **{(2000, "t", 0, 1): 1, (2000, "t", 1, 1): 2, (2000, "t", 2, inf): 5},
        **{(2001, "t", 0, 2): 9, (2001, "t", 2, inf): 5},
    }


def test_missing_ages_are_zero_only_if_the_others_make_up_the_total(one):
    table = one("Deaths\nAge,2000,2001\nTotal,10,11\n0,10,10\n1+,:,:\n")
    assert list(table.frame["value"].fillna(-1)) == [10, 0, 10, -1]


def test_a_first_row_without_a_number_is_not_taken_for_the_header(one):
    assert list(one("year,age,deaths\n2000,0,\n2000,1,5\n").frame["age"]) == [0, 1]
    with loud("line 2.*not a number"):
        one("year,age,deaths\n2000,0,about 4\n2000,1,5\n")


@pytest.mark.parametrize("header", ["Age,2000,2OO1", "Year,0-4,5-O", "Year,Age,Females,Vīrieši"])
def test_a_strange_label_in_the_header_is_not_taken_for_a_total(one, header):
    row = "0,1,2" if header.startswith("Age") else "2000" + ",1" * header.count(",")
    with loud("header: cannot read"):
        one(f"Deaths\n{header}\n{row}\n")


def test_spellings_of_one_place_and_a_grand_total(one):
    rows = "FIN,All,2000,0,1\nfin,ALL,2000,1,2\nTotal,,,,3\n"
    assert list(one(f"country,region,year,age,deaths\n{rows}").frame["value"]) == [1, 2]


def test_a_title_with_commas_is_no_header(one, cells):
    table = one("Deaths by age, Finland, 2020\nAge,Males,Females\n0,1,2\nMedian age,3,4\n")
    assert (table.country, cells(table)) == ("FIN", {(2020, "m", 0, 1): 1, (2020, "f", 0, 1): 2})


def test_first_and_last_ages_in_columns_of_their_own(one, cells):
    table = one("year,age_from,age_to,deaths\n2000,0,14,5\n2000,15,,6\n")
    assert cells(table) == {(2000, "t", 0, 15): 5, (2000, "t", 15, inf): 6}


def test_countries_are_neither_summed_nor_mistaken_for_origins(one):
    text = "{},year,age,immigration\nTotal,2000,0,4\nFI,2000,0,1\nSE,2000,0,3\n"
    assert list(one(text.format("area"), country="SWE").frame["value"]) == [3]
    assert list(one(text.format("citizenship"), country="SWE").frame["value"]) == [4]


def test_a_second_table_is_read_apart_from_the_first(write, cells):
    deaths, births = read(write("year,age,deaths\n2000,0,5\n\nyear,age,births\n2000,20,7\n"))
    assert (deaths.measure, cells(deaths)) == ("deaths", {(2000, "t", 0, 1): 5})
    assert (births.measure, cells(births)) == ("births", {(2000, "t", 20, 1): 7})


REGIONS = "region,year,age,deaths\nNorth,2000,0,1\nSouth,2000,0,20\nEast,2000,0,300\n"


def test_regions_are_summed_only_without_a_total(one):
    summed = one(REGIONS)
    assert list(summed.frame["value"]) == [321]
    assert "3 parts were summed" in " ".join(summed.notes)
    for whole in ("Total", "Whole country", "Sverige"):
        table = one(f"{REGIONS}{whole},2000,0,322\n")
        assert (list(table.frame["value"]), len(table.disagreements)) == ([322], 1)


def test_a_state_with_a_countrys_name_is_no_total(one):
    assert list(one(f"{REGIONS}Georgia,2000,0,290\n").frame["value"]) == [611]


def test_nested_regions_are_not_counted_twice(one):
    text = f"{REGIONS}Mainland,2000,0,320\n"
    with loud("line 5: 'Mainland' is the sum of other labels"):
        one(text)
    assert list(one(text, select={"region": "Mainland"}).frame["value"]) == [320]


def test_a_region_may_be_asked_for_as_a_country(one):
    table = one(REGIONS, country="South")
    assert (table.country, list(table.frame["value"])) == ("South", [20])


def test_rates_and_unknown_dimensions_are_not_added(one):
    with loud("rates cannot be added"):
        one("region,year,age,mx\nNorth,2000,0,0.01\nSouth,2000,0,0.02\n")
    text = "cause,year,age,deaths\nFalls,2000,0,1\nFevers,2000,0,20\nFits,2000,0,300\n"
    with loud("cause has several labels and no total.*--select cause=Falls"):
        one(text)
    assert list(one(text, select={"cause": "sum"}).frame["value"]) == [321]


def test_one_part_is_not_passed_off_as_the_whole(one):
    assert one("citizen,year,age,deaths\nForeign,2000,0,1\n").definition == "citizen=Foreign"


@pytest.mark.parametrize(
    "periods", ["2005-2009,2010-2014,2015-2017", "2005-2010,2010-2015,2015-2018"]
)
def test_a_short_last_period_is_left_out(one, periods):
    table = one(f"Deaths\nAge,{periods}\n0,50,50,30\n")
    assert table.frame[["year", "span"]].values.tolist() == [[2005, 5], [2010, 5]]
    assert any("Left out 2015-201" in note for note in table.notes)


@pytest.mark.parametrize(
    ("title", "year", "date"),
    [
        ("Population 31 Dec", 2001, "january"),
        ("Mid-year population", 2000, "mid-year"),
        ("Population, January 1st", 2000, "january"),
    ],
)
def test_the_day_of_a_population(one, title, year, date):
    table = one(f'"{title}"\nAge,2000\n0,10\n')
    assert (table.frame["year"][0], table.date) == (year, date)


def test_projections_never_pass_as_observations(one):
    table = one("Deaths\nAge,2000,2001\n0,1,2\n", projected_from=2001)
    assert list(tidy([table])[0]["year"]) == [2000]
    assert "projected" in tidy([one("Population projection\nAge,2050\n0,1\n")])[0]


def test_sections_and_repeated_headers(one, cells):
    expected = {
        (2000, "m", 0, 1): 1,
        (2000, "m", 1, 1): 2,
        (2000, "f", 0, 1): 3,
        (2000, "f", 1, 1): 4,
    }
    assert cells(one("Deaths\nAge,2000\nMales\n0,1\n1,2\nFemales\n0,3\n1,4\n")) == expected
    assert (
        cells(one("Deaths\nMales\nAge,2000\n0,1\n1,2\n\nFemales\nAge,2000\n0,3\n1,4\n")) == expected
    )


def test_stacked_tables_with_other_years_continue_one_another(one):
    frame = one("Deaths\nAge,2000,2001\n0,1,2\nAge,2002,2003\n0,3,4\n").frame
    assert frame[["year", "value"]].values.tolist() == [[2000, 1], [2001, 2], [2002, 3], [2003, 4]]


def test_counts_that_look_like_years_are_data(one, cells):
    assert cells(one("Deaths\n,2000,2001\n0,2002,2003\n1,5,6\n"))[2001, "t", 0, 1] == 2003


def test_letters_for_the_sexes(one, cells):
    text = "year,sex,age,deaths\n2000,{},0,1\n2000,{},0,2\n"
    for male, female in ("MF", "HM", "HF", "MW", "MK", "MV", "12"):
        assert cells(one(text.format(male, female))) == {(2000, "m", 0, 1): 1, (2000, "f", 0, 1): 2}
    with loud("line 2.*as a sex"):
        one(text.format(0, 1))
    renamed = one(text.format(0, 1), rename={"sex:0": "male", "sex:1": "female"})
    assert cells(renamed)[2000, "f", 0, 1] == 2


@pytest.mark.parametrize(
    ("rows", "match"),
    [
        ("2000;0;1.234\n2000;1;2.345", "line 2, column 3.*'1.234'.*--decimal"),
        ("2000;0;1.5\n2000;1;2,5", "line 3.*decimal comma"),
        ("2000;0;1\n2000;1;1O", "line 3, column 3: '1O' is not a number"),
        ("2000;0;1\n2000;1;12k", "'12k' is not a number"),
        ("2000;0;1\n2000;1;#REF!", "line 3.*not a number"),
        ("2000;0;1\n2000;1;1e999", "too large"),
        ("2000;0;1\n2000;1;-4", "line 3: deaths cannot be negative"),
        ("2000;0;1\n2000;0;2", "line 2: two values.*line 3"),
        ("2000;0;1\n2000;1", "line 3.*cut off"),
        ("2000;0;1\n2000;1;2;5", "line 3: it has 4 cells"),
        ('2000;0;1\n2000;"1;2\n2000;2;3\n2000;3;3', "line 3: a quotation mark"),
        ("2000;0-4;1\n2000;5-O;2", "line 3: cannot read '5-O' as an age"),
        ("2000;0;1\n200;1;2", "line 3: cannot read '200' as a year"),
        ("", "no rows"),
    ],
)
def test_damage_is_loud_and_located(one, rows, match):
    with loud(f"table.csv.*{match}"):
        one(f"year;age;deaths\n{rows}\n")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("README.md", "Deaths by age\n\nyear,age,deaths\n2000,0,1\n"),
        ("notes.txt", "Downloaded in 2020 from 2 sites.\nSee page 3 for age 5.\n"),
        ("prices.csv", "item,price\nbread,2\n"),
        ("gdp.csv", "country,2000,2001\nFinland,1,2\n"),
        ("Immigration.csv", "Year,Month,Age,x\n1981,1,0,5\n1981,2,0,6\n"),
        ("e.csv", "Life expectancy\nAge,2000\n0,80\n"),
        ("manifest.json", '{"version": 1}'),
        ("plot.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
        ("index.html", "<html><body>The book</body></html>"),
    ],
)
def test_other_files_may_be_passed_over(write, name, content):
    with pytest.raises(NotATableError, match=name):
        read(write(content, name))


@pytest.mark.parametrize(
    ("label", "ages"),
    [
        *((label, (0, 0)) for label in ("<1", "Y_LT1", "Under one year", "moins d'un an", "0 år")),
        *(
            (label, (5, 9))
            for label in ("Y5-9", "5 – 9", "Aged 5-9*", "age_5_9", "[5,10)", "5 to under 10")
        ),
        *(
            (label, (85, inf))
            for label in ("85+", "Y_GE85", "≥85", "85 & over", "85 años y más", "85plus")
        ),
        *((label, None) for label in ("9-5", "2019", "5.5", "Oct-14", "3 months", "")),
    ],
)
def test_spellings_of_ages(label, ages):
    assert (age_of(label) and age_of(label)[:2]) == ages


def test_a_day_that_could_be_two_is_refused():
    assert time_of("01/07/2020") is None
    assert time_of("12/31/2020") == time_of("31/12/2020") == time_of("2020-12-31")

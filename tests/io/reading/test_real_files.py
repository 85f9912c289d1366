"""Real downloads from statistics offices, against totals that were summed apart from fmm."""

import pytest
from python_calamine import CalamineWorkbook

from fmm.errors import InputError
from fmm.io.reading import read

WONDER = "Underlying Cause of Death, 1999-2020.txt"


@pytest.fixture
def office(beside_data):
    """``office(start, **options)``: the first table of the file whose name starts so."""
    return lambda start, **options: read(next(beside_data("offices").glob(f"{start}*")), **options)[
        0
    ]


def total(table, year, *sexes):
    rows = table.frame.query("year == @year")
    return rows[rows["sex"].isin(sexes or ["total"])]["value"].sum()


@pytest.mark.parametrize(
    ("start", "facts", "year", "sexes", "expected"),
    [
        ("1710000501", ("CAN", "population", "mid-year"), 2025, ["total"], 41_651_653),
        ("3101059", ("AUS", "population", "mid-year"), 2024, ["female", "male"], 27_194_369),
        ("mye22final", ("GBR", "population", "mid-year"), 2022, ["female"], 34_491_501),
        ("DPE403905", ("NZL", "exposure", None), 2021, ["female", "male"], 5_111_080),
        ("VSD349204", ("NZL", "deaths", None), 2022, ["female", "male"], 38_568),
        ("12411-0013", ("DEU", "population", "january"), 2022, ["total"], 83_237_124),
        ("12613-0004", ("DEU", "deaths", None), 2020, ["total"], 985_572),
        ("demo-pop-pyram", ("FRA", "population", "january"), 2022, ["total"], 67_813_396),
    ],
)
def test_a_file_reads_to_its_total_with_no_options(office, start, facts, year, sexes, expected):
    table = office(start)
    assert (table.country, table.measure, table.date) == facts
    assert total(table, year, *sexes) == expected


def test_a_state_is_picked_as_a_country(office):
    assert total(office("12411-0013", country="Bayern"), 2022) == 13_176_989


def test_a_mean_population_is_that_of_mid_year_if_one_is_asked_for(office):
    table = office("DPE403905", measure="population")
    assert (table.date, total(table, 2021, "female", "male")) == ("mid-year", 5_111_080)


def test_wonders_totals_hold_the_deaths_that_its_causes_withhold(office, beside_data):
    rows = [line.split("\t") for line in (beside_data("offices") / WONDER).read_text().splitlines()]
    rows = [row for row in rows[1:] if len(row) > 5 and row[1]]
    causes, totals = ([row for row in rows if row[0] == note] for note in ("", '"Total"'))

    def deaths(rows, unknown=False):
        return sum(int(row[5]) for row in rows if (row[2] == '"NS"') == unknown)

    summed = office("Underlying", select={"ICD Sub-Chapter": "sum"})
    assert total(summed, 2020) + deaths(causes, unknown=True) == 3_382_076
    assert total(office("Underlying"), 2020) == deaths(totals)


def test_life_tables_of_three_years_stand_for_their_middle_year(office):
    table = office("nationallifetables")
    boys = table.frame.query("year == 2018 and sex == 'male' and age == 0")
    assert (table.country, boys["value"].item()) == ("GBR", 0.004276)


def test_fertility_per_ten_thousand(office):
    with pytest.raises(InputError, match="`--unit per-10000`"):
        office("fm-fecondite")
    with pytest.raises(InputError, match="`--unit per-10000`"):
        office("fm-fecondite", unit="per-1000")
    table = office("fm-fecondite", unit="per-10000")
    assert total(table, 2016, "female") == pytest.approx(1.8937)


def test_an_xls_workbook_reads_to_its_own_totals(office):
    table = office("pyramides-des-ages")
    rows = CalamineWorkbook.from_path(table.path).get_sheet_by_name("France").to_python()
    printed = {cell for row in rows for cell in row if isinstance(cell, int) and cell > 10**7}
    sums = set(table.frame.groupby(["year", "sex"])["value"].sum())
    assert len(sums) == 60 and sums <= printed

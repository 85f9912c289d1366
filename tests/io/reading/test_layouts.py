"""Kinds of layout that offices share, each with the same invented figures."""

from math import inf

import pytest

LAYOUTS = {
    "numbered footnotes": """
        Population on 1 January
        Age group 3,Males 1,Females
        ,2020,2020
        0 to 4 years,11,21
        5 years and over,12,22

        Footnotes:
        1,Estimates are final up to 2019.
        3,Age at last birthday in years.
        """,
    "flags beside the values": """
        Population 2020
        Age,Males,,Females,
        0-4,11,p,21,
        5+,12,,22,e
        """,
    "shares and parts beside the sexes": """
        Population 2020
        Age,Single,Married,Males,%,Females,%,Sex ratio
        0-4,32,0,11,47.8,21,48.8,52.4
        5+,14,20,12,52.2,22,51.2,54.5
        """,
    "time series": """
        ,Pop ; Male ; 0-4,Pop ; Male ; 5+,Pop ; Female ; 0-4,Pop ; Female ; 5+
        Unit,Persons,Persons,Persons,Persons
        Series Type,Original,Original,Original,Original
        Frequency,Annual,Annual,Annual,Annual
        Series ID,A1,A2,A3,A4
        2020-01-01,11,12,21,22
        """,
    "each sex's total opens its ages": """
        Resident population
        Sex and Age,2020 (provisional)
        MALE,23
        .Under 5 years,11
        .5 years and over,12
        FEMALE,43
        .Under 5 years,21
        .5 years and over,22
        """,
    "a table for each sex, below its facts": """
        Population estimates
        Gender :,Male

        Age,2020
        0-4,11
        5+,12

        Population estimates
        Gender :,Female

        Age,2020
        0-4,21
        5+,22
        """,
    "codes beside their labels, and the value first": """
        value,stat,sex code,Sex,Age,Year,Indicator
        11,2406,1,Male,0-4,2020,Population
        12,2406,1,Male,5+,2020,Population
        21,2406,2,Female,0-4,2020,Population
        22,2406,2,Female,5+,2020,Population
        """,
    "SDMX with labels": """
        MEASURE: Measure,SEX: Sex,AGE: Age,TIME_PERIOD: Time Period,OBS_VALUE
        1: Population,1: Males,A04: 0-4,2020,11
        1: Population,1: Males,A59: 5 and over,2020,12
        1: Population,2: Females,A04: 0-4,2020,21
        1: Population,2: Females,A59: 5 and over,2020,22
        """,
    "every marital status and no total": """
        Population 2020
        Marital status,Age,Males,Females
        Single,0-4,11,21
        Single,5+,5,9
        Married,5+,4,7
        Divorced,5+,2,4
        Widowed,5+,1,2
        """,
    "Japanese": """
        表章項目,性別,年齢(5歳階級),時間軸(年次),value,annotation
        人口,男,0～4歳,2020年,11,
        人口,男,5歳以上,2020年,12,
        人口,女,0～4歳,2020年,21,
        人口,女,5歳以上,2020年,22,
        """,
    "Russian": """
        Численность населения на 1 января 2020 года
        Возраст (лет);Мужчины;Женщины
        0-4;11;21
        5 и старше;12;22
        """,
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_reads_with_no_options(one, cells, name):
    table = one(LAYOUTS[name])
    assert table.measure == "population" and not table.disagreements
    assert cells(table) == {
        **{(2020, "m", 0, 5): 11, (2020, "m", 5, inf): 12},
        **{(2020, "f", 0, 5): 21, (2020, "f", 5, inf): 22},
    }

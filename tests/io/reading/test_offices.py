"""Layouts of statistics offices, with invented figures."""

import json
from math import inf

import pytest

from fmm.errors import InputError
from fmm.io.reading import NotATableError, read

HMD = "\tLast modified: 01 Aug 2024;  Methods Protocol: v6 (2017)"
UN = "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,Location,"
UN += "VarID,Variant,Time,MidPeriod"
KENYA = "9,404,,KEN,KE,404,4,Country/Area,910,Kenya,2,Medium"


def test_hmd_life_table_gives_its_rates(one, cells):
    table = one(
        f"""
        England and Wales, Total Population, Life tables (period 5x5), Males{HMD}

           Year     Age       mx       qx    ax      lx     dx      Lx       Tx     ex
        1948-1949     0  0.05000  0.04800  0.20  100000   4800   96000  6000000  60.00
        1950-1954     0  0.04000  0.03900  0.20  100000   3900   97000  6100000  61.00
        1950-1954   1-4  0.00200  0.00800  1.50   96100    770  382000  6003000  62.47
        1955-1959     0  0.03000  0.02900  0.20  100000   2900   98000  6200000  62.00
        """,
        "mltper_5x5.txt",
    )
    assert (table.country, table.measure) == ("GBRTENW", "mortality")
    assert cells(table) == {
        (1950, "m", 0, 1): 0.04,
        (1950, "m", 1, 4): 0.002,
        (1955, "m", 0, 1): 0.03,
    }
    assert set(table.frame["span"]) == {5}


def test_hmd_file_of_all_countries(write, cells):
    text = f"""
        Deaths (period 1x1){HMD}

        PopName  Year  Age  Female  Male  Total
        AUS      2000    0    1.00  2.00   3.00
        FRATNP   2000    0    4.00  5.00   9.00
        """
    (table,) = read(write(text, "Deaths_1x1.txt"), country="France")
    assert (table.country, cells(table)[2000, "m", 0, 1]) == ("FRATNP", 5)


@pytest.mark.parametrize(
    "title",
    [
        f"Norway, Death rates (cohort 1x1),{HMD}",
        f"Norway, Deaths (Lexis triangle),{HMD}",
        "Norway, Period fertility rates by year, age and birth order\nLast modified: 1/1/2020",
        "Norway, Live births by year, age and cohort (Lexis triangles)\nLast modified: 1/1/2020",
    ],
)
def test_cohort_tables_are_not_taken_for_periods(write, title):
    with pytest.raises(NotATableError, match="not by age and period"):
        read(write(f"{title}\nYear Age Total\n2000 20 0.1\n", "a.txt"))


def test_another_country_is_ruled_out_by_the_title_alone(write):
    path = write(f"Norway, Deaths (period 1x1),{HMD}\n\nYear Age Female\n2000 0 1\n2000 1 oops\n")
    assert read(path, country="FIN") == []
    with pytest.raises(InputError, match="line 5"):
        read(path, country="NOR")


def test_eurostat_bulk_keeps_definitions_apart(write, cells):
    text = (
        "freq,agedef,age,unit,sex,geo\\TIME_PERIOD\t2019 \t2020 \n"
        "A,REACH,Y_LT1,NR,F,EL\t: \t7 p\n"
        "A,COMPLET,Y_LT1,NR,F,EL\t5 b\t: c\n"
        "A,COMPLET,Y_LT1,NR,F,FI\t6 \t6 \n"
    )
    complete, reached = read(write(text, "estat_migr_imm8.tsv"), country="Greece")
    assert (complete.definition, cells(complete)) == ("agedef=COMPLET", {(2019, "f", 0, 1): 5})
    assert (reached.definition, cells(reached)) == ("agedef=REACH", {(2020, "f", 0, 1): 7})
    assert "break in the series in 2019" in complete.notes[0]
    with pytest.raises(InputError, match="--measure"):
        read(write(text, "download.tsv"))


def test_eurostat_open_class_follows_each_years_last_age(one, cells):
    head = "DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    rows = [("Y84", 1990, 5), ("Y_OPEN", 1990, 9), ("Y84", 1991, 6), ("Y85", 1991, 4)]
    rows += [("Y_OPEN", 1991, 7)]
    lead = "ESTAT:DEMO_PJAN(1.0),15/02/24 23:00:00,A,NR"
    table = one(head + "".join(f"{lead},{a},M,UK,{y},{v},\n" for a, y, v in rows))
    assert (table.country, table.measure, table.date) == ("GBR", "population", "january")
    assert cells(table) == {
        **{(1990, "m", 84, 1): 5, (1990, "m", 85, inf): 9},
        **{(1991, "m", 84, 1): 6, (1991, "m", 85, 1): 4, (1991, "m", 86, inf): 7},
    }


def test_eurostat_labelled_csv(one, cells):
    table = one(
        """
        TIME,GEO,SEX,AGE,UNIT,Value,Flag and Footnotes
        2015,Finland,Females,Less than 1 year,Number,"1,045",
        2015,Finland,Females,1 year,Number,12,p
        2015,Finland,Females,100 years or over,Number,:,
        """,
        "demo_magec_1_Data.csv",
    )
    assert table.measure == "deaths"
    assert cells(table) == pytest.approx(
        {(2015, "f", 0, 1): 1045, (2015, "f", 1, 1): 12, (2015, "f", 100, inf): float("nan")},
        nan_ok=True,
    )


def test_eurostat_spreadsheet_with_facts_above_and_flags_between(one, cells):
    table = one(
        """
        Data extracted on 01/02/2024 from [ESTAT],,,,
        Dataset:,Deaths by age and sex [demo_magec],,,
        ,,,,
        Time frequency,,Annual,,
        Sex,,Males,,
        Geopolitical entity (reporting),,Austria,,
        ,,,,
        TIME,2019,,2020,
        AGE (Labels),,,,
        Less than 1 year,130,,140,p
        1 year,9,,8,p
        ,,,,
        Special value,,,,
        :,not available,,,
        """
    )
    assert (table.country, table.measure) == ("AUT", "deaths")
    assert cells(table) == {
        **{(2019, "m", 0, 1): 130, (2019, "m", 1, 1): 9},
        **{(2020, "m", 0, 1): 140, (2020, "m", 1, 1): 8},
    }


def dimension(label, **labels):
    index = {key: position for position, key in reversed(list(enumerate(labels)))}
    return {"label": label, "category": {"index": index, "label": labels}}


def test_sparse_json_stat_2(one, cells):
    described = {
        "agedef": dimension("Age definition", COMPLET="Age in completed years"),
        "unit": dimension("Unit of measure", NR="Number"),
        "age": dimension(
            "Age class", TOTAL="Total", Y_LT1="Less than 1 year", Y_GE1="1 year or over"
        ),
        "sex": dimension("Sex", F="Females"),
        "geo": dimension("Geopolitical entity (reporting)", DE="Germany (until 1990 the FRG)"),
        "time": dimension("Time", **{"2019": "2019", "2020": "2020"}),
    }
    document = {"class": "dataset", "label": "Emigration by age and sex", "source": "ESTAT"}
    document |= {"id": list(described), "size": [1, 1, 3, 1, 1, 2], "dimension": described}
    table = one(json.dumps(document | {"value": {"1": 30, "3": 10, "5": 20}}), "a.json")
    assert (table.country, table.measure, table.definition) == (
        "DEU",
        "emigration",
        "agedef=COMPLET",
    )
    assert cells(table) == {(2020, "f", 0, 1): 10, (2020, "f", 1, inf): 20}
    assert table.checked == 1


def test_json_stat_1_with_two_measures(write, cells):
    described = {
        "Kjonn": dimension("kjønn", **{"1": "Menn", "2": "Kvinner"}),
        "Alder": dimension("alder", **{"105+": "105 år eller eldre"}),
        "ContentsCode": dimension("statistikkvariabel", a="Innvandring", b="Utvandring"),
        "Tid": dimension("år", **{"2020": "2020"}),
    }
    described |= {"id": list(described), "size": [2, 1, 2, 1], "role": {"metric": ["ContentsCode"]}}
    dataset = {"source": "Statistisk sentralbyrå", "dimension": described, "value": [1, 2, 3, 4]}
    into, out = read(write(json.dumps({"dataset": dataset}), "a.json"))
    assert (into.country, into.measure, out.measure) == ("NOR", "immigration", "emigration")
    assert cells(out) == {(2020, "m", 105, inf): 2, (2020, "f", 105, inf): 4}
    dataset["value"].pop()
    with pytest.raises(InputError, match="3 values where its dimensions need 4"):
        read(write(json.dumps({"dataset": dataset}), "a.json"))


def test_px_with_its_own_code_page_and_total(write, cells):
    text = """
        CHARSET="ANSI";
        CODEPAGE="windows-1250";
        TITLE="Zgony; wiek";
        STUB="płeć","stan";
        HEADING="wiek","rok";
        VALUES("płeć")="mężczyźni";
        VALUES("stan")="A","B",
        "A i B";
        VALUES("wiek")="0-4","5 lat i więcej";
        VALUES("rok")="2020";
        ELIMINATION("stan")="A i B";
        DATA=
        1 2
        "-" 4
        1 6;
        """
    (table,) = read(write(text, "a.px", "cp1250"))
    assert cells(table) == {(2020, "m", 0, 5): 1, (2020, "m", 5, inf): 6}


def test_un_long_tables(write, cells):
    text = f"""
        {UN},AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal
        {KENYA},2023,2023.5,100+,100,-1,0.004,0.048,0.052
        ,1200,,,,,,,,"African, Caribbean and Pacific",2,Medium,2023,2023.5,0,0,1,9,9,18
        {KENYA},2024,2024.5,0,0,1,1.5,1.25,2.75
        """

    def kenya(name):
        return read(
            write(text, f"WPP2024_{name}BySingleAgeSex_Medium_1950-2023.csv"), country="KE"
        )[0]

    table = kenya("Population")
    assert (table.measure, table.date, table.checked) == ("population", "mid-year", 2)
    assert cells(table)[2023, "f", 100, inf] == 48
    assert list(table.frame["projected"]) == [False] * 3 + [True] * 3
    assert kenya("Population1January").date == "january"
    assert not kenya("Population1January").frame["projected"].any()
    assert kenya("PopulationExposure").measure == "exposure"


def test_the_uns_region_of_micronesia_is_not_the_country(write):
    lead = "2,Medium,2000,2000.5,0,0,1"
    text = f"""
        {UN},AgeGrp,AgeGrpStart,AgeGrpSpan,PopTotal
        ,954,,,,,,,,Micronesia,{lead},12.5
        9,583,,FSM,FM,583,4,Country/Area,954,Micronesia (Fed. States of),{lead},3.25
        """
    assert read(write(text), country="FSM")[0].frame["value"][0] == 3250


def test_un_tables_with_several_quantities(write, one, cells):
    text = f"{UN},AgeGrp,AgeGrpStart,AgeGrpSpan,ASFR,PASFR,Births\n"
    text += f"{KENYA},2000,2000.5,20,20,1,250.5,5.1,80.2"
    rates, births = read(write(text, "WPP2024_Fertility_by_Age1.csv"))
    assert (cells(rates), cells(births)) == (
        {(2000, "f", 20, 1): 0.2505},
        {(2000, "t", 20, 1): 80200},
    )
    table = one(
        f"{UN},SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,px,lx,dx,Lx,Sx,Tx,ex,ax\n"
        f"{KENYA},2000,2000.5,2,Female,0,0,1,0.06,0.057,0.943,100000,5700,95000,0.9,5700000,57,0.2",
        "WPP2024_Life_Table_Complete_Medium_Female_1950-2023.csv",
    )
    assert (table.measure, cells(table)) == ("mortality", {(2000, "f", 0, 1): 0.06})


def test_un_percentages_become_rates_with_the_total_beside_them(write, cells):
    head = "country_code\tname\tage\t2010-2015\t2015-2020\t2020-2025\n"
    path = write(
        f"{head}404\tKenya\t15-19\t10\t20\t30\n404\tKenya\t20-24\t90\t80\t70\n",
        "2019/percentASFR.txt",
    )
    with pytest.raises(NotATableError, match=r"tfr\.txt"):
        read(path)
    write("country_code\tname\t2010-2015\t2015-2020\n404\tKenya\t4\t3.5\n", "2019/tfr.txt")
    assert cells(read(path)[0]) == pytest.approx(
        {
            (2010, "f", 15, 5): 0.08,
            (2010, "f", 20, 5): 0.72,
            (2015, "f", 15, 5): 0.14,
            (2015, "f", 20, 5): 0.56,
        }
    )


def test_destatis_table(one, cells):
    table = one(
        """
        GENESIS-Tabelle: 12411-0006
        Bevölkerung: Deutschland, Stichtag, Altersjahre,;;;;
        Fortschreibung des Bevölkerungsstandes;;;;
        Bevölkerungsstand (Anzahl);;;;
        ;;Geschlecht;;
        ;;männlich;weiblich;Insgesamt
        31.12.2021;unter 1 Jahr;400;390;790
        31.12.2021;1-Jährige;410;395;805
        31.12.2021;2 Jahre und mehr;1000;1100;2100
        31.12.2021;Insgesamt;1810;1885;3695
        __________
        © Statistisches Bundesamt (Destatis), 2023
        Stand: 20.06.2023 / 10:00:00
        """
    )
    assert (table.country, table.measure, table.checked) == ("DEU", "population", 7)
    assert cells(table)[2022, "f", 1, 1] == 395
    assert cells(table)[2022, "m", 2, inf] == 1000


def test_destatis_flat_file(one, cells):
    head = "Statistik_Code;Statistik_Label;Zeit_Code;Zeit_Label;Zeit"
    head += "".join(
        f";{n}_Merkmal_Code;{n}_Merkmal_Label;{n}_Auspraegung_Code;{n}_Auspraegung_Label"
        for n in "123"
    )
    lead = (
        "12411;Fortschreibung;STAG;Stichtag;31.12.2021;DINSG;Deutschland insgesamt;DG;Deutschland"
    )
    table = one(
        f"{head};BEVSTD__Bevoelkerungsstand__Anzahl\n"
        f"{lead};GES;Geschlecht;GESM;männlich;ALT013;Altersjahre;ALT000;unter 1 Jahr;400\n"
        f"{lead};GES;Geschlecht;GESW;weiblich;ALT013;Altersjahre;ALT001;1-Jährige;395\n"
    )
    assert (table.country, table.definition) == ("DEU", "")
    assert cells(table) == {(2022, "m", 0, 1): 400, (2022, "f", 1, 1): 395}


def test_ine_quarters_and_points_for_thousands(one, cells):
    table = one(
        """
        Edad simple;Provincias;Sexo;Periodo;Total
        0 años;Total Nacional;Mujeres;1 de julio de 2022;161.000
        0 años;Total Nacional;Mujeres;1 de enero de 2022;1.160.500
        100 y más años;Total Nacional;Mujeres;1 de enero de 2022;950
        0 años;02 Albacete;Mujeres;1 de enero de 2022;1.400
        """,
        measure="population",
    )
    assert cells(table) == {(2022, "f", 0, 1): 1_160_500, (2022, "f", 100, inf): 950}


def test_insee_pyramid(one, cells):
    table = one(
        """
        Population totale par sexe et âge au 1er janvier 2020, France

        Année de naissance;Âge révolu;Nombre d'hommes;Nombre de femmes;Ensemble
        2019;0;360 058;346 324;706 382
        1919 ou avant;100 ou plus;3 000;17 000;20 000
        Source : Insee, estimations de population.
        """
    )
    assert (table.country, table.date, table.checked) == ("FRA", "january", 2)
    assert cells(table)[2020, "f", 100, inf] == 17000


def test_cbs_upper_bounds_are_exclusive(one, cells):
    table = one(
        """
        "Geslacht";"Leeftijd op 31 december";"Perioden";"Overledenen (aantal)"
        "Vrouwen";"5 tot 10 jaar";"2022*";"31"
        "Vrouwen";"95 jaar of ouder";"2022*";"9000"
        "Totaal mannen en vrouwen";"5 tot 10 jaar";"2022*";"70"
        "Bron: CBS"
        """
    )
    assert (table.country, table.measure) == ("NLD", "deaths")
    assert cells(table) == {
        (2022, "f", 5, 5): 31,
        (2022, "f", 95, inf): 9000,
        (2022, "t", 5, 5): 70,
    }


def test_scb_counts_at_the_end_of_the_year(one, cells):
    table = one(
        """
        "Folkmängd efter region, ålder, kön och år"

        "region","ålder","kön","2019","2020"
        "00 Riket","100+ år","kvinnor",1800,2000
        "01 Stockholms län","100+ år","kvinnor",400,450
        """
    )
    assert cells(table) == {(2020, "f", 100, inf): 1800, (2021, "f", 100, inf): 2000}


def test_ssb_joins_contents_and_year(one, cells):
    table = one(
        """
        "10325: Deaths, by sex, age, contents and year"

        "sex";"age";"Deaths 2019";"Deaths 2020"
        "1 Males";"000 0 years";60;50
        "1 Males";"105+ 105 years or older";3;4
        """
    )
    assert cells(table) == {
        **{(2019, "m", 0, 1): 60, (2019, "m", 105, inf): 3},
        **{(2020, "m", 0, 1): 50, (2020, "m", 105, inf): 4},
    }


def test_ons_ages_across_and_nested_areas(one, cells):
    text = """
        MYE2: Population estimates: Females by single year of age, mid-2020

        Code,Name,Geography,All ages,0,1,2+
        K04000001,ENGLAND AND WALES,Country,"1,300",330,440,530
        E92000001,ENGLAND,Country,"1,200",300,400,500
        W92000004,WALES,Country,100,30,40,30
        """
    table = one(text)
    assert (table.country, table.date) == ("GBRTENW", "mid-year")
    assert cells(table) == {
        (2020, "f", 0, 1): 330,
        (2020, "f", 1, 1): 440,
        (2020, "f", 2, inf): 530,
    }

"""The publishers' own files read to their own totals, and to figures published elsewhere."""

import numpy as np
import pandas as pd
import pytest

from fmm.io.reading import NotATableError, find, read


def total(table, year, sex="total"):
    frame = table.frame
    return frame.loc[(frame["year"] == year) & (frame["sex"] == sex), "value"].sum()


def test_every_file_for_finland_agrees_with_its_totals(reference_data):
    tables, passed = [], []
    for path in find([reference_data]):
        try:
            tables += read(path, country="FIN")
        except NotATableError:
            passed.append(path.parent.name)
    assert passed == ["swiss-monthly"] * 2
    assert not any(table.assumed_country or len(table.disagreements) for table in tables)
    by_name = {table.path.name: table for table in reversed(tables)}
    assert total(by_name["estat_migr_imm8.tsv"], 1990, "female") == 6359
    assert total(by_name["001_11rd_2022_20230504-160652.csv"], 2023) == 5_563_970

    deaths = by_name["FIN.Deaths_1x1.txt"]
    plain = pd.read_csv(deaths.path, sep=r"\s+", skiprows=2)
    np.testing.assert_array_equal(deaths.frame.query("sex == 'male'")["value"], plain["Male"])
    assert deaths.checked == len(plain)


def test_every_sample_format_agrees_with_its_totals(beside_data):
    tables = {path.name: read(path) for path in find([beside_data("formats")])}
    assert all(tables.values())
    # Statistics Sweden adds noise to every cell, its totals among them.
    noisy = tables.pop("TAB6471_data.json")[0].disagreements
    assert noisy and all(abs(total / parts - 1) < 0.01 for *_, total, parts in noisy)
    assert all(not table.disagreements for found in tables.values() for table in found)
    assert total(tables["005_11re_2019.csv"][0], 2020) == 5_525_292
    assert tables["BEXSTA_windows_1252.px"][0].checked > 0


@pytest.mark.parametrize(("revision", "last"), [("2012", 2005), ("2019", 2015)])
def test_the_uns_past_revisions(beside_data, revision, last):
    folder = beside_data("wpp") / revision
    rates = read(folder / "mxF.txt", country="FIN")[0].frame
    assert rates.loc[~rates["projected"], "year"].max() == last
    assert read(folder / "popFprojMed.txt", country="FIN")[0].frame["projected"].all()
    fertility = read(folder / "percentASFR.txt", country="FIN")[0]
    assert 5 * total(fertility, 1950, "female") == pytest.approx(2.997, abs=0.001)


UN_HEADER = '"country"\t"country_code"\t"age"\t"1950-1955"\n'


def test_a_un_number_identifies_a_country_whatever_its_name(write):
    rows = [("Libyan Arab Jamahiriya", 434), ("Micronesia", 954), ("Micronesia (Fed. St.)", 583)]
    text = "".join(f'"{name}"\t{number}\t"20-24"\t0.0{number}\n' for name, number in rows)
    path = write(UN_HEADER + text, "mxF.txt")
    assert {table.country for table in read(path)} == {"LBY", "FSM", "Micronesia (region)"}
    assert [list(t.frame["value"]) for t in read(path, country="Libya")] == [[0.0434]]
    assert [list(t.frame["value"]) for t in read(path, country="FSM")] == [[0.0583]]


def test_the_whole_file_decides_the_decimal_mark(write):
    others = "".join(f'"Belgium"\t56\t"{age}"\t7\n' for age in range(1200))
    text = f'{UN_HEADER}"Australia"\t36\t"0-4"\t1.052\n{others}"Chad"\t148\t"0-4"\t0.25\n'
    (table,) = read(write(text, "migrationF.txt"), country="AUS")
    assert list(table.frame["value"]) == [1052]  # 1.052 thousand


def test_the_decimal_mark_reaches_the_total_fertility_beside_the_percentages(write):
    write('"country"\t"country_code"\t"1950-1955"\n"Belgium"\t56\t2.340\n', "tfr.txt")
    path = write(f'{UN_HEADER}"Belgium"\t56\t"20-24"\t25.000\n', "percentASFR.txt")
    write('["percentASFR.txt"]\ndecimal = "."', "fmm.toml")
    assert read(path, country="BEL")[0].frame["value"][0] == pytest.approx(2.34 * 0.25 / 5)


@pytest.mark.parametrize("name", ["migrationF", "percentASFR"])
def test_one_country_reads_as_it_does_among_all(beside_data, name):
    path = beside_data("wpp") / "2012" / f"{name}.txt"
    among_all = {table.country: table for table in read(path)}
    for code in ("AUS", "BEL", "TWN"):
        assert read(path, country=code)[0].frame.equals(among_all[code].frame)

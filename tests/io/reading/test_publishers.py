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
    assert (abs(noisy["total"] / noisy["parts"] - 1) < 0.01).all()
    assert all(table.disagreements.empty for found in tables.values() for table in found)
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

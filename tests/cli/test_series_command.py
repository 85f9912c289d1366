import json

import pandas as pd
import pytest

import fmm
from fmm.models.fuzzy_time_series import FuzzyTimeSeries


def test_a_forecast_sees_nothing_after_its_window(run, tmp_path):
    options = "--country", "KEN", "--to", 2025, "--fit-until", 2010, "--window", 5
    status, output, _ = run("series", *options, "--out", tmp_path)
    assert status == 0
    assert "fitted to 1950–2010" in output
    table = pd.read_csv(tmp_path / "forecast.csv", index_col="year")
    totals = fmm.load("KEN", data=[]).population("total").sum("age").to_series()
    expected = FuzzyTimeSeries(window=5).extrapolate(totals.loc[:2010].to_numpy(), 15)
    assert table.center.tolist() == pytest.approx(expected)
    assert table.naive[2012] == 3 * totals[2010] - 2 * totals[2009]
    assert table.observed.dropna().to_dict() == totals.loc[2011:].to_dict()
    assert pd.read_csv(tmp_path / "errors.csv").forecasts.tolist() == [55, 51, 46]
    assert json.loads((tmp_path / "manifest.json").read_text())["options"]["window"] == 5
    assert (tmp_path / "forecast.png").stat().st_size


def test_a_short_series_of_ones_own_stops_at_zero(run, tmp_path):
    people = {2000: 900, 2005: 700, 2010: 520, 2015: 300}
    rows = "".join(f"Isle,population,{year},total,0,,{n}\n" for year, n in people.items())
    (file := tmp_path / "isle.csv").write_text(f"country,measure,year,sex,age,width,value\n{rows}")
    status, *_ = run("series", "--country", "Isle", "--data", file, "--to", 2030, "--out", tmp_path)
    assert status == 0
    table = pd.read_csv(tmp_path / "forecast.csv", index_col="year")
    assert table.naive.to_dict() == {2020: 80, 2025: 0, 2030: 0}
    assert table.lower.min() == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--to", 2000), "Cannot forecast to 2000"),
        (("--to", 9999), "300 years at most"),
        (("--to", 2050, "--window", 90), "needs 91 periods"),
        (("--to", 2050, "--c", -1), "c must be"),
        (("--to", 2050, "--fit-until", 1951), "holds 2"),
    ],
)
def test_bad_options_leave_nothing_behind(run, tmp_path, options, message):
    status, _, error = run("series", "--country", "KEN", *options, "--out", tmp_path / "out")
    assert status == 2
    assert message in error
    assert not (tmp_path / "out").exists()

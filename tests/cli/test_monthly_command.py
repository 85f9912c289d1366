import json

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def file(tmp_path):
    t = np.arange(1, 73)
    season = 0.3 * (np.cos(np.pi * t / 6) + np.sin(np.pi * t / 6))
    values = np.exp(7 + t / 100 + season + np.random.default_rng(0).normal(0, 0.03, t.size))
    months = pd.date_range("2015-01", periods=t.size, freq="MS").strftime("%b %Y")
    pd.DataFrame({"Month": months, "Arrivals": values.round()}).to_csv(
        tmp_path / "in.csv", index=False
    )
    return tmp_path / "in.csv"


def test_the_forecast_is_right_and_blind_to_the_months_held_out(run, file, tmp_path):
    options = ("--specification", "lmni", "--order", 1, "--fit-until", "2019-06", "--to", 2020)
    status, said, _ = run("monthly", file, *options, "--out", tmp_path / "a")
    assert status == 0
    assert "2019-07 to 2020-12" in said
    table, forecast = pd.read_csv(file), pd.read_csv(tmp_path / "a" / "forecast.csv")
    np.testing.assert_allclose(forecast["center"], table["Arrivals"][54:], rtol=0.1)
    (year,) = pd.read_csv(tmp_path / "a" / "yearly.csv").itertuples()
    assert year.year == 2020
    assert year.lower < table["Arrivals"][60:].sum() < year.upper
    manifest = json.loads((tmp_path / "a" / "manifest.json").read_text())
    assert {"forecast.png", "diagnostics.png", "posterior.csv"} < set(manifest["files"])

    table.loc[54:, "Arrivals"] = 1
    table.to_csv(file, index=False)
    run("monthly", file, *options, "--out", tmp_path / "b")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "b" / "forecast.csv"), forecast)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--to", "2019"), "Cannot forecast to 2019"),
        (("--to", "soon"), "neither a year nor a month"),
        (("--fit-from", "2030"), "the data run from 2015-01 to 2020-12"),
        (("--fit-until", "2016"), "24 months"),
        (("--column", "Departures"), "no column of values"),
        (("--trend", "curved"), "trend, unless it is 'linear', must be"),
        (("--level", "95"), "level must lie"),
    ],
)
def test_bad_options_get_a_message_and_leave_nothing(run, file, tmp_path, options, message):
    status, _, error = run("monthly", file, *options, "--out", tmp_path / "out")
    assert status == 2
    assert message in error
    assert not (tmp_path / "out").exists()

import json
import re

import numpy as np
import pandas as pd
import pytest

import fmm
from fmm._files import checksum, resource
from fmm.errors import ConvergenceError

COLUMNS = ["country", "year", "sex", "age", "width", "lower", "center", "upper"]


@pytest.fixture
def forecast(run, tmp_path):
    """Run the command for Kenya to 2030, into ``tmp_path / "out"``."""

    def forecast(*options, country="Kenya"):
        return run(
            "forecast", "--country", country, "--to", 2030, "--out", tmp_path / "out", *options
        )

    return forecast


def test_a_population_comes_with_totals_figures_and_a_manifest(forecast, tmp_path):
    status, output, log = forecast("--to", 2028, "--seed", 3)
    out = tmp_path / "out"
    assert status == 0
    assert "in 2030" in output
    assert "[1/4] fertility" in log
    assert log.count("runs to 2030") == 1
    cells, total = pd.read_csv(out / "population.csv"), pd.read_csv(out / "total.csv")
    assert list(cells) == COLUMNS
    assert list(total) == ["country", "year", "lower", "center", "upper"]
    assert (cells.width.isna() == (cells.age == cells.age.max())).all()
    np.testing.assert_allclose(cells.groupby("year").center.sum(), total.center)
    np.testing.assert_allclose(pd.read_csv(out / "accounts.csv").next, total.center)
    for figure in ("pyramid.png", "fan-chart.png", "overview.png"):
        assert (out / figure).read_bytes().startswith(b"\x89PNG")
    manifest = json.loads((out / "manifest.json").read_text(encoding="utf-8"))
    assert (manifest["format"], manifest["seed"]) == (1, 3)
    assert manifest["options"]["method"] == "pooled"
    assert manifest["provenance"]["population"]["date"] == "mid-year"
    assert (
        checksum(resource("data", "embedded", "wpp2024-mortality.csv"))
        in manifest["inputs"].values()
    )
    assert any("runs to 2030" in note for note in manifest["notes"])


def test_it_ends_with_the_indicators_that_python_gives(forecast, tmp_path):
    _, output, log = forecast("--no-figures")
    with pytest.warns(fmm.RepairWarning):
        result = fmm.forecast_population(fmm.load("KEN", data=[]), to=2032)
    assert forecast("--no-figures", "--to", 2032)[0] == 0
    written = pd.read_csv(tmp_path / "out" / "indicators.csv")
    assert list(written) == ["country", "year", "indicator", "sex", "lower", "center", "upper"]
    pd.testing.assert_frame_equal(written.drop(columns="country"), fmm.indicator_table(result))
    assert "from the population of mid-2020" in output
    assert "Mortality from UN World Population Prospects 2024" in output
    assert re.search(r"Life expectancy, women +64.3 \(2020\) +[\d.]+ \(2030\) ", output)
    assert output.splitlines()[-1].startswith("Old-age dependency")
    assert re.search("that of 2020, .* years old.*`fmm data fetch KEN`", log)


def test_a_base_is_old_only_beside_the_end_of_the_window(forecast):
    assert "base population" not in forecast("--fit-until", 2012, "--no-figures")[2]
    _, output, log = forecast("--fit-until", 2015, "--no-figures")
    assert "that of 2010, 5 years before 2015" in log
    assert "(2020)" not in output


@pytest.mark.parametrize(
    ("component", "indicator"),
    [("mortality", "life-expectancy"), ("net-migration", "net-migration")],
)
def test_a_component_has_its_own_indicator(forecast, tmp_path, component, indicator):
    assert forecast("--component", component)[0] == 0
    assert set(pd.read_csv(tmp_path / "out" / "indicators.csv").indicator) == {indicator}
    assert (tmp_path / "out" / "overview.png").exists()


def test_a_countrys_figures_do_not_depend_on_those_drawn_before(forecast, tmp_path):
    figures = []
    for country, method in (("SYC", "naive"), ("IND", "thesis"), ("SYC", "naive")):
        assert forecast("--method", method, country=country)[0] == 0
        figures.append([file.read_bytes() for file in sorted(tmp_path.glob("out/*.png"))])
    assert figures[0] == figures[2] != figures[1]


def test_fertility_under_a_scenario(forecast, tmp_path):
    scenario = tmp_path / "half.toml"
    scenario.write_text('[[shock]]\ncomponent = "fertility"\nyears = [2025, 2030]\nfactor = 0.5')
    tables = []
    for options in ([], ["--scenario", scenario]):
        assert forecast("--component", "fertility", "--method", "thesis", *options)[0] == 0
        tables.append(pd.read_csv(tmp_path / "out" / "fertility.csv"))
    plain, halved = tables
    assert list(plain) == COLUMNS
    assert set(plain.sex) == {"female"}
    np.testing.assert_allclose(halved.upper, plain.upper * np.where(plain.year < 2025, 1, 0.5))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "thesi"], "Did you mean thesis"),
        (["--component", "people"], "--component must be"),
        (["--component", "immigration"], "no immigration for Kenya"),
        (["--step", 1], "Use a step of 5"),
        (["--step", 2], "--step must be"),
        (["--to", 2010], "that of 2020"),
        (["--to", 10**12], "Cannot forecast"),
        (["--fit-from", 2015], "Widen the window"),
        (["--fit-from", 2000, "--fit-until", 1990], "after its end"),
        (["--scenario", "absent.toml"], "absent.toml"),
    ],
)
def test_bad_input_leaves_the_earlier_output(forecast, tmp_path, options, message):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "total.csv").write_text("earlier")
    status, _, log = forecast(*options)
    assert status == 2
    assert message in log
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["earlier"]


def test_one_failure_does_not_lose_the_other_countries(forecast, tmp_path):
    options = "--country", "../Atlantis", "--country", "JPN", "--country", "KEN", "--no-figures"
    status, _, log = forecast(*options)
    assert status == 2
    assert "failed: _Atlantis" in log
    assert "2 of 3" in log
    assert sorted(path.name for path in tmp_path.glob("*/*")) == ["JPN", "KEN"]
    assert forecast("--no-figures", country="JPN")[0] == 0
    alone, among = (tmp_path / "out" / place / "population.csv" for place in ("", "JPN"))
    assert alone.read_bytes() == among.read_bytes()


@pytest.mark.parametrize(
    "command",
    [
        ("forecast", "--to", 2040),
        ("forecast", "--to", 2040, "--component", "fertility"),
        ("backtest", "--component", "fertility", "--origin", 2004, "--workers", 1),
    ],
)
def test_the_seed_reaches_the_sampler(run, tmp_path, monkeypatch, command):
    seeds = []

    def sample(*_, seed, **options):
        seeds.append(seed)
        raise ConvergenceError("Not sampled.")

    monkeypatch.setattr("fmm.models.bayes.lee_carter.sample_gibbs", sample)
    run(*command, "--country", "KEN", "--method", "bayes", "--seed", 7, "--out", tmp_path)
    assert seeds == [7]

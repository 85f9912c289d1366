"""The backtest: its scores by hand, its blindness to the future, and its ways of running."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import fmm
from fmm.demography.surface import SEXES, last_year, surface
from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm.evaluation.backtest import backtest, running
from fmm.models.per_age import RandomWalk


def rates(seed=0):
    noise = np.random.default_rng(seed).normal(-0.02, 0.03, (2, 4, 40)).cumsum(axis=-1)
    values = np.exp(np.array([-7, -6, -4, -2])[:, None] + noise)
    return surface(values, [0, 20, 40, 60], np.arange(1980, 2020), measure="mortality", sexes=SEXES)


COUNTRIES = {"A": rates(0), "B": rates(1)}


def small(method="calibrated", countries=COUNTRIES, **options):
    options = {"origins": [2000, 2010], "horizon": 5} | options
    return backtest(countries, "mortality", method=method, **options)


@dataclass(frozen=True, kw_only=True)
class FailsIn2000(RandomWalk):
    def _fit(self, data):
        if last_year(data) == 2000:
            raise ZeroDivisionError("a bug")
        return super()._fit(data)


def test_scores_by_hand():
    flows = {"X": pd.Series([0.0, 1, 0, 1, 3, -9], index=range(2000, 2006))}
    found = backtest(flows, "net-migration", method="naive", origins=[2003], level=0.5)
    # Unchanged at 1, with a deviation of 1 and Student's t on three degrees of freedom.
    half = 0.7648923 * np.sqrt([1, 2])
    scores = found.scores("horizon")
    assert scores["horizon"].tolist() == [1, 2]
    np.testing.assert_allclose(scores["bias"], [-2, 10])
    np.testing.assert_allclose(scores["mape"], [200 / 3, 1000 / 9])
    np.testing.assert_allclose(scores["width"], 2 * half)
    np.testing.assert_allclose(scores["interval_score"], 2 * half + 4 * ([2, 10] - half))
    assert scores["coverage"].tolist() == [0, 0]
    # A miss of 2 lies between the 80 % and the 90 % quantile, and one of 10/√2 beyond them all.
    assert found.calibration()["coverage"].tolist() == [0, 0, 0, 0, 50, 50, 50]


def test_rates_are_scored_on_logarithms_and_always_beside_the_naive_forecast():
    found = small()
    scores = found.scores().set_index("method")
    cells = found.cells[found.cells["method"] == "calibrated"]
    assert scores.index.tolist() == ["calibrated", "naive"]
    assert scores["width"].iloc[0] == pytest.approx(np.log(cells["upper"] / cells["lower"]).mean())
    np.testing.assert_allclose(scores["mape_ratio"], scores["mape"] / scores["mape"]["naive"])
    assert len(found.scores(["country", "sex", "origin", "horizon"])) == 2 * 2 * 2 * 5 * 2
    assert found.scores("age")["age"].unique().tolist() == [0, 20, 40, 60]


@pytest.mark.parametrize("method", ["calibrated", "thesis", "lee-carter"])
def test_changing_the_held_out_data_changes_no_forecast(method):
    changed = rates()
    changed.loc[..., 2001:] *= 3
    before, after = (small(method, {"A": x}, origins=[2000]).cells for x in (rates(), changed))
    forecasts = ["year", "lower", "center", "upper"]
    pd.testing.assert_frame_equal(before[forecasts], after[forecasts], check_exact=True)
    assert set(before["year"]) == set(range(2001, 2006))
    np.testing.assert_allclose(after["observed"], 3 * before["observed"])


def test_an_origin_inside_a_period_sees_none_of_it():
    periods = rates()[..., ::5].assign_coords(year_width=("year", np.full(8, 5)))
    cells = small("naive", {"A": periods}, origins=[2002], horizon=10).cells
    assert set(zip(cells["year"], cells["horizon"], strict=True)) == {(2000, 5), (2005, 10)}


@pytest.mark.parametrize(
    ("country", "component", "step", "origins"),
    [
        ("FIN", "mortality", 5, [1984, 1989, 1994]),
        ("KEN", "mortality", None, [1990, 2000, 2010]),
        ("KEN", "fertility", None, [1996, 2001, 2006]),
    ],
)
@pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
def test_default_origins_leave_the_horizon_to_test_on(country, component, step, origins):
    found = backtest(country, component, method="naive", data=[], step=step)
    assert sorted(set(found.cells["origin"])) == origins


def test_a_population_is_scored_by_age_and_in_total():
    kenya = fmm.load("KEN", data=[])
    cells = backtest(kenya, "population", origins=[2000]).cells
    cells = cells[(cells["method"] == "pooled") & (cells["year"] == 2010)]
    total, parts = cells[cells["sex"] == "total"].iloc[0], cells[cells["sex"] != "total"]
    assert total["observed"] == pytest.approx(kenya.population().sel(year=2010).sum().item())
    assert total["center"] == pytest.approx(parts["center"].sum())
    widths = parts["upper"] - parts["lower"]
    assert widths.max() < total["upper"] - total["lower"] < widths.sum()


def test_threads_give_the_same_results():
    with ThreadPoolExecutor(2) as threads:
        pd.testing.assert_frame_equal(
            small(executor=threads).cells, small().cells, check_exact=True
        )


@pytest.mark.parametrize("component", ["mortality", "population"])
@pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
def test_processes_give_the_same_results_to_the_last_bit_without_a_fork(component, monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    options = {"method": ["calibrated", "thesis", "lee-carter"], "data": [], "origins": [2000]}
    alone, shared = (backtest(["FIN", "KEN"], component, **options, workers=n) for n in (1, 2))
    assert alone.failures.empty
    pd.testing.assert_frame_equal(shared.cells, alone.cells, check_exact=True)


@dataclass(frozen=True, kw_only=True)
class OldAges(RandomWalk):
    def fit(self, data):
        return super().fit(data.sel(age=slice(40, None)))


def test_methods_are_compared_on_the_cells_that_they_share():
    # It is the naive model at the ages that it covers, so a fair comparison finds no difference.
    found = small({"old": OldAges(), "naive": RandomWalk()})
    for table in (found.scores(), found.scores("horizon"), found.calibration()):
        old, naive = (rows.drop(columns="method") for _, rows in table.groupby("method"))
        np.testing.assert_allclose(old, naive)
    assert found.scores("age")["age"].tolist() == [0, 20, 40, 40, 60, 60]
    assert found.scores(common=False)["cells"].tolist() == [80, 160]


@pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
def test_a_step_of_five_keeps_migration_yearly_as_a_forecast_does():
    cells = backtest("FIN", "net-migration", method="naive", data=[], step=5, origins=[2005]).cells
    assert sorted(set(cells["horizon"])) == [1, 2, 3, 4, 5]
    assert sorted(set(cells["age"]))[:3] == [0, 5, 10]


def test_a_failure_is_reported_and_loses_nothing_else():
    found = small({"shaky": FailsIn2000()}, COUNTRIES | {"C": rates()[..., :5]})
    failures = found.failures.set_index(["country", "origin"])
    assert failures.loc[("A", 2000), "message"] == "ZeroDivisionError('a bug')"
    assert "1980–1984" in failures.loc[("C", 2010), "message"]
    assert found.scores()["cells"].tolist() == [80, 80]
    scores = found.scores(common=False).set_index("method")
    assert scores["cells"].tolist() == [80, 160]
    # It is the naive model where it works, and is compared on those cells alone.
    assert scores.loc["shaky", "mape_ratio"] == 1


@dataclass(frozen=True, kw_only=True)
class Crashes(RandomWalk):
    def _fit(self, data):
        os._exit(1)


def test_a_worker_that_dies_loses_nothing_that_was_finished(tmp_path):
    small("naive", cache=tmp_path)
    found = small({"crash": Crashes()}, workers=2, cache=tmp_path)
    assert found.failures["method"].tolist() == ["crash"] * 4
    assert found.scores()["cells"].tolist() == [160]


def test_an_interrupted_run_resumes_and_new_data_are_not_mistaken_for_old(tmp_path, monkeypatch):
    def interrupt(done, total, label):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        small(cache=tmp_path, report=interrupt)
    expected, ran, attempt = small().cells, [], running.attempt
    monkeypatch.setattr(running, "attempt", lambda trial: ran.append(trial) or attempt(trial))
    next(tmp_path.glob("*.npz")).write_bytes(b"PK\x03\x04 cut off")
    pd.testing.assert_frame_equal(small(cache=tmp_path).cells, expected, check_exact=True)
    assert len(ran) == 8 - 3 + 1
    small(countries=COUNTRIES | {"B": rates(2)}, cache=tmp_path)
    assert [trial.country for trial in ran[6:]] == ["B"] * 4


def test_repairs_are_listed_and_zero_outcomes_are_not_scored():
    empty = rates()
    empty.loc["male", 0, [1990, 2001]] = 0
    with pytest.warns(RepairWarning, match="age 0–19 in 1990"):
        found = small("naive", {"A": empty}, origins=[2000])
    assert len(found.repairs) == 1
    assert found.scores()["cells"].tolist() == [39]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "calibrate"}, InputError, "Did you mean calibrated"),
        ({"method": [RandomWalk()]}, InputError, "mapping"),
        ({"level": 95}, InputError, "level"),
        ({"horizon": 0}, InputError, "horizon"),
        ({"workers": 0}, InputError, "workers"),
        ({"min_age": 70}, MissingDataError, "ages"),
        ({"origins": [2030]}, MissingDataError, "1980–2019"),
    ],
)
def test_bad_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        small(**options)

"""``fmm backtest`` as a user runs it, on local processes and on a local Dask cluster."""

import json

import pandas as pd
import pytest

KENYA = "backtest", "--country", "KEN", "--component", "mortality", "--method", "calibrated"


def test_scores_have_a_row_per_country_sex_origin_horizon_and_method(run, tmp_path):
    status, out, err = run(*KENYA, "--country", "Japan", "--horizon", 20, "--out", tmp_path)
    assert status == 0
    scores = pd.read_csv(tmp_path / "scores.csv")
    labels = ["country", "sex", "origin", "horizon", "method"]
    assert scores.columns[:5].tolist() == labels
    assert len(scores) == len(scores[labels].drop_duplicates()) == 2 * 2 * 3 * 2 * 2
    assert scores[["mape", "bias", "coverage", "width", "interval_score"]].notna().all(axis=None)
    assert set(json.loads((tmp_path / "manifest.json").read_text())["provenance"]) == {"KEN", "JPN"}
    assert "naive" in out
    assert "[12/12]" in err


def test_an_origin_outside_the_data_is_reported_beside_the_rest(run, tmp_path):
    status, _, err = run(*KENYA, "--origin", 2000, "--origin", 2050, "--out", tmp_path)
    assert status == 0
    assert "failed: KEN 2050" in err
    assert pd.read_csv(tmp_path / "failures.csv")["origin"].tolist() == [2050]


def test_the_printed_scores_are_those_of_the_ages_that_all_methods_cover(run, tmp_path):
    status, out, _ = run(*KENYA, "--method", "cbd", "--workers", 1, "--out", tmp_path)
    assert status == 0
    assert "cbd starts at age 55" in out
    by_age = pd.read_csv(tmp_path / "by-age.csv")
    assert by_age["age"].min() == 0
    expected = by_age[by_age["age"] >= 55].groupby("method")["mape"].mean()
    printed = {row[0]: float(row[1]) for row in map(str.split, out.splitlines()[1:4])}
    assert printed == pytest.approx(expected.to_dict(), abs=0.05)


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--component", "deaths", "component must be"),
        ("--component", "immigration", "no immigration for Kenya"),
        ("--country", "Kenia", "Kenya"),
        ("--method", "nonesuch", "Unknown method"),
    ],
)
def test_bad_input_leaves_the_previous_output(run, tmp_path, option, value, message):
    (tmp_path / "scores.csv").write_text("before")
    status, _, err = run(*KENYA, option, value, "--out", tmp_path)
    assert status == 2
    assert message in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]


def test_dask_gives_the_same_files(run, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path / "workers",
    ) as cluster:
        for name, *where in (
            ("here", "--workers", 1),
            ("dask", "--scheduler", cluster.scheduler_address),
        ):
            monkeypatch.setenv("FMM_CACHE", str(tmp_path / f"cache-{name}"))
            assert run(*KENYA, "--method", "lee-carter", *where, "--out", tmp_path / name)[0] == 0
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == 9
    for table in (tmp_path / "here").iterdir():
        assert table.read_bytes() == (tmp_path / "dask" / table.name).read_bytes()

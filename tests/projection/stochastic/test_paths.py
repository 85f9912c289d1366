"""``paths-v1.nc`` holds three paths of the second toy with seed 0. It is never written again."""

import io
import json
import shutil
from dataclasses import replace
from math import inf
from pathlib import Path

import h5netcdf
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from fmm.errors import InputError
from fmm.projection.stochastic.model import simulation_of
from fmm.projection.stochastic.paths import Paths
from fmm_book.papers.yanulevskaya import inputs as examples

VERSION_1 = Path(__file__).with_name("paths-v1.nc")


@pytest.fixture(scope="module")
def model():
    toy = examples.stochastic_toy()
    return replace(toy, jump_off=replace(toy.jump_off, sex_ratio=1.2))


@pytest.fixture(scope="module")
def stored(model, tmp_path_factory):
    file = tmp_path_factory.mktemp("paths") / "paths.nc"
    with model.fit().forecast(5, draws=600, file=file) as paths:
        yield paths


def test_a_file_holds_what_memory_holds(model, stored):
    xr.testing.assert_equal(stored.data, model.fit().forecast(5, draws=600).data)


def test_queries_in_batches_equal_those_on_the_whole_array(stored):
    people = stored.data.population.values.astype(float)
    np.testing.assert_allclose(stored.total.draws, people.sum(axis=(2, 3)))
    ratio = stored.ratio((4, inf), per=(1, 3), per_sex="female")
    expected = people[..., 4:].sum(axis=(2, 3)) / people[:, :, 0, 1:4].sum(axis=2)
    np.testing.assert_allclose(ratio.draws, expected)
    row = stored.to_frame(0.8).set_index(["year", "sex", "age"]).loc[3, "male", 1]
    np.testing.assert_allclose([row.lower, row.upper], np.quantile(people[:, 2, 1, 1], [0.1, 0.9]))
    assert stored.center.dims == stored.interval().lower.dims == ("sex", "age", "year")


@pytest.mark.parametrize("ages", [(2, 5), (6, inf), (3, 2), (1.5, 3), 4])
def test_ages_that_the_paths_cannot_tell_are_refused(stored, ages):
    with pytest.raises(InputError, match=r"last group is 5\+|a first and a last"):
        stored.sum(ages=ages)


def test_pep_files_have_men_first(stored, tmp_path):
    stored.export(tmp_path)
    table = pd.read_csv(tmp_path / "population-5.txt", sep="\t")
    assert list(table) == [f"{sex}{age}" for sex in "MF" for age in range(6)]
    last = stored.data.sel(year=5)
    np.testing.assert_array_equal(table.M1, last.population.sel(sex="male", age=1).round())
    lives = np.loadtxt(tmp_path / "life-expectancy-5.txt")
    np.testing.assert_allclose(lives[:, 1], last.life_expectancy.sel(sex="female"), atol=0.0051)
    assert len(list(tmp_path.iterdir())) == 10


def test_version_1_stays_readable():
    with Paths.open(VERSION_1) as paths:
        assert repr(paths) == "<Paths: 3 from 0 to 5, ages 0 to 5+>"
        assert paths.base.sum() == 565
        point = simulation_of(examples.stochastic_toy().fit(), 5).point()["population"]
        np.testing.assert_allclose(paths.total.center, point.sum(axis=(1, 2)), rtol=1e-5)
        assert paths.life_expectancy.draws.shape == (3, 2, 5)


def test_other_files_are_refused(tmp_path):
    later = Path(shutil.copy(VERSION_1, tmp_path))
    with h5netcdf.File(later, "a") as file:
        file.attrs["format_version"] = 2
    (tmp_path / "cut.nc").write_bytes(VERSION_1.read_bytes()[:3000])
    xr.Dataset({"x": 1}).to_netcdf(tmp_path / "other.nc", engine="h5netcdf")
    faults = {later.name: "version 2", "cut.nc": "damaged", "other.nc": "not a file of paths"}
    for name, fault in (faults | {"none.nc": "no such file"}).items():
        with pytest.raises(InputError, match=f"{name}: .*{fault}"):
            Paths.open(tmp_path / name)


def test_an_interrupted_run_leaves_the_old_file(model, tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    (file := tmp_path / "paths.nc").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        model.fit().forecast(5, draws=600, file=file, report=interrupt)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_commands_simulate_query_and_export(run, tmp_path):
    out = tmp_path / "kenya"
    status, printed, notes = run("simulate", "--country", "KEN", "--to", 2024, "--out", out)
    assert (status, "mortality.decline" in printed, "grouped ages" in notes) == (0, True, True)
    assert len(json.loads((out / "manifest.json").read_text())["files"]) == 6
    again = ["--assumptions", out / "assumptions.toml", "--to", 2024, "--out", tmp_path / "again"]
    assert run("simulate", *again)[0] == 0
    assert (out / "total.csv").read_text() == (tmp_path / "again" / "total.csv").read_text()
    ratio = ["paths", "query", out, "--ages", "65+", "--per", "15-64"]
    median = pd.read_csv(io.StringIO(run(*ratio)[1]))["median"].iloc[-1]
    assert pd.read_csv(io.StringIO(run(*ratio, "--above", median)[1])).chance.iloc[-1] == 0.5
    assert run("paths", "export", out, "--out", tmp_path / "pep")[1].startswith("8 files")
    assert run("paths", "query", out, "--ages", "old")[0] == 2
    assert run("simulate", "--country", "KEN", "--to", 1999, "--out", tmp_path / "no")[0] == 2
    assert not (tmp_path / "no").exists()

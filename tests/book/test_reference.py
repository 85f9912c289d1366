"""Stored studies, with a study that adds up a file."""

import json
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from matplotlib.figure import Figure

from fmm.errors import InputError, MissingDataError
from fmm_book import fingerprint, reference, studies


@pytest.fixture
def study(tmp_path, monkeypatch):
    def compute(data):
        study.runs += 1
        total = study.factor * sum(float(file.read_text()) for file in data[0].iterdir())
        figure = Figure((2, 2))
        figure.subplots().bar([0, 1], [study.factor, 1])
        table = pd.DataFrame({"country": ["NA", "007", ""], "total": [total, None, 1 / 3]})
        return {"table": table, "picture": figure}

    study = SimpleNamespace(compute=compute, factor=1, runs=0, root=tmp_path / "reference")
    (data := tmp_path / "data").mkdir()
    (data / "a.txt").write_text("2")
    study.data, study.table = [data], study.root / "sums" / "table.csv"
    study.stale = lambda **options: reference.stale("sums", study.data, study.root, **options)
    monkeypatch.setitem(sys.modules, "fmm_book.studies.sums", study)
    monkeypatch.setattr(studies, "MODULES", {"sums": "studies.sums"})
    reference.write("sums", study.data, study.root)
    return study


def test_stored_results_are_the_computed_ones(study):
    stored, live = studies.stored("sums", study.root), studies.results("sums", study.data)
    assert (stored.stored, live.stored) == (True, False)
    pd.testing.assert_frame_equal(stored["table"], live["table"], check_dtype=False)
    assert stored["picture"].read_bytes().startswith(b"\x89PNG")


def test_an_unchanged_study_is_not_run_again(study):
    assert (study.stale(), study.runs) == ([], 1)
    assert (study.stale(recompute=True), study.runs) == ([], 2)


def test_changed_inputs_make_it_stale(study):
    (study.data[0] / "a.txt").write_text("2.1")
    assert study.stale() == ["table"]


def test_a_changed_library_makes_it_stale_only_if_the_results_move(study, monkeypatch):
    monkeypatch.setattr(fingerprint, "library", lambda entry: "another release")
    assert study.stale() == []
    study.factor = 3
    assert study.stale() == ["picture", "table"]
    with pytest.raises(MissingDataError, match="Give --data"):
        reference.stale("sums", [], study.root)


def test_an_edited_result_is_caught_and_never_shown(study, run):
    check = "reference", "--check", "--data", study.data[0], "--out", study.root
    assert run(*check)[0] == 0
    study.table.write_text(study.table.read_text().replace("NA,2", "NA,3"))
    status, _, log = run(*check)
    assert (status, "sums: table.csv" in log) == (1, True)
    with pytest.raises(InputError, match=r"table\.csv is not as it was stored"):
        studies.stored("sums", study.root)

    # With its checksum edited too, only a new run can tell.
    manifest = studies.manifest_of(study.table.parent)
    manifest["files"]["table.csv"] = fingerprint.checksum(study.table)
    study.table.with_name("manifest.json").write_text(json.dumps(manifest))
    assert run(*check, "--recompute")[0] == 1


def test_missing_parts_are_stale(study):
    study.table.unlink()
    assert study.stale() == ["table.csv"]
    study.table.with_name("manifest.json").write_text("{")
    assert study.stale() == ["manifest.json"]


def test_an_unknown_study_and_a_users_folder_are_refused(study, tmp_path):
    with pytest.raises(InputError, match="Unknown study 'sum'"):
        reference.stale("sum", study.data, study.root)
    (tmp_path / "sums").mkdir()
    (tmp_path / "sums" / "mine.txt").write_text("mine")
    with pytest.raises(InputError, match="is no stored study"):
        reference.write("sums", study.data, tmp_path)
    assert (tmp_path / "sums" / "mine.txt").read_text() == "mine"

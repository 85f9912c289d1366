import os
import re
import subprocess
import sys

import pytest

import fmm
from fmm._files import resource

WIDE = "Age;2000;2001\n0-4;1,5;2\n5+;3;4\n"


def test_list_shows_each_source_and_marks_the_default(run):
    status, out, _ = run("data", "list", "--country", "finland", "--measure", "mortality")
    assert status == 0 and "fertility" not in out
    assert "* Statistics Finland (embedded)\n      1951–2013" in out
    assert "    UN World Population Prospects 2024 (embedded)" in out


def test_check_counts_the_zeros(run):
    zeros = int((fmm.load("FIN", data=[]).mortality() == 0).sum())
    status, out, _ = run("data", "check")
    assert status == 0 and f"zeros  {zeros} of" in out


def test_check_goes_on_past_a_faulty_file_and_then_fails(run, tmp_path):
    (tmp_path / "Mx_1x1.txt").write_text("<!DOCTYPE html><html><title>Login</title></html>")
    status, out, err = run("data", "check", "--data", tmp_path)
    assert status == 2 and "Mx_1x1.txt" in err and "Statistics Finland" in out


def test_convert_prints_the_tidy_form_which_reads_back(run, tmp_path):
    (tmp_path / "wide.csv").write_text(WIDE)
    options = "--measure", "deaths", "--country", "=1+1", "--sex", "male"
    status, out, _ = run("data", "convert", tmp_path / "wide.csv", *options)
    header, *rows = out.splitlines()
    assert status == 0 and header == "country,measure,year,sex,age,width,value"
    assert rows[:2] == ["'=1+1,deaths,2000,male,0,5,1.5", "'=1+1,deaths,2000,male,5,,3"]
    (tmp_path / "tidy.csv").write_text(out)
    assert run("data", "convert", tmp_path / "tidy.csv")[1] == out
    assert fmm.load("=1+1", data=tmp_path / "tidy.csv").component("deaths").sum() == 10.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["convert", "absent.csv"], "absent.csv"),
        (["convert", "absent.csv", "--select", "Area"], "NAME=VALUE"),
        (["list", "--measure", "deths"], "must be one of"),
        (["check", "--country", "Keenya"], "Did you mean Kenya"),
    ],
)
def test_bad_input(run, arguments, message):
    status, _, err = run("data", *arguments)
    assert status == 2 and message in err


def test_the_manuals_template_reads(tmp_path):
    manual = resource("book", "manual", "rerun.md").read_text(encoding="utf-8")
    (tmp_path / "own.csv").write_text(re.search(r"```text\n(country,.*?)```", manual, re.S)[1])
    region = fmm.load("Northland", data=tmp_path)
    assert all(region.has(measure) for measure in ("mortality", "fertility", "population"))


def test_output_is_utf_8_in_every_locale(tmp_path):
    file = tmp_path / "deaths.csv"
    file.write_text("country,year,age,deaths\nŁódź,2020,0,5\n", encoding="utf-8")
    command = [sys.executable, "-m", "fmm", "data", "convert", file]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "Łódź,deaths,2020" in out.decode()


@pytest.mark.parametrize("component", ["population", "mortality"])
def test_a_window_before_the_data_says_when_they_start(run, tmp_path, component):
    options = "--component", component, "--fit-until", 1900, "--to", 2030, "--out", tmp_path
    status, _, err = run("forecast", "--country", "KEN", *options)
    assert status == 2 and re.search(f"up to 1900. The data start .*{component} in 1950", err)
    assert "--data" not in err

"""The files that describe the package to others must agree with pyproject.toml."""

import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import fmm

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def read(name):
    return yaml.safe_load((ROOT / name).read_text("utf-8"))


def test_the_conda_environment_has_the_same_requirements():
    python, *conda, pip = read("environment.yml")["dependencies"]
    *from_index, itself = pip["pip"]
    listed = {one.name: one.specifier for one in map(Requirement, conda + from_index)}
    needed = [*map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"])]
    # conda has no extras, so h5netcdf[h5py] is two packages there.
    expected = {name: SpecifierSet() for one in needed for name in ("pip", *one.extras)}
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert listed == expected | {one.name: one.specifier for one in needed}
    assert itself == "--editable ."


def test_there_is_one_version():
    assert read("CITATION.cff")["version"] == PROJECT["version"] == fmm.__version__


def workflow_commands():
    jobs = read(".github/workflows/book.yml")["jobs"].values()
    return "\n".join(step.get("run", "") for job in jobs for step in job["steps"])


def test_the_workflow_pastes_nothing_into_a_command():
    assert "fmm data fetch" in workflow_commands()
    assert "${{" not in workflow_commands()


def test_the_workflow_calls_the_same_targets_as_the_local_checks():
    call = re.compile(r"^[^#\n]*?\bmake ([\w-]+)", re.MULTILINE)
    called = set(call.findall(workflow_commands()))
    assert called == set(call.findall((ROOT / ".ci" / "run").read_text("utf-8")))
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text("utf-8"), re.MULTILINE)
    assert {"test", "book", "browser", "wheel-check"} <= called <= set(targets)


def test_the_wheel_ships_every_source_of_the_book():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
    shipped = wheel["targets"]["wheel"]["force-include"]
    sources = {f"book/{path.name}" for path in ROOT.glob("book/[!.]*")} - {"book/src"}
    assert sources == {name for name in shipped if name.startswith("book/")}

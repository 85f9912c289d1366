"""Fixtures for every test: the publishers' files, and isolation from the user's own folders."""

import os
from pathlib import Path

import pytest

# Read once, before the tests hide it from the library.
DATA = os.environ.get("FMM_DATA")


def _needed(folder, what):
    """The folder, or a skip that says what is missing. With FMM_REQUIRE_DATA, a failure."""
    if folder is None or not folder.is_dir():
        stop = pytest.fail if os.environ.get("FMM_REQUIRE_DATA") else pytest.skip
        stop(f"needs {what}")
    return folder


@pytest.fixture(scope="session")
def reference_data():
    """The folder of HMD, HFD and Eurostat files that holds the thesis's inputs."""
    return _needed(Path(DATA).resolve() if DATA else None, "FMM_DATA set to the publishers' files")


@pytest.fixture(scope="session")
def beside_data(reference_data):
    """``beside_data("oracles")``: a folder next to FMM_DATA (oracles, formats or wpp)."""
    return lambda name: _needed(reference_data.parent / name, f"a folder {name} beside FMM_DATA")


@pytest.fixture(scope="session", autouse=True)
def _own_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("FMM_DATA", raising=False)
        patch.setenv("FMM_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("FMM_DOWNLOADS", str(tmp_path_factory.mktemp("downloads")))
        yield


@pytest.fixture
def run(capsys):
    """``run("forecast", ...)``: the command's exit status, standard output and standard error."""
    from fmm.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run

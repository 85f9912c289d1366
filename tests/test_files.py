"""Output reaches the disk whole or not at all, and text in a table stays text."""

import io
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from fmm._files import atomic_folder, atomic_write, write_csv
from fmm.errors import InputError

EARLIER = {"html/old.html": "old", "notes.txt": "mine", "total.csv": "old"}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def out(tmp_path):
    write(tmp_path, EARLIER)
    return tmp_path


def test_new_entries_replace_their_namesakes_and_nothing_else(out):
    with atomic_folder(out) as draft:
        write(draft, {"html/new.html": "new", "total.csv": "new"})
    assert contents(out) == {"html/new.html": "new", "notes.txt": "mine", "total.csv": "new"}


@pytest.mark.parametrize("target", [".", "some/new/folder"])
def test_an_interrupted_run_leaves_no_trace(out, target):
    with pytest.raises(KeyboardInterrupt), atomic_folder(out / target) as draft:
        write(draft, {"total.csv": "half"})
        raise KeyboardInterrupt
    assert contents(out) == EARLIER
    assert len(list(out.iterdir())) == 3


def test_a_failure_among_the_moves_restores_the_earlier_output(out, monkeypatch):
    rename = Path.rename

    def failing(source, target):
        if source.match("draft/total.csv"):
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(InputError, match="No space"), atomic_folder(out) as draft:
        write(draft, {"html/new.html": "new", "total.csv": "new"})
    assert contents(out) == EARLIER


def test_a_file_never_takes_the_place_of_a_folder(out):
    with pytest.raises(InputError, match="html is a folder"), atomic_write(out / "html") as draft:
        draft.write_text("new")
    assert contents(out) == EARLIER


def test_a_file_is_no_output_folder(out):
    with pytest.raises(InputError, match="cannot write here"), atomic_folder(out / "notes.txt"):
        pass


def test_formulas_are_written_as_text_and_numbers_as_numbers():
    frame = pd.DataFrame({"=label": pd.Categorical(["=1+1", "-x", None]), "n": [-1.5, 1 / 3, None]})
    write_csv(frame, text := io.StringIO(), digits=3)
    assert text.getvalue() == "'=label,n\n'=1+1,-1.5\n'-x,0.333\n,\n"


def test_what_a_killed_run_left_is_removed_but_not_the_draft_of_a_running_one(out):
    killed = (
        "import os, pathlib, sys; from fmm._files import atomic_folder\n"
        "with atomic_folder(pathlib.Path(sys.argv[1])) as draft:\n"
        "    (draft / 'total.csv').write_text('half'); os._exit(1)"
    )
    write(out, {".fmm-notes/mine.txt": "mine"})
    with atomic_folder(out) as running:
        subprocess.run([sys.executable, "-c", killed, out], check=False)
        assert len(list(out.glob(".fmm-*"))) == 3
        with atomic_write(out / "other.csv") as draft:
            draft.write_text("other")
        write(running, {"total.csv": "new"})
    new = {"total.csv": "new", "other.csv": "other", ".fmm-notes/mine.txt": "mine"}
    assert contents(out) == EARLIER | new


def test_output_that_a_killed_run_had_moved_aside_comes_back(out):
    (out / ".fmm-killed/previous").mkdir(parents=True)
    (out / "html").rename(out / ".fmm-killed/previous/html")
    with atomic_folder(out):
        pass
    assert contents(out) == EARLIER

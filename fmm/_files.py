"""Where fmm's own files lie, and how its output reaches the disk whole."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING

from fmm.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PACKAGE = Path(__file__).parent


def resource(*parts: str) -> Path:
    """A path among the book's sources and data: in the wheel if installed, else in the checkout."""
    shipped = PACKAGE / "_resources"
    return (shipped if shipped.is_dir() else PACKAGE.parent).joinpath(*parts)


def cache(*parts: str) -> Path:
    """A folder for what can be computed again, under ``FMM_CACHE`` or the user's cache."""
    import platformdirs

    folder = Path(os.environ.get("FMM_CACHE") or platformdirs.user_cache_dir("fmm"), *parts)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def downloads() -> Path:
    """Where fetched files lie: ``FMM_DOWNLOADS``, or else the user's data folder."""
    import platformdirs

    default = Path(platformdirs.user_data_dir("fmm"), "downloads")
    return Path(os.environ.get("FMM_DOWNLOADS") or default).expanduser()


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces ``path`` only if the block succeeds."""
    with atomic_folder(path.parent) as draft:
        yield draft / path.name


@contextmanager
def atomic_folder(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder whose entries move into ``folder`` only if the block succeeds.

    Entries of the same name are replaced, but never a folder by a file. Whatever else the user
    keeps in ``folder`` stays.
    """
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".fmm-", dir=folder))
    except OSError as error:
        raise InputError(f"{folder}: cannot write here ({error.strerror}).") from error
    draft, previous = scratch / "draft", scratch / "previous"
    try:
        draft.mkdir()
        previous.mkdir()
        yield draft
        try:
            _swap(draft, folder, previous)
        except OSError as error:
            raise InputError(f"{folder}: cannot replace the output ({error.strerror}).") from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        with suppress(OSError):  # only an empty folder can be removed
            for path in created:
                path.rmdir()


def _swap(draft: Path, folder: Path, previous: Path) -> None:
    names = sorted(entry.name for entry in draft.iterdir())
    for name in names:
        if (draft / name).is_file() and (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder, and the output of that name is a file.")
    if len(names) == 1 and (draft / names[0]).is_file():
        (draft / names[0]).replace(folder / names[0])
        return
    moves = [(folder / name, previous / name) for name in names if os.path.lexists(folder / name)]
    moves += [(draft / name, folder / name) for name in names]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise


def write_csv(frame: "pd.DataFrame", target: Path | IO[str], digits: int = 10) -> None:
    """Write a table with no index. Text that a spreadsheet would run gets a leading apostrophe."""
    safe = frame.rename(columns=_as_text)
    for at, kind in enumerate(frame.dtypes):
        if kind.kind not in "iufb" and any(_as_text(x) is not x for x in set(frame.iloc[:, at])):
            safe.isetitem(at, frame.iloc[:, at].astype(object).map(_as_text))
    safe.to_csv(target, index=False, float_format=f"%.{digits}g", lineterminator="\n")


def _as_text(label: object) -> object:
    if isinstance(label, str) and label.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{label}"
    return label

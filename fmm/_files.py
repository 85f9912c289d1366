"""Where fmm's own files lie, and how its output reaches the disk whole."""

import hashlib
import os
import shutil
import tempfile
import time
import tomllib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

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
    keeps in ``folder`` stays. The scratch folders that killed runs left there are removed.
    """
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    with ExitStack() as stack:
        stack.callback(_remove_empty, created)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # Locked, so that no other run finds the new scratch folder before it is in use.
            with _lock(folder, wait=True):
                _remove_abandoned(folder)
                scratch = Path(tempfile.mkdtemp(prefix=".fmm-", dir=folder))
                stack.enter_context(_lock(scratch))
        except OSError as error:
            raise InputError(f"{folder}: cannot write here ({error.strerror}).") from error
        stack.callback(shutil.rmtree, scratch, ignore_errors=True)
        draft, previous = scratch / "draft", scratch / "previous"
        draft.mkdir()
        previous.mkdir()
        yield draft
        try:
            _swap(draft, folder, previous)
        except OSError as error:
            raise InputError(f"{folder}: cannot replace the output ({error.strerror}).") from error


def _remove_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()


@contextmanager
def _lock(folder: Path, wait: bool = False) -> Iterator[bool]:
    """Yield whether the folder could be locked. The system ends a lock when its process dies.

    With ``wait`` it tries for a second. Windows and some network drives have no such locks.
    """
    with ExitStack() as stack:
        locked = False
        with suppress(ImportError, OSError):
            import fcntl

            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            for _ in range(100 if wait else 1):
                with suppress(BlockingIOError):
                    fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    locked = True
                    break
                time.sleep(0.01 * wait)
        yield locked


def _remove_abandoned(folder: Path) -> None:
    """Remove the scratch folders that no process has locked, but save the earlier output."""
    for scratch in folder.glob(".fmm-*"):
        with suppress(OSError), _lock(scratch) as abandoned:
            ours = {"draft", "previous"} >= {entry.name for entry in scratch.iterdir()}
            if abandoned and ours and not scratch.is_symlink():
                for earlier in scratch.glob("previous/*"):
                    if not os.path.lexists(folder / earlier.name):
                        earlier.rename(folder / earlier.name)
                shutil.rmtree(scratch)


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


def read_toml(path: Path) -> dict[str, Any]:
    """The tables and values of a user's TOML file."""
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    except ValueError as error:
        raise InputError(f"{path}: not a TOML file in UTF-8: {error}.") from error

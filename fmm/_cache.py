"""Arrays that are kept on disk, under a digest of everything that decides them."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from fmm import _files
from fmm.errors import InputError

Arrays = dict[str, np.ndarray]


def cached_arrays(folder: str, key: Iterable[object], compute: Callable[[], Arrays]) -> Arrays:
    """The arrays stored under ``key`` in a folder of the cache, or else those of ``compute``.

    A damaged entry is computed again, and a cache that cannot be written only costs time.
    """
    name = entry_name(key)
    with suppress(OSError):
        if (stored := read_arrays(_files.cache(folder) / name)) is not None:
            return stored
    arrays = compute()
    with suppress(OSError, InputError):
        write_arrays(_files.cache(folder) / name, arrays)
    return arrays


def entry_name(key: Iterable[object]) -> str:
    """The file name for some arrays and plain values. Any change to fmm's code gives a new one."""
    digest = hashlib.sha256(_code_digest())
    for part in key:
        if isinstance(part, np.ndarray):
            values = part.astype(str) if part.dtype == object else part
            digest.update(repr((values.dtype.str, values.shape)).encode() + values.tobytes())
        else:
            digest.update(f"{part!r}\n".encode())
    return f"{digest.hexdigest()[:32]}.npz"


def read_arrays(path: Path) -> Arrays | None:
    """The arrays of an entry, unless it is absent or damaged."""
    with suppress(OSError, ValueError, EOFError, BadZipFile), path.open("rb") as stream:
        return dict(np.load(stream, allow_pickle=False))
    return None


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write an entry, whole or not at all."""
    with _files.atomic_write(path) as draft:
        np.savez(draft, **arrays)


@cache
def _code_digest() -> bytes:
    """A digest of the library's source and word lists."""
    files = sorted(path for path in _files.PACKAGE.rglob("*") if path.suffix in (".py", ".toml"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()

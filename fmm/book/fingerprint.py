"""Digests that say whether something must be computed again."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from fmm._files import PACKAGE, checksum, resource


def digest(*parts: object) -> str:
    """A digest of plain values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def checksums(paths: Iterable[Path]) -> dict[str, str]:
    """The SHA-256 of each visible file in these paths, by a name that tells no local folder."""
    found: dict[str, str] = {}
    for path in map(Path.resolve, paths):
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            name = file.relative_to(path.parent)
            hidden = any(part.startswith((".", "__pycache__")) for part in name.parts[1:])
            if file.is_file() and not hidden:
                key = name.as_posix()
                found[f"{key} ({len(found)})" if key in found else key] = checksum(file)
    return found


def inputs(data: list[Path]) -> dict[str, str]:
    """The checksums of the files in ``data``, and of the UN's past revisions beside it."""
    paths = [path.resolve() for path in data]
    beside = [path.parent / "wpp" for path in paths]
    return checksums(dict.fromkeys([*paths, *filter(Path.is_dir, beside)]))


@cache
def library() -> str:
    """A digest of the library's code and of the data that it embeds."""
    code = {
        file.relative_to(PACKAGE).as_posix(): checksum(file)
        for file in PACKAGE.rglob("*.py")
        if file.relative_to(PACKAGE).parts[0] not in ("_resources", "cli")
    }
    return digest(code, checksums([resource("data", "embedded"), resource("data", "printed")]))

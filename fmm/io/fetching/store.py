"""The folder of downloads, in which each file has a hidden record of its checksum."""

import json
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from fmm._files import atomic_folder, checksum


def is_intact(path: Path) -> bool:
    """Whether a file was fetched and has not changed since."""
    try:
        return bool(json.loads(_record(path).read_text())["sha256"] == checksum(path))
    except (OSError, ValueError, KeyError, TypeError):
        return False


def store(path: Path, write: Callable[[Path], object]) -> None:
    """Put the file that ``write`` makes in place. If it fails, the earlier file stays."""
    with atomic_folder(path.parent) as folder:
        draft = folder / path.name
        write(draft)
        record = {"sha256": checksum(draft), "fetched": f"{datetime.now(UTC):%Y-%m-%d}"}
        _record(draft).write_text(json.dumps(record) + "\n")


def _record(path: Path) -> Path:
    return path.with_name(f".{path.name}.fetched")

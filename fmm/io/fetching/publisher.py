"""What every publisher has in common: the checks of a reply, and how a file is kept."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, ClassVar

from fmm._files import atomic_folder, checksum
from fmm.io.fetching.client import Client, FetchError, TransientError


class NotOfferedError(FetchError):
    """The publisher has no such table for this country, which is no fault."""


class Publisher(ABC):
    """One publisher's files for one country. ``FMM_URL_<KEY>`` overrides its address."""

    key: ClassVar[str]
    address: ClassVar[str]
    #: Whether its files are tables by age, which must then prove readable before they are kept.
    tables: ClassVar[bool] = True

    def __init__(self, code: str, root: Path, refresh: bool, say: Callable[[str], None]) -> None:
        self.code, self.root, self.refresh = code, root, refresh
        self.client = Client(os.environ.get(self.variable()) or self.address, say)

    @classmethod
    def variable(cls) -> str:
        return f"FMM_URL_{cls.key.upper().replace('-', '_')}"

    @classmethod
    def covers(cls, code: str) -> bool:
        """Whether it is worth asking for this country."""
        return True

    @classmethod
    def lacks(cls) -> str:
        """What the user must supply before it can be asked, if anything."""
        return ""

    @property
    def folder(self) -> Path:
        return self.root / self.code / self.key

    @abstractmethod
    def names(self) -> list[str]:
        """The files to get."""

    @abstractmethod
    def get(self, name: str, target: Path) -> None:
        """Write one of them."""


def is_web_page(path: Path) -> bool:
    with path.open("rb") as stream:
        start = stream.read(1024).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    return start.startswith(b"<") and (b"<html" in start or b"<!doctype html" in start)


def json_body(path: Path) -> dict[str, Any]:
    """A reply that should be a JSON object."""
    if is_web_page(path):
        raise FetchError("the reply is a web page, not data")
    try:
        body = json.loads(path.read_bytes())
    except ValueError:
        raise TransientError("the reply was cut off") from None
    if not isinstance(body, dict):
        raise FetchError("the reply is not a table")
    return body


def whole_json(path: Path, status: int) -> None:
    """The check of a reply in JSON."""
    if status < 400:
        json_body(path)


def whole_text(path: Path, status: int) -> None:
    """The check of a reply that is a table in plain text, whose last line must be complete."""
    if status < 400 and is_web_page(path):
        raise FetchError("the reply is a web page, not data")
    if status < 400 and not path.read_bytes().rstrip(b" ").endswith(b"\n"):
        raise TransientError("the reply was cut off")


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

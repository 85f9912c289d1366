"""From paths to streams: finding files, unpacking them within limits, and decoding them."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from fmm.errors import InputError
from fmm.io.reading.options import SETTINGS, advice
from fmm.io.reading.table import NotATableError

MAX_FILE = 2 * 10**9  # bytes on disk
MAX_UNPACKED = 4 * 10**9  # bytes of text that streams, or of all members of an archive
MAX_WHOLE = 200 * 10**6  # bytes of a format that must be held whole: JSON-stat, px, workbooks
MAX_WORKBOOK = 10**9  # bytes of a workbook, unpacked
MAX_LINES = 50 * 10**6
MAX_BLANK_LINES = 2 * 10**6
MAX_LINE = 10**7  # characters
MAX_CELLS = 25 * 10**6  # cells kept after the filters by country and by select
MAX_MEMBERS = 20_000
MAX_DEPTH = 3  # archives within archives
HEAD = 2**16  # bytes from which the format is told
WORKBOOK = b"xlsx\0"  # stands for the head of a workbook


def find(paths: Iterable[str | os.PathLike[str]] | str | os.PathLike[str]) -> list[Path]:
    """The files to try: those named, and all within the folders named, each once.

    Hidden files, ``fmm.toml`` and the lock files of spreadsheets are left out.
    """
    found: dict[Path, Path] = {}
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder.")
        for file in _walk(path, set()) if path.is_dir() else [path]:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    seen.add(folder.resolve())
    try:
        entries = sorted(entry for entry in folder.iterdir() if not _hidden(entry.name))
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed ({error.strerror}).") from error
    for entry in entries:
        if entry.is_file():
            yield entry
        elif entry.is_dir() and entry.resolve() not in seen:
            yield from _walk(entry, seen)


def _hidden(name: str) -> bool:
    return name.startswith((".", "~$", "__")) or name == SETTINGS


def refuse_beyond(size: int, limit: int, what: str, where: str) -> None:
    """Stop if a size passes its limit."""
    if size > limit:
        raise InputError(
            f"{where}: too large: beyond the limit of {limit:,} {what}. "
            "Download a smaller selection, or keep one country or one label of a column."
        )


@dataclass(frozen=True)
class Source:
    """An unpacked file. ``where`` names it in messages and ``name`` is its path in the archive."""

    stream: IO[bytes]
    head: bytes
    where: str
    name: PurePosixPath
    member: bool = False

    def whole(self) -> bytes:
        """All its bytes."""
        content = self.stream.read(MAX_WHOLE + 1)
        refuse_beyond(len(content), MAX_WHOLE, "bytes in this format", self.where)
        return content


@contextmanager
def reporting(where: str) -> Iterator[None]:
    """Turn the faults of disks, archives and encodings into messages."""
    try:
        yield
    except UnicodeError as error:
        # Latin-1 decodes any bytes, but not a file whose first bytes declare UTF-16 or UTF-32.
        wide = re.search("utf-?(16|32)", str(error), re.I)
        remedy = "It is damaged or cut off." if wide else advice("encoding", "latin-1")
        raise InputError(f"{where}: cannot be decoded ({error}). {remedy}") from error
    except (
        EOFError,
        zlib.error,
        NotImplementedError,
        zipfile.BadZipFile,
        gzip.BadGzipFile,
    ) as error:
        raise InputError(f"{where}: damaged or cut off ({error}). Download it again.") from error
    except OSError as error:
        raise InputError(f"{where}: cannot be read ({error.strerror or error}).") from error


def unpack(path: Path) -> Iterator[Source]:
    """The file itself, or each file packed within it."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: not a file.")
    refuse_beyond(path.stat().st_size, MAX_FILE, "bytes in a file", str(path))
    with path.open("rb") as stream:
        yield from _unpack(stream, str(path), PurePosixPath(path.absolute().as_posix()), 0, False)


def _unpack(
    stream: IO[bytes], where: str, name: PurePosixPath, depth: int, member: bool
) -> Iterator[Source]:
    refuse_beyond(depth, MAX_DEPTH, "archives within one another", where)
    head = stream.read(HEAD)
    stream.seek(0)
    if head.startswith(b"\x1f\x8b"):
        if depth == 0:  # The last four bytes give the unpacked size, modulo 2**32.
            stream.seek(max(0, stream.seek(0, os.SEEK_END) - 4))
            size, packed = int.from_bytes(stream.read(4), "little"), stream.tell()
            if size < 1100 * packed:  # beyond deflate's best ratio the file is merely cut off
                refuse_beyond(size, MAX_UNPACKED, "bytes unpacked", where)
            stream.seek(0)
        inner = name.with_suffix("") if name.suffix.lower() == ".gz" else name
        with gzip.open(stream) as unpacked:
            yield from _unpack(unpacked, where, inner, depth + 1, member)  # type: ignore[arg-type]
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(stream) as archive:
            refuse_beyond(len(archive.infolist()), MAX_MEMBERS, "files in an archive", where)
            size = sum(entry.file_size for entry in archive.infolist())
            refuse_beyond(size, MAX_UNPACKED, "bytes unpacked", where)
            names = set(archive.namelist())
            if {"xl/workbook.xml", "mimetype", "[Content_Types].xml"} & names:
                if {"xl/workbook.xml", "xl/workbook.bin"} & names or name.suffix.lower() == ".ods":
                    refuse_beyond(size, MAX_WORKBOOK, "bytes unpacked in a workbook", where)
                    head = WORKBOOK
                stream.seek(0)
                yield Source(stream, head, where, name, member)
            else:
                yield from _members(archive, where, name, depth)
    elif head.startswith(b"\xd0\xcf\x11\xe0") and name.suffix.lower().startswith(".xl"):
        yield Source(stream, WORKBOOK, where, name, member)
    else:
        yield Source(stream, head, where, name, member)


def _members(
    archive: zipfile.ZipFile, where: str, name: PurePosixPath, depth: int
) -> Iterator[Source]:
    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        inner = PurePosixPath(entry.filename.lstrip("/"))
        if entry.is_dir() or any(map(_hidden, inner.parts)):
            continue
        try:
            stream = archive.open(entry)
        except RuntimeError as error:  # a password, or an unknown compression
            raise InputError(f"{where}: cannot unpack {inner}. Unpack it yourself.") from error
        with stream:
            yield from _unpack(stream, f"{where}/{inner}", name / inner, depth + 1, True)


def _western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("fmm-western", _western)


def encoding_of(source: Source, given: str | None) -> tuple[str, str]:
    """The codec and its error handler: as given, marked or declared, else UTF-8 or Windows-1252."""
    head = source.head
    marks = {b"\xff\xfe\0\0": "utf-32", b"\0\0\xfe\xff": "utf-32", b"\xff\xfe": "utf-16"}
    marks |= {b"\xfe\xff": "utf-16", codecs.BOM_UTF8: "utf-8-sig"}
    for mark, codec in marks.items():
        if head.startswith(mark):
            return codec, "fmm-western" if codec == "utf-8-sig" else "strict"
    if given:
        return given, "strict"
    for codec, zeros in (("utf-16-le", head[1:400:2]), ("utf-16-be", head[0:400:2])):
        if zeros.count(0) > 0.8 * len(zeros) and head[:400].count(0) < 1.1 * len(zeros):
            return codec, "strict"
    letters = re.findall(r"[^\0-\x7f]", codecs.utf_8_decode(head, "replace", False)[0])
    if 2 * letters.count("\ufffd") > len(letters):  # more than stray bytes in UTF-8
        if declared := re.search(rb'CODEPAGE="(?!utf|UTF)([\w-]+)"', head):
            try:
                return codecs.lookup(declared[1].decode()).name, "replace"
            except LookupError:
                pass
        if len(re.findall(rb"[\x80-\xff]{4}", head)) > 2 and b"\0" not in head:  # not Latin letters
            import charset_normalizer

            if best := charset_normalizer.from_bytes(head.rsplit(b"\n", 1)[0]).best():
                return best.encoding, "replace"
        return "cp1252", "replace"
    return "utf-8", "fmm-western"


def opening(source: Source, encoding: tuple[str, str]) -> str:
    """The first text of a file, if it is text that could hold a table."""
    text = codecs.getincrementaldecoder(encoding[0])(encoding[1]).decode(source.head)
    text, suffix = text.lstrip("\ufeff"), source.name.suffix.lower()
    if suffix in (".7z", ".rar", ".bz2", ".xz") and "\0" in text:
        raise InputError(f"{source.where}: fmm does not read {suffix}. Unpack it first.")
    if re.match(
        r"\s*(?:<\?xml.*?>\s*)?(?:<!--.*?-->\s*)*<(?:!doctype html|html|head|body)",
        text,
        re.I | re.S,
    ):
        if suffix in (".html", ".htm") and not re.search(r"type=.?password", text, re.I):
            raise NotATableError(f"{source.where}: a web page, not a table.")
        raise InputError(
            f"{source.where}: this is a web page, not data. The login failed or the link was "
            "wrong: log in on the publisher's site and download the file again."
        )
    tabular = suffix in (".csv", ".tsv", ".px", ".json", ".xlsx", ".xls", ".ods", ".zip")
    if not text.strip() or "\0" in text:
        cause = "the file is empty" if not text.strip() else "not text, nor a format that fmm reads"
        loud = tabular or (suffix == ".txt" and not text.strip())
        raise (InputError if loud else NotATableError)(f"{source.where}: {cause}.")
    prose = suffix in (".md", ".rst", ".py", ".r", ".ipynb", ".toml", ".yml", ".xml", ".pdf")
    if prose or (not tabular and source.name.stem.lower() in ("readme", "license", "licence")):
        raise NotATableError(f"{source.where}: not a table.")
    return text


def lines(source: Source, encoding: tuple[str, str]) -> Iterator[str]:
    """The lines of a file as it streams, within the limits."""
    text = io.TextIOWrapper(source.stream, *encoding)
    size, count, blank, rest = 0, 0, 0, ""
    try:
        while block := text.read(2**20):
            block = block.lstrip("\ufeff") if size == 0 else block
            size += len(block)
            refuse_beyond(size, MAX_UNPACKED, "bytes unpacked", source.where)
            *whole, rest = (rest + block).split("\n")
            refuse_beyond(len(rest), MAX_LINE, "characters in a line", source.where)
            count += len(whole)
            blank += sum(not line.strip(' \t,;|"') for line in whole)
            refuse_beyond(count, MAX_LINES, "lines", source.where)
            refuse_beyond(blank, MAX_BLANK_LINES, "blank lines", source.where)
            yield from whole
        if rest := rest.rstrip("\x1a"):
            yield rest
    finally:
        if not source.stream.closed:
            text.detach()

"""Digests that say whether something must be computed again."""

import ast
import hashlib
import json
import re
from collections.abc import Iterable, Iterator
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
def library(entry: str | None = None) -> str:
    """A digest of the embedded data and the code: all of it, or what ``entry`` can reach."""
    modules = _modules()
    names = _reachable(entry) if entry else [name for name in modules if ".cli" not in name]
    code = {name: checksum(modules[name]) for name in names}
    return digest(code, checksums([resource("data", "embedded"), resource("data", "printed")]))


@cache
def _modules() -> dict[str, Path]:
    files = (file.relative_to(PACKAGE.parent) for file in PACKAGE.rglob("*.py"))
    return {
        ".".join(file.with_suffix("").parts).removesuffix(".__init__"): PACKAGE.parent / file
        for file in files
        if "_resources" not in file.parts
    }


def _reachable(entry: str) -> set[str]:
    """The modules that a module imports, directly or not, with the packages that hold them."""
    found: set[str] = set()
    waiting = [entry]
    while waiting:
        if (name := waiting.pop()) and name not in found:
            found.add(name)
            waiting += [name.rpartition(".")[0], *_named_in(name)]
    return found & _modules().keys()


def _named_in(module: str) -> Iterator[str]:
    """What a module imports. A name in a string counts too, and ``"fmm.x."`` means all of fmm.x."""
    if module not in _modules():
        return
    for node in ast.walk(ast.parse(_modules()[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Constant) and re.fullmatch(
            r"fmm\.[\w.]+", text := str(node.value)
        ):
            yield from (name for name in _modules() if name.startswith(text))

"""Digests that say whether something must be computed again."""

import ast
import hashlib
import json
import re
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
def library(entry: str | None = None) -> str:
    """A digest of the data that ship, and of the code: all of it, or what ``entry`` can reach."""
    modules = _modules()
    names = _reachable(entry) if entry else [name for name in modules if ".cli" not in name]
    code = {name: code_digest(modules[name].read_text("utf-8")) for name in names}
    data = [resource("data", name) for name in ("embedded", "printed", "pool.csv")]
    word_lists = sorted((PACKAGE / "io").rglob("*.toml"))
    return digest(code, checksums([*data, *word_lists]))


@cache
def code_digest(source: str) -> str:
    """A digest of the syntax tree without its docstrings. Comments and layout do not change it."""
    return hashlib.sha256(repr(_plain(ast.parse(source))).encode()).hexdigest()


def _plain(node: object) -> object:
    """A syntax tree as nested lists. Unlike ``ast.dump``, it is the same in every Python."""
    if isinstance(node, list):
        return [_plain(item) for item in node if not _is_docstring(item)]
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if not isinstance(node, ast.AST):
        return node
    # Later versions of Python add fields, which are empty in code that the earlier ones can read.
    fields = [(name, value) for name, value in ast.iter_fields(node) if value not in (None, [])]
    return [type(node).__name__, *[(name, _plain(value)) for name, value in fields]]


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


@cache
def _modules() -> dict[str, Path]:
    """The file of each module in both packages."""
    found = {}
    for package in (PACKAGE, Path(__file__).parent):
        for file in package.rglob("*.py"):
            parts = file.relative_to(package.parent).with_suffix("").parts
            if "_resources" not in parts:
                found[".".join(parts).removesuffix(".__init__")] = file
    return found


def _reachable(entry: str) -> set[str]:
    """The modules that a module imports, directly or not, with the packages that hold them."""
    found: set[str] = set()
    waiting = [entry]
    while waiting:
        if (name := waiting.pop()) and name not in found:
            found.add(name)
            package, _, member = name.rpartition(".")
            waiting += [package, _lazy_names(package).get(member, ""), *_named_in(name)]
    return found & _modules().keys()


@cache
def _lazy_names(package: str) -> dict[str, str]:
    """Where the names come from that a package lists in its ``__init__.pyi``."""
    if package not in _modules() or not (stub := _modules()[package].with_suffix(".pyi")).is_file():
        return {}
    return {
        alias.name: ".".join(filter(None, [package, node.module, alias.name]))
        for node in ast.parse(stub.read_text("utf-8")).body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }


@cache
def _named_in(module: str) -> list[str]:
    """What a module imports. A module's name in a string counts too, as does ``fmm.NAME``."""
    if module not in _modules():
        return []
    names: list[str] = []
    for node in ast.walk(ast.parse(_modules()[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute | ast.Constant):
            text = str(node.value) if isinstance(node, ast.Constant) else _dotted_name(node)
            names += [text] if re.fullmatch(r"fmm(_book)?\.[\w.]+", text) else []
    return names


def _dotted_name(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted_name(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""

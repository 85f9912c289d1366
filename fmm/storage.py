"""Saving fits and forecasts, in a format that every later release can open.

A file is a ZIP archive of ``result.json`` and NumPy arrays. Nothing in it is executed: a type's
name is only looked up in `TYPES`. The manual's page on saving describes the layout.
"""

import hashlib
import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fmm import __version__
from fmm._files import atomic_write
from fmm._stored_types import TYPES
from fmm.errors import InputError

__all__ = ["restore", "save"]

FORMAT, FORMAT_VERSION = "fmm-result", 1
_INDEX = "result.json"

Migration = Callable[[str, dict[str, Any]], tuple[str, dict[str, Any]]]
#: For each earlier format version, how a type's name and fields change on the way to the next.
MIGRATIONS: dict[int, Migration] = {}


def save(result: Any, path: str | os.PathLike[str]) -> None:
    """Write a fit or a forecast to a file, which appears whole or not at all.

    Examples
    --------
    >>> import fmm, tempfile
    >>> fit = fmm.FuzzyLeeCarter().fit(fmm.load("KEN", data=[]).mortality("female"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fmm.save(fit, f"{folder}/kenya.fmm")
    ...     fmm.restore(f"{folder}/kenya.fmm").fitted.identical(fit.fitted)
    True
    """
    if _stored_name(type(result)) is None:
        raise InputError(f"Only fmm's own fits and forecasts can be saved, not {_kind(result)}.")
    path, writer = Path(path), _Writer()
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'result.fmm'}.")
    index = {"format": FORMAT, "format_version": FORMAT_VERSION, "fmm": __version__}
    index["result"] = writer.node(result, type(result).__name__)
    members = {_INDEX: json.dumps(index, allow_nan=False).encode(), **writer.arrays}
    with atomic_write(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so that one result always gives the same file.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)


def restore(path: str | os.PathLike[str]) -> Any:
    """Open a file that `save` wrote, in this release or an earlier one."""
    try:
        with Path(path).open("rb") as stream:
            if stream.read(2) != b"PK":
                raise _Refusal(_FOREIGN)
            return _read(stream)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from error
    except _Refusal as refusal:
        raise InputError(f"{path} {refusal}") from refusal.__cause__


def stored_class(name: str) -> type:
    """The class that a stored name stands for."""
    module, _, attribute = TYPES[name].rpartition(".")
    return getattr(import_module(f"fmm.{module}"), attribute)


def migrated(name: str, values: dict[str, Any], version: int) -> tuple[str, dict[str, Any]]:
    """A type's name and fields in a file of ``version``, as the present version has them."""
    for earlier in range(version, FORMAT_VERSION):
        name, values = MIGRATIONS[earlier](name, values)
    return name, values


class _Refusal(Exception):
    """What is wrong with a file, as the rest of a sentence that opens with its path."""


_FOREIGN = "is not a fit or a forecast that fmm saved."
#: How the libraries report an archive that is cut or altered, or content of the wrong shape.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError),
    *(LookupError, ValueError, TypeError, AttributeError),
)


def _read(stream: io.BufferedReader) -> Any:
    try:
        with zipfile.ZipFile(stream) as archive:
            index = json.loads(archive.read(_INDEX)) if _INDEX in archive.namelist() else None
            if not isinstance(index, dict) or index.get("format") != FORMAT:
                raise _Refusal(_FOREIGN)
            reader = _Reader(archive, index["format_version"], index["fmm"])
            if reader.version > FORMAT_VERSION:
                raise reader.later(f"has format {reader.version}")
            if _stored_name(type(result := reader.value(index["result"]))) is None:
                raise _Refusal(_FOREIGN)
            return result
    except _DAMAGE as error:
        raise _Refusal(f"is damaged ({type(error).__name__}: {error}).") from error


def _stored_name(kind: type) -> str | None:
    """The name of a class in a file. A user's own class has none, whatever it is called."""
    namesakes = (name for name, home in TYPES.items() if home.endswith(f".{kind.__name__}"))
    return next((name for name in namesakes if stored_class(name) is kind), None)


def _kind(value: object) -> str:
    return f"a value of type {type(value).__name__}"


class _Writer:
    """Turns values into JSON, in which anything but a plain value or a list has a ``type``."""

    def __init__(self) -> None:
        self.arrays: dict[str, bytes] = {}

    def node(self, value: Any, place: str) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            return {"type": "float", "text": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, list):
            return [self.node(item, place) for item in value]
        if name := _stored_name(type(value)):
            parts = {field.name: getattr(value, field.name) for field in fields(value)}
            nodes = {key: self.node(part, f"{place}.{key}") for key, part in parts.items()}
            return {"type": "object", "name": name, "fields": nodes}
        kind, parts = self._apart(value, place)
        return {"type": kind} | {key: self.node(part, place) for key, part in parts.items()}

    def _apart(self, value: Any, place: str) -> tuple[str, dict[str, Any]]:
        """A container's type and its parts, from which `_Reader` puts it together again."""
        match value:
            case tuple() if type(value) is tuple:
                return "tuple", {"items": list(value)}
            case dict():
                return "dict", {"items": [list(pair) for pair in value.items()]}
            case np.generic():
                return "scalar", {"array": np.asarray(value)}
            case np.ndarray() if value.dtype.kind in "OT":
                return "labels", {"shape": list(value.shape), "items": value.ravel().tolist()}
            case np.ndarray():
                return "array", {"file": self._file(value)}
            case xr.Variable():
                return "variable", {
                    "dims": [*value.dims],
                    "data": value.values,
                    "attrs": value.attrs,
                }
            case xr.DataArray():
                coords = dict(value.coords.variables)
                return "data-array", {
                    "variable": value.variable,
                    "coords": coords,
                    "name": value.name,
                }
            case xr.Dataset():
                arrays, coords = dict(value.data_vars.variables), dict(value.coords.variables)
                return "dataset", {"variables": arrays, "coords": coords, "attrs": value.attrs}
            case pd.Index():
                levels = [value.get_level_values(at).to_numpy() for at in range(value.nlevels)]
                return "index", {"levels": levels, "names": list(value.names)}
            case pd.DataFrame():
                data = [column.to_numpy() for _, column in value.items()]
                labels = {"index": value.index, "columns": value.columns}
                return "frame", {"data": data, **labels, "attrs": value.attrs}
        raise InputError(f"{place} holds {_kind(value)}, which fmm cannot save.")

    def _file(self, array: np.ndarray) -> str:
        """Arrays are named by their content, so that labels which many share are kept once."""
        np.save(buffer := io.BytesIO(), array, allow_pickle=False)
        name = f"arrays/{hashlib.sha256(buffer.getbuffer()).hexdigest()[:20]}.npy"
        self.arrays[name] = buffer.getvalue()
        return name


class _Reader:
    """Turns the JSON of one file back into values."""

    def __init__(self, archive: zipfile.ZipFile, version: int, release: str) -> None:
        self.archive, self.version, self.release = archive, version, release

    def value(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self.value(item) for item in node]
        if not isinstance(node, dict):
            return node
        if node["type"] == "object":
            return self._object(node["name"], node["fields"])
        if node["type"] == "array":
            return np.lib.format.read_array(io.BytesIO(self.archive.read(node["file"])), False)
        parts = {key: self.value(part) for key, part in node.items() if key != "type"}
        return _CONTAINERS[node["type"]](**parts)

    def later(self, what: str) -> _Refusal:
        return _Refusal(
            f"{what}, which this release of fmm does not know. It was saved by fmm "
            f"{self.release}, and this is {__version__}: install a later release."
        )

    def _object(self, name: str, nodes: Mapping[str, Any]) -> Any:
        values = {key: self.value(node) for key, node in nodes.items()}
        name, values = migrated(name, values, self.version)
        if name not in TYPES:
            raise self.later(f"holds the type {name!r}")
        cls = stored_class(name)
        if unknown := values.keys() - {field.name for field in fields(cls)}:
            raise self.later(f"gives {name} the field {min(unknown)!r}")
        return cls(**values)


def _labels(shape: list[int], items: list[Any]) -> np.ndarray:
    return np.fromiter(items, object, len(items)).reshape(shape)


def _index(levels: list[np.ndarray], names: list[Any]) -> pd.Index:
    if len(levels) == 1:
        return pd.Index(levels[0], name=names[0])
    return pd.MultiIndex.from_arrays(levels, names=names)


def _frame(data: list[np.ndarray], index: pd.Index, columns: pd.Index, attrs: dict) -> pd.DataFrame:
    frame = pd.DataFrame(dict(enumerate(data)), index).set_axis(columns, axis=1)
    frame.attrs = attrs
    return frame


_CONTAINERS: dict[str, Callable[..., Any]] = {
    "float": lambda text: float(text),
    "tuple": lambda items: tuple(items),
    "dict": lambda items: dict(items),
    "scalar": lambda array: array[()],
    "labels": _labels,
    "variable": xr.Variable,
    "data-array": lambda variable, coords, name: xr.DataArray(variable, coords, name=name),
    "dataset": lambda variables, coords, attrs: xr.Dataset(variables, coords, attrs),
    "index": _index,
    "frame": _frame,
}

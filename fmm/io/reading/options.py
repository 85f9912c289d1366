"""The options that settle what a file leaves open, from the caller or from ``fmm.toml``."""

import codecs
import difflib
import json
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Any

from fmm._files import read_toml
from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading import words

SETTINGS = "fmm.toml"
SUM = "sum"  # the choice that adds a dimension's labels up
UNNAMED = "column"  # what the options call a dimension that has no name
_CHOICES = {
    "measure": words.MEASURES,
    "decimal": (".", ","),
    "unit": tuple(words.FACTORS),
    "sex": ("female", "male", "total"),
    "date": tuple(words.DATES),
}
_TYPES = {"year": int, "span": int, "projected_from": int, "skip": bool}


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user says about one file. It overrides the file's titles and name."""

    country: str | None = None
    measure: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    unit: str | None = None
    sex: str | None = None
    year: int | None = None
    span: int | None = None
    date: str | None = None
    projected_from: int | None = None
    sheet: str | None = None
    select: Mapping[str, str] = field(default_factory=dict)
    rename: Mapping[str, str] = field(default_factory=dict)
    skip: bool = False

    def choice(self, name: str, role: str) -> str | None:
        """The label that ``select`` chooses in the dimension with this name or role."""
        names = (words.fold(name or UNNAMED), role)
        return next((label for key, label in self.select.items() if words.fold(key) in names), None)

    def renamed(self, label: str, column: str = "") -> str:
        """A label or a column's name after ``rename``, whose keys are LABEL or COLUMN:LABEL."""
        return self.rename.get(f"{column}:{label}", self.rename.get(label, label))


@dataclass(frozen=True)
class Request:
    """One file, what is asked of it, and what the user says about it."""

    path: Path
    country: str | None
    measure: str | None
    options: Options

    def wants(self, label: str) -> bool:
        """Whether this is the country asked for."""
        return self.country is None or countries.same_country(label, self.country)


def advice(option: str, *values: object, why: str = "") -> str:
    """The sentence that tells the user which option removes a doubt, ready to be pasted.

    >>> advice("select", "Place of birth=Abroad")
    "Settle it with `--select 'Place of birth=Abroad'`."
    """
    flags = " ".join(f"--{option} {shlex.quote(str(value))}" for value in values)
    return f"Settle it with `{flags}`{why}."


def advice_for_settings(message: str, path: Path) -> str:
    """A message with its advice as lines of ``fmm.toml``, for commands that have no such option."""
    match = re.search(r"Settle it with `(--.*?)`(?=[., ])", message, re.S)
    if not match:
        return message
    quoted = partial(json.dumps, ensure_ascii=False)
    settings = settings_for(path) or path.absolute().with_name(SETTINGS)
    lines = [f"[{quoted(path.absolute().relative_to(settings.parent).as_posix())}]"]
    given = shlex.split(match[1])
    for flag, value in zip(given[::2], given[1::2], strict=True):
        name = flag.removeprefix("--")
        if name in ("select", "rename"):
            key, value = value.split("=", 1) if name == "select" else value.rsplit("=", 1)
            name += f".{quoted(key)}"
        lines.append(f"{name} = {value if _TYPES.get(name) is int else quoted(value)}")
    sentence = f"Settle it with this section in {settings}"
    return "\n".join([message.replace(match[0], sentence), *lines])


def settings_for(path: Path) -> Path | None:
    """The ``fmm.toml`` in a file's folder, or the nearest above it."""
    files = (folder / SETTINGS for folder in path.absolute().parents)
    return next(filter(Path.is_file, files), None)


def options_for(path: Path, given: Mapping[str, Any]) -> Options:
    """The options for a file: those of the nearest ``fmm.toml``, overridden by those given."""
    found: dict[str, Any] = {}
    path = path.absolute()
    if settings := settings_for(path):
        for pattern, section in read_toml(settings).items():
            if not pattern or not isinstance(section, dict):
                raise InputError(f'{settings}: {pattern} must stand under a ["file name"].')
            checked = check(section, f'{settings}, ["{pattern}"]')
            relative = path.relative_to(settings.parent)
            if pattern in (relative.as_posix(), path.name) or relative.match(pattern):
                found = _overridden(found, checked)
    return Options(**_overridden(found, check(given, str(path.name))))


def _overridden(options: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """Later options replace earlier ones, but the pairs of ``select`` and ``rename`` add up."""
    pairs = {name: options.get(name, {}) | later.get(name, {}) for name in ("select", "rename")}
    return options | later | pairs


def check(options: Mapping[str, Any], where: str) -> dict[str, Any]:
    """The options that are set, if all are valid."""
    names = [option.name for option in fields(Options)]
    options = {name: value for name, value in options.items() if value not in (None, {})}
    for name, value in options.items():
        if name not in names:
            close = difflib.get_close_matches(name, names, 1)
            hint = f"Did you mean {close[0]}?" if close else 'Is the ["file name"] in quotes?'
            raise InputError(f"{where}: there is no option {name}. {hint}")
        if name in ("select", "rename"):
            if not isinstance(value, Mapping):
                raise InputError(f'{where}: {name} takes pairs, such as {{ Area = "Total" }}.')
            options[name] = {str(key): str(label) for key, label in value.items()}
        elif type(value) is not _TYPES.get(name, str):
            kind = {int: "a whole number", bool: "true or false", str: "text"}
            raise InputError(f"{where}: {name} must be {kind[_TYPES.get(name, str)]}.")
        elif name in _CHOICES and value not in _CHOICES[name]:
            choices = ", ".join(map(repr, _CHOICES[name]))
            raise InputError(f"{where}: {name} must be one of {choices}, not {value!r}.")
    if options.get("span", 1) < 1:
        raise InputError(f"{where}: span must be at least 1.")
    try:
        "".encode(codecs.lookup(options.get("encoding", "utf-8")).name)
    except LookupError:
        raise InputError(f"{where}: there is no encoding {options['encoding']!r}.") from None
    return options

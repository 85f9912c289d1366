"""The options that settle what a file leaves open, from the caller or from ``fmm.toml``."""

import codecs
import difflib
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading import words

SETTINGS = "fmm.toml"
_CHOICES = {
    "measure": words.MEASURES,
    "decimal": (".", ","),
    "unit": tuple(words.UNITS),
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


def settle(option: str, example: str) -> str:
    """The sentence that tells the user which option removes a doubt."""
    return f"Settle it with the option {option} (such as {example}), or in {SETTINGS}."


def settings_for(path: Path) -> Path | None:
    """The ``fmm.toml`` in a file's folder, or the nearest above it."""
    files = (folder / SETTINGS for folder in path.absolute().parents)
    return next(filter(Path.is_file, files), None)


def options_for(path: Path, given: Mapping[str, Any]) -> Options:
    """The options for a file: those of the nearest ``fmm.toml``, overridden by those given."""
    found: dict[str, Any] = {}
    path = path.absolute()
    if settings := settings_for(path):
        try:
            sections = tomllib.loads(settings.read_text(encoding="utf-8-sig"))
        except (OSError, ValueError) as error:
            raise InputError(f"{settings}: cannot be read as TOML ({error}).") from error
        for pattern, section in sections.items():
            if not pattern or not isinstance(section, dict):
                raise InputError(f'{settings}: {pattern} must stand under a ["file name"].')
            checked = check(section, f'{settings}, ["{pattern}"]')
            relative = path.relative_to(settings.parent)
            if pattern in (relative.as_posix(), path.name) or relative.match(pattern):
                found |= checked
    return Options(**found | check(given, str(path.name)))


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

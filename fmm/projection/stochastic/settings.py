"""Assumptions as a TOML file."""

import json
import textwrap
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from fmm._options import require_keys
from fmm.demography.surface import SEXES
from fmm.errors import InputError
from fmm.projection.stochastic.assumptions import Fertility, JumpOff, Migration, Mortality

FORMAT_VERSION = 1
SECTIONS = {
    "jump_off": JumpOff,
    "fertility": Fertility,
    "mortality": Mortality,
    "migration": Migration,
}


def section(name: str, table: Any) -> Any:
    """Build one section of the assumptions from a table of its keys and values."""
    if not isinstance(table, Mapping):
        raise InputError(f"{name} must be a table of keys and values, as under a line [{name}].")
    require_keys(table, [field.name for field in fields(SECTIONS[name])], f"{name}.")
    return SECTIONS[name](**table)


def as_toml(model: Any) -> str:
    """The text that `StochasticModel.read` reads back as the same options."""
    lines = [f"format_version = {FORMAT_VERSION}", *_entries(model)]
    for name in SECTIONS:
        lines += ["", f"[{name}]", *_entries(getattr(model, name))]
    return "\n".join(lines) + "\n"


def _entries(section: Any) -> list[str]:
    values = {field.name: getattr(section, field.name) for field in fields(section)}
    given = {key: v for key, v in values.items() if v is not None and not is_dataclass(v)}
    return [line for key, value in given.items() for line in _lines(key, value)]


def _lines(key: str, value: Any) -> list[str]:
    if np.ndim(value) == 2:
        value = dict(zip(SEXES, value, strict=True))
    if isinstance(value, Mapping):
        return [line for part, one in value.items() for line in _lines(f"{key}.{part}", one)]
    text = f"{key} = {json.dumps(np.asarray(value).tolist())}"
    return textwrap.wrap(text, 100, subsequent_indent="  ", break_on_hyphens=False)

"""Checks of options and seeds, so that one kind of mistake gets one message everywhere."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import field, fields, is_dataclass, replace
from numbers import Integral, Real
from typing import Any, TypeVar, get_args

import numpy as np

from fmm.errors import InputError

Seed = int | np.random.Generator
Options = TypeVar("Options")
_CHECK = "fmm.check"


def require_choice(option: str, value: object, choices: Any) -> None:
    """Refuse an option's value unless it is one of ``choices``: some values, or a ``Literal``."""
    if value not in (choices := get_args(choices) or tuple(choices)):
        raise InputError(f"{option} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def require_count(option: str, value: Any, least: int = 1, most: float = math.inf) -> None:
    """Refuse an option's value unless it is a whole number from ``least`` to ``most``."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{option} must be a whole number {span}, not {value!r}.")


def require_number(option: str, value: Any, *, positive: bool = False) -> None:
    """Refuse an option's value unless it is a finite number."""
    if not isinstance(value, Real) or not math.isfinite(value) or (positive and value <= 0):
        kind = "positive and finite" if positive else "a finite number"
        raise InputError(f"{option} must be {kind}, not {value!r}.")


def require_share(option: str, value: Any, *, below_one: bool = False) -> None:
    """Refuse an option's value unless it lies from 0 to 1."""
    if not isinstance(value, Real) or not 0 <= float(value) <= 1 or (below_one and value == 1):
        span = "be at least 0 and below 1" if below_one else "lie between 0 and 1"
        raise InputError(f"{option} must {span}, not {value!r}.")


def require_keys(table: Mapping[str, Any], known: Sequence[str], prefix: str = "") -> None:
    """Refuse a table of settings that has a key other than those ``known``."""
    if unknown := sorted(table.keys() - known):
        raise InputError(f"unknown key {prefix}{unknown[0]}. The keys are {', '.join(known)}.")


def generator(seed: Seed) -> np.random.Generator:
    """The random numbers of a seed, or the generator itself."""
    if not isinstance(seed, np.random.Generator):
        require_count("seed", seed, 0)
    return np.random.default_rng(seed)


def from_mapping(kind: type[Options], option: str, value: object) -> Options:
    """A dataclass of settings, which a user gives as a mapping of those that differ."""
    if isinstance(value, kind):
        return value
    names = tuple(one.name for one in fields(kind))  # type: ignore[arg-type]
    if not isinstance(value, Mapping):
        raise InputError(f"{option} must be a dict with keys among {names}, not {value!r}.")
    for key in value:
        require_choice(f"A key of {option}", key, names)
    return kind(**value)


def checked(default: Any, require: Callable[..., None], *limits: Any, **named: Any) -> Any:
    """A dataclass field that `check_fields` passes to ``require``, with these limits."""
    return field(
        default=default, metadata={_CHECK: lambda *given: require(*given, *limits, **named)}
    )


def check_fields(options: Any) -> None:
    """Check the fields that were declared with `checked`, in this class or in one of its bases.

    A field whose default is None may be None.
    """
    declared = (one for kind in filter(is_dataclass, type(options).__mro__) for one in fields(kind))
    for one in dict.fromkeys(one for one in declared if _CHECK in one.metadata):
        if (value := getattr(options, one.name)) is not None or one.default is not None:
            one.metadata[_CHECK](one.name, value)


def integer_seed(seed: Seed) -> int:
    """A number from which separate streams can be derived. A generator supplies one."""
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**32))
    require_count("seed", seed, 0, 2**63 - 1)
    return int(seed)


def seeded(model: Any, seed: int) -> Any:
    """The model with this seed, if its fit draws at random as a sampler's does."""
    return replace(model, **{one.name: seed for one in fields(model) if one.name == "seed"})

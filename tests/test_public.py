"""The public surface is a promise, so it only ever grows.

``promised.txt`` lists it. After adding to it, run this file as a script to add the new lines.
"""

import inspect
import re
from operator import attrgetter
from pathlib import Path

import pytest
import typer

import fmm
from fmm._files import resource
from fmm.cli import app
from fmm.demography.surface import COMPONENTS
from fmm.models.methods import methods

PROMISED = Path(__file__).with_name("promised.txt")
ENTRY = re.compile(r"^\.\. auto\w+:: (?:fmm\.)?([\w.]+)(\(\))?(\n +:members:(.*))?", re.MULTILINE)


def documented():
    return ENTRY.findall(resource("book", "manual", "api.md").read_text("utf-8"))


def call(name, function):
    """``name a b= * c=``: the arguments, with ``=`` if optional and keywords after ``*``."""
    words = [name]
    for one in inspect.signature(function).parameters.values():
        if one.kind is one.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if one.name != "self":
            optional = one.default is not one.empty or one.kind is one.VAR_KEYWORD
            words.append(one.name + "=" * optional)
    return " ".join(words)


def library():
    for name, made_by_fmm, has_members, listed in documented():
        thing = attrgetter(name)(fmm)
        is_error = inspect.isclass(thing) and issubclass(thing, BaseException)
        yield f"fmm.{name}" if made_by_fmm or is_error else call(f"fmm.{name}", thing)
        own = [key for key, value in vars(thing).items() if key[0] != "_" and is_code(value)]
        for member in re.findall(r"\w+", listed) or own if has_members else ():
            value, full = getattr(thing, member), f"fmm.{name}.{member}"
            yield call(full, value) if callable(value) else full


def is_code(value):
    return hasattr(value, "__get__") and bool(value.__doc__)


def commands(command, name="fmm"):
    for word, part in getattr(command, "commands", {}).items():
        yield from commands(part, f"{name}:{word}")
    if not hasattr(command, "commands"):
        words = [
            flag + "=" * (not one.required)
            for one in command.params
            for flag in one.opts + one.secondary_opts
        ]
        placed = [word for word in words if word[0] != "-"]
        yield " ".join([name, *placed, "*", *(word for word in words if word not in placed)])


def surface():
    return [*library(), *commands(typer.main.get_command(app))]


def keeps(now, before):
    """Whether every call that fitted the earlier line fits the present one."""
    (placed, named), (was_placed, was_named) = (
        [part.split() for part in line.partition("*")[::2]] for line in (now, before)
    )
    bare = [word.rstrip("=") for word in placed]
    required = {word for word in placed + named if word[-1] != "="}
    return (
        bare[: len(was_placed)] == [word.rstrip("=") for word in was_placed]
        and {word.rstrip("=") for word in was_named} <= {*bare, *(w.rstrip("=") for w in named)}
        and required <= {*was_placed, *was_named}
    )


def test_the_manual_documents_exactly_the_public_names():
    public = {*fmm.__all__} - {"models", "plot"}
    public |= {f"models.{name}" for name in fmm.models.__all__ if name not in public}
    public |= {f"plot.{name}" for name in fmm.plot.__all__}
    assert sorted(name for name, *_ in documented()) == sorted(public)


def test_every_model_that_a_method_names_is_among_the_model_classes():
    built = {type(build(c)).__name__ for c in COMPONENTS for build in methods(c).values()}
    assert built <= {*fmm.models.__all__}


def test_every_public_name_loads_and_has_a_docstring():
    assert [name for name in fmm.__all__ if not getattr(fmm, name).__doc__] == []


def test_every_promise_is_kept_and_every_addition_is_recorded():
    promised, now = PROMISED.read_text("utf-8").splitlines(), surface()
    assert [line for line in promised if not any(keeps(new, line) for new in now)] == []
    assert [line for line in now if line not in promised] == []


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        ("f a b= * c=", True),
        ("f a= b= c= * d=", True),
        ("g a b= * c=", False),
        ("f b= a * c=", False),
        ("f a * b= c=", False),
        ("f a b * c=", False),
        ("f a b=", False),
        ("f a b= * c= d", False),
    ],
)
def test_what_counts_as_a_break(now, kept):
    assert keeps(now, "f a b= * c=") == kept


if __name__ == "__main__":
    lines = {*PROMISED.read_text("utf-8").splitlines(), *surface()}
    PROMISED.write_text("\n".join(sorted(lines)) + "\n", "utf-8")

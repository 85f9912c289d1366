"""The book's notebooks, and the parameters that each of them takes."""

import ast
import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import jupytext
from nbformat import NotebookNode

from fmm.errors import InputError

#: What a parameter must be where its default, None, does not tell.
YEARS = ("fit_from", "fit_until", "horizon")
#: The tags of cells whose code a page folds away or leaves out.
HIDDEN = {"hide-input", "remove-input", "hide-cell", "remove-cell"}


@dataclass(frozen=True)
class Chapter:
    """A notebook in jupytext's percent format."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.stem

    def notebook(self) -> NotebookNode:
        return jupytext.read(self.path, fmt="py:percent")

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The names and values in the cell tagged ``parameters``."""
        cells = [c for c in self.notebook().cells if "parameters" in c.metadata.get("tags", ())]
        return {
            ast.unparse(line.targets[0]): ast.literal_eval(line.value)
            for cell in cells
            for line in ast.parse(cell.source).body
            if isinstance(line, ast.Assign)
        }


def is_visible(cell: NotebookNode) -> bool:
    """Whether a cell's code is in view. One that only puts results into words is left out."""
    if cell.cell_type != "code" or HIDDEN & set(cell.metadata.get("tags", ())):
        return False
    if "solution" in cell.metadata.get("tags", ()):
        return True
    calls = ("page.say(", "page.note(", "page.sources(", "page.origin(", "page.caption(")
    try:
        return not all(ast.unparse(line).startswith(calls) for line in ast.parse(cell.source).body)
    except SyntaxError:  # one of IPython's own commands
        return True


def choose(sources: Path, names: Iterable[str] = ()) -> list[Chapter]:
    """The chapters of these names, or all in the order of the book's contents."""
    contents = (sources / "_toc.yml").read_text("utf-8")
    listed = dict.fromkeys(re.findall(r"\b(?:root|file): *([\w-]+)", contents))
    found = {path.stem: Chapter(path) for path in sorted(sources.glob("notebooks/*.py"))}
    chapters = {name: found[name] for name in [*listed, *found] if name in found}
    for name in names:
        _require_known("chapter", name, chapters)
    return [chapters[name] for name in dict.fromkeys(names or chapters)]


def checked_parameters(chapters: list[Chapter], given: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse what no chapter takes, since papermill would pass over it in silence."""
    defaults = {name: value for chapter in chapters for name, value in chapter.defaults.items()}
    for name, value in given.items():
        if name in ("country", "data"):
            raise InputError(f"Give the {name} with --{name}, not as a parameter.")
        _require_known("parameter", name, defaults.keys() - {"country", "data"})
        default = defaults[name]
        if value is None and default is None:
            continue
        if (name in YEARS or type(default) is int) and not (type(value) is int and value >= 0):
            raise InputError(f"The parameter {name} must be a whole number, not {value!r}.")
        if type(default) is float and type(value) not in (int, float):
            raise InputError(f"The parameter {name} must be a number, not {value!r}.")
        if name == "alpha" and not 0 < value < 1:
            raise InputError(f"The parameter alpha must lie between 0 and 1, not {value}.")
    return dict(given)


def _require_known(kind: str, name: str, known: Iterable[str]) -> None:
    if name not in (names := sorted(known)):
        close = difflib.get_close_matches(name, names, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(
            f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(names) or 'none'}."
        )

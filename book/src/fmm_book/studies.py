"""Results that need the publishers' files, stored so that every edition can show them.

A study is a module with ``compute(data) -> {name: table or figure}``. Its stored results lie in
``book/reference/STUDY``, which `fmm_book.reference` writes and checks. A study that is stored only
because it is slow sets ``NEEDS_FILES = False``.
"""

import json
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from fmm._files import checksum, resource
from fmm.data.folders import Data, data_paths
from fmm.errors import InputError, MissingDataError

FORMAT_VERSION = 1

#: Each study's module, inside this package.
MODULES = {
    "against_un": "papers.skill.studies.against_un",
    "curves": "papers.thesis.studies.curves",
    "explorer": "papers.skill.studies.explorer",
    "ledger": "ledger_study",
    "modified": "papers.demirel_basak.study",
    "monthly": "papers.milivinti_benini.study",
    "pooled": "papers.skill.studies.pooled",
    "priors": "papers.thesis.studies.priors",
    "skill": "papers.skill.studies.skill",
    "skill_bayes": "papers.skill.studies.skill_bayes",
    "thesis": "papers.thesis.studies.thesis",
}
#: Earlier names that `fmm reference --study` still takes.
RENAMED = {"contest": "against_un"}


@dataclass(frozen=True)
class Results:
    """A study's tables and figures by name. A stored figure is the path of its picture."""

    name: str
    items: dict[str, Any]
    stored: bool

    def __getitem__(self, key: str) -> Any:
        return self.items[key]


def names() -> list[str]:
    """The studies that exist."""
    return list(MODULES)


def module_of(name: str) -> str:
    """The full name of the module that computes a study."""
    if name not in names():
        raise InputError(f"Unknown study {name!r}. The studies are {', '.join(names())}.")
    return f"{__package__}.{MODULES[name]}"


def needs_files(name: str) -> bool:
    """Whether a study reads the publishers' files."""
    return getattr(import_module(module_of(name)), "NEEDS_FILES", True)


def compute(name: str, data: list[Path]) -> Results:
    """A study's results from these files."""
    if needs_files(name) and not data:
        raise MissingDataError(f"The study {name} needs the publishers' files. Give --data.")
    return Results(name, import_module(module_of(name)).compute(data), stored=False)


def manifest_of(folder: Path) -> dict[str, Any] | None:
    """The record of a stored study, or None if the folder has no such record."""
    try:
        manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return manifest if isinstance(manifest, dict) and "generated_by" in manifest else None


def stored(name: str, root: Path | None = None) -> Results:
    """A study's stored results."""
    folder = (root or resource("book", "reference")) / name
    if (manifest := manifest_of(folder)) is None:
        raise MissingDataError(f"The study {name} has no stored results. Run `fmm reference`.")
    if manifest["format_version"] > FORMAT_VERSION:
        raise InputError(f"{folder} was written by a later release of fmm.")
    items: dict[str, Any] = {}
    for file in map(folder.joinpath, manifest["files"]):
        if not file.is_file() or checksum(file) != manifest["files"][file.name]:
            raise InputError(f"{file} is not as it was stored. Run `{manifest['generated_by']}`.")
        items[file.stem] = file
        if file.suffix == ".csv":
            text = manifest["text_columns"][file.name]
            table = pd.read_csv(
                file, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""]
            )
            items[file.stem] = table.fillna(dict.fromkeys(text, ""))
    return Results(name, items, stored=True)


def results(name: str, data: Data = None) -> Results:
    """A study's results: computed now if its inputs are at hand, and otherwise the stored ones."""
    try:
        return compute(name, data_paths(data))
    except MissingDataError:
        return stored(name)

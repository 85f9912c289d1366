"""Laying out the folder that Jupyter Book builds: the pages, and the executed chapters."""

import ast
import base64
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell


def stage_pages(sources: Path, stage: Path, only: list[str]) -> None:
    """Copy the pages and settings. With ``only``, the book has those chapters and no others."""
    left_out = ["reference", "equations", "src", *(["manual", "*.md"] if only else [])]
    shutil.copytree(sources / "book", stage, ignore=shutil.ignore_patterns(*left_out))
    config = yaml.safe_load((sources / "_config.yml").read_text("utf-8"))
    contents = yaml.safe_load((sources / "_toc.yml").read_text("utf-8"))
    if only:
        pages = [name for name in only if name != "index"] + ["references", "colophon"]
        contents = {"format": "jb-book", "root": "index", "chapters": [{"file": p} for p in pages]}
        # Links to the absent chapters lead nowhere.
        config["sphinx"]["config"]["suppress_warnings"] = ["ref", "myst.xref_missing"]
        shutil.copy(sources / "book" / "references.md", stage)
        if "index" not in only:
            front = f"# {config['title']}\n\nA part of the book.\n\n```{{tableofcontents}}\n```\n"
            (stage / "index.md").write_text(front, "utf-8")
    for name, content in {"_config.yml": config, "_toc.yml": contents}.items():
        (stage / name).write_text(yaml.safe_dump(content, sort_keys=False), "utf-8")


def stage_chapter(executed: Path, target: Path) -> None:
    """Write a chapter as the book shows it: code folded, and computed text as text."""
    notebook = nbformat.read(executed, as_version=4)
    (figures := target.parent / "figures").mkdir(exist_ok=True)
    notebook.cells = [shown for cell in notebook.cells for shown in _as_shown(cell, figures)]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # a number keeps its per cent sign on its own line
            cell.source = re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", cell.source)
    nbformat.write(notebook, target)


def _as_shown(cell: NotebookNode, figures: Path) -> Iterator[NotebookNode]:
    tags = cell.metadata.get("tags", [])
    if cell.cell_type != "code":
        yield cell
        return
    if {"parameters", "injected-parameters"} & set(tags):
        return
    ours: list[dict[str, Any]] = []
    for output in [output for output in cell.outputs if "fmm" in output.get("metadata", {})]:
        cell.outputs.remove(output)
        ours.append(output.metadata["fmm"])
        if "html" in ours[-1]:
            ours[-1]["myst"] = f"```{{raw}} html\n{output.data['text/html']}\n```"
        if "image" in ours[-1]:
            (figures / ours[-1]["image"]).write_bytes(base64.b64decode(output.data["image/png"]))
    if cell.outputs or not _only_prose(cell.source):
        alt = {"mystnb": {"image": {"alt": cell.metadata["alt"]}}} if "alt" in cell.metadata else {}
        cell.metadata = {"tags": tags or ["hide-input"], **alt}
        yield cell
    text = [part["myst"] for part in ours if "myst" in part]
    if repairs := [f"- {part['repair']}" for part in ours if "repair" in part]:
        title = f"{len(repairs)} repair{'s' * (len(repairs) > 1)} of the data"
        text.append("\n".join([f"````{{dropdown}} {title}", "", *repairs, "````"]))
    if text:
        yield new_markdown_cell("\n\n".join(text))


def _only_prose(source: str) -> bool:
    """Whether a cell does nothing but put results into words. Such code is not worth unfolding."""
    calls = ("page.say(", "page.note(", "page.sources(", "page.origin(")
    return all(ast.unparse(line).startswith(calls) for line in ast.parse(source).body)

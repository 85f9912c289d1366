"""Laying out the folder that Jupyter Book builds: the pages, and the executed chapters."""

import base64
import re
import shutil
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from fmm.errors import FmmError
from fmm_book.building.chapters import is_visible
from fmm_book.building.repository import add_buttons


def stage_pages(
    sources: Path, stage: Path, only: list[str], whole: bool, repository: str | None
) -> None:
    """Copy the pages and settings.

    With ``only``, the book has those chapters and no others. Unless it is ``whole``, links to the
    absent chapters, figures and tables lead nowhere, and that is no fault.
    """
    left_out = ["reference", "equations", "src", *(["manual", "*.md"] if only else [])]
    shutil.copytree(sources / "book", stage, ignore=shutil.ignore_patterns(*left_out))
    config = yaml.safe_load((sources / "_config.yml").read_text("utf-8"))
    contents = yaml.safe_load((sources / "_toc.yml").read_text("utf-8"))
    if repository:
        add_buttons(config, repository)
    if not whole:
        config["sphinx"]["config"]["suppress_warnings"] = ["ref", "myst.xref_missing"]
    if only:
        pages = [name for name in only if name != "index"] + ["references", "colophon"]
        contents = {"format": "jb-book", "root": "index", "chapters": [{"file": p} for p in pages]}
        shutil.copy(sources / "book" / "references.md", stage)
        if "index" not in only:
            front = f"# {config['title']}\n\nA part of the book.\n\n```{{tableofcontents}}\n```\n"
            (stage / "index.md").write_text(front, "utf-8")
    for name, content in {"_config.yml": config, "_toc.yml": contents}.items():
        (stage / name).write_text(yaml.safe_dump(content, sort_keys=False), "utf-8")


def stage_chapter(executed: Path, target: Path) -> None:
    """Write a chapter as the book shows it: computed text as text, and solutions folded."""
    notebook = nbformat.read(executed, as_version=4)
    _hand_results_to_captions(notebook.cells, target.parent)
    cells: list[NotebookNode] = []
    for is_solution, run in groupby(notebook.cells, lambda cell: "solution" in _tags(cell)):
        shown = [part for cell in run for part in _as_shown(cell, target.parent)]
        cells += [_folded_solution(shown)] if is_solution else shown
    for cell in cells:
        if cell.cell_type == "markdown":  # a number keeps its per cent sign on its own line
            cell.source = re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", cell.source)
    notebook.cells = cells
    nbformat.write(notebook, target)


def _tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", ()))


def _hand_results_to_captions(cells: list[NotebookNode], stage: Path) -> None:
    """Remove each figure or table that `page.caption` shows again with its number."""
    latest = None
    for cell in cells:
        for output in list(cell.get("outputs", ())):
            picture = output.get("metadata", {}).get("fmm", {}).get("caption")
            if output.output_type == "execute_result":
                latest = cell, output
            elif picture is not None and latest is not None:
                owner, result = latest
                owner.outputs.remove(result)
                if picture:
                    _write(stage / "figures" / picture, base64.b64decode(result.data["image/png"]))
                latest = None


def _as_shown(cell: NotebookNode, stage: Path) -> Iterator[NotebookNode]:
    tags = _tags(cell)
    if cell.cell_type != "code":
        yield cell
        return
    if {"parameters", "injected-parameters"} & tags:
        return
    ours: list[dict[str, Any]] = []
    for output in [output for output in cell.outputs if "fmm" in output.get("metadata", {})]:
        cell.outputs.remove(output)
        ours.append(facts := output.metadata["fmm"])
        if "html" in facts:
            facts["myst"] = f"```{{raw}} html\n{output.data['text/html']}\n```"
        if "image" in facts:
            _write(stage / "figures" / facts["image"], base64.b64decode(output.data["image/png"]))
        if file := facts.get("download"):
            _write(stage / "downloads" / file["name"], file["text"].encode())
    if is_visible(cell) or cell.outputs or tags & {"hide-input", "hide-cell"}:
        alt = {"mystnb": {"image": {"alt": cell.metadata["alt"]}}} if "alt" in cell.metadata else {}
        cell.metadata = {"tags": sorted(tags), **alt}
        yield cell
    text = [part["myst"] for part in ours if "myst" in part]
    if corrections := [f"- {part['repair']}" for part in ours if "repair" in part]:
        title = f"{len(corrections)} note{'s' * (len(corrections) > 1)} on the data"
        text.append("\n".join([f"````{{dropdown}} {title}", "", *corrections, "````"]))
    if text:
        yield new_markdown_cell("\n\n".join(text))


def _folded_solution(cells: list[NotebookNode]) -> NotebookNode:
    """The cells of an exercise's solution, with their code and results, as one box that unfolds."""
    parts = []
    for cell in cells:
        if cell.cell_type != "code":
            parts.append(cell.source)
            continue
        parts += [f"```python\n{cell.source}\n```"] * is_visible(cell)
        for output in cell.outputs:
            if output.output_type == "stream":
                parts.append(f"`````text\n{output.text.rstrip()}\n`````")
            elif "text/html" in output.data:
                table = f'<div class="output text_html">{output.data["text/html"]}</div>'
                parts.append(f"```{{raw}} html\n{table}\n```")
            else:
                raise FmmError(f"A solution's figure needs page.caption: {cell.source[:70]}")
    return new_markdown_cell("\n\n".join([":::::{dropdown} Solution", *parts, ":::::"]))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)

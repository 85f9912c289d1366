"""What every command reports: its progress, and a manifest of how its files were made."""

import json
import platform
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from fmm import __version__
from fmm._reporting import Report

#: The layout of a command's output.
FORMAT = 1


def write_manifest(
    folder: Path,
    options: Mapping[str, Any],
    inputs: Mapping[str, Any],
    *,
    libraries: Sequence[str] = (),
    **facts: Any,
) -> None:
    """Write ``manifest.json`` after the other files, which it lists.

    ``inputs`` holds checksums by file name.
    """
    from importlib.metadata import version

    versions = {"fmm": __version__, "python": platform.python_version()}
    versions |= {name: version(name) for name in ("numpy", "scipy", "pandas", "xarray", *libraries)}
    manifest = {"format": FORMAT, "options": options, **facts, "versions": versions}
    manifest |= {"inputs": inputs, "files": sorted(path.name for path in folder.iterdir())}
    text = json.dumps(manifest, indent=2, ensure_ascii=False)
    (folder / "manifest.json").write_text(text + "\n", encoding="utf-8")


@contextmanager
def progress(title: str) -> Iterator[Report]:
    """Yield ``report(done, total, label)``: a bar on a terminal, and plain lines in a log."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda done, total, label: typer.echo(f"{title} [{done}/{total}] {label}", err=True)
        return
    label_column = TextColumn("{task.description}", markup=False)
    columns = TextColumn(title, markup=False), BarColumn(), MofNCompleteColumn(), label_column
    with Progress(*columns, console=console) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, label: bar.update(
            task, completed=done, total=total, description=label
        )

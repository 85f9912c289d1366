"""Options and progress that the commands share, so that an option has one name everywhere."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from fmm.errors import InputError

CountryOption = Annotated[
    str,
    typer.Option(
        "--country", metavar="CODE", help="An ISO or HMD code, a name, or your own label."
    ),
]
DataOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--data",
        metavar="PATH",
        help="A file, or a folder to search. Repeatable. Default: FMM_DATA.",
    ),
]
OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="The seed of all random draws.")]


def pairs(option: str, given: list[str] | None) -> dict[str, str]:
    """The values of a repeatable ``--option NAME=VALUE``."""
    for pair in given or ():
        if "=" not in pair:
            raise InputError(f"--{option} takes a pair such as NAME=VALUE, not {pair!r}.")
    return dict(pair.split("=", 1) for pair in given or ())


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int, str], None]]:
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

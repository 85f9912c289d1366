"""Options and progress that the commands share, so that an option has one name everywhere."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from fmm._reporting import Report
from fmm.errors import InputError


def option(metavar: str, text: str, **limits: Any) -> Any:
    """An option that is named after its parameter."""
    return typer.Option(metavar=metavar, help=text, **limits)


COUNTRY = "An ISO or HMD code, a name, or your own label."
COMPONENTS = "population, mortality, fertility, immigration, emigration or net-migration."

CountryOption = Annotated[str, option("CODE", COUNTRY)]
ComponentOption = Annotated[str, option("NAME", COMPONENTS)]
DataOption = Annotated[
    list[Path] | None,
    option("PATH", "A file, or a folder to search. Repeatable. Default: FMM_DATA."),
]
OutOption = Annotated[Path, option("DIR", "The folder to write to.")]
ToOption = Annotated[int, option("YEAR", "The year to reach.")]
FitFromOption = Annotated[int | None, option("YEAR", "The first year to fit. Default: 1950.")]
FitUntilOption = Annotated[
    int | None, option("YEAR", "The last year that the fit may see. Default: all.")
]
StepOption = Annotated[
    int | None,
    option(
        "1|5",
        "Years in an age group and in a period; yearly migration stays yearly. "
        "Default: as fine as the data, but 5 with bayes.",
    ),
]
LevelOption = Annotated[float, option("SHARE", "The level of the intervals.")]
SeedOption = Annotated[int, option("N", "The seed of all random draws.", min=0)]
WorkersOption = Annotated[
    int | None, option("N", "Processes at work at once. Default: one for each core.", min=1)
]
DecimalOption = Annotated[str | None, option("MARK", "The decimal mark, . or ,")]
EncodingOption = Annotated[str | None, option("NAME", "Such as utf-8 or cp1252.")]
SheetOption = Annotated[str | None, option("NAME", "The sheet of a workbook.")]
SelectOption = Annotated[
    list[str] | None, option("NAME=VALUE", "Keep one value of a column or dimension. Repeatable.")
]


def fields_given(context: typer.Context, kind: type, **converted: Any) -> dict[str, Any]:
    """The command's options that a dataclass has fields for: as typed, or as ``converted``."""
    return {field.name: context.params[field.name] for field in fields(kind)} | converted


def pairs(name: str, given: list[str] | None) -> dict[str, str]:
    """The values of a repeatable ``--option NAME=VALUE``."""
    for pair in given or ():
        if "=" not in pair:
            raise InputError(f"--{name} takes a pair such as NAME=VALUE, not {pair!r}.")
    return dict(pair.split("=", 1) for pair in given or ())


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

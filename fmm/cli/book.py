"""``fmm book``: run the chapters and build the book."""

from pathlib import Path
from typing import Annotated

import typer

from fmm.cli._common import CountryOption, DataOption, WorkersOption, option, progress


def book(
    context: typer.Context,
    country: CountryOption = "FIN",
    data: DataOption = None,
    chapter: Annotated[list[str] | None, option("NAME", "Only this chapter. Repeatable.")] = None,
    out: Annotated[
        Path | None,
        option("DIR", "The folder to write to. Default: _build/CODE."),
    ] = None,
    workers: WorkersOption = None,
    repository: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar="FMM_REPOSITORY",
            help="The book's address on GitHub or GitLab, for source and launch buttons.",
        ),
    ] = None,
) -> None:
    """Run the chapters for a country, and build the book in DIR/html.

    -p NAME VALUE sets a parameter of the chapters, such as -p fit_until 2005. Repeatable.
    """
    parameters = _parameters(context.args)

    from fmm_book.building.build import build_book

    with progress("book") as report:
        front = build_book(
            country,
            data or None,
            chapters=chapter or (),
            parameters=parameters,
            out=out,
            workers=workers,
            progress=report,
            repository=repository,
        )
    typer.echo(front)


def _parameters(words: list[str]) -> dict[str, object]:
    """The pairs after each -p, left over because Typer has no repeatable option of two values."""
    import ast

    found: dict[str, object] = {}
    for at in range(0, len(words), 3):
        flag, *pair = words[at : at + 3]
        if flag not in ("-p", "--parameter"):
            raise typer.BadParameter(f"No such option or argument: {flag}")
        if len(pair) < 2:
            raise typer.BadParameter("-p takes a name and a value.")
        try:
            value = ast.literal_eval(pair[1])
        except (ValueError, SyntaxError):
            value = pair[1]
        found[pair[0]] = value if isinstance(value, int | float | None) else pair[1]
    return found


def register(app: typer.Typer) -> None:
    leftovers = {"allow_extra_args": True, "ignore_unknown_options": True}
    app.command(context_settings=leftovers, options_metavar="[OPTIONS] [-p NAME VALUE]...")(book)

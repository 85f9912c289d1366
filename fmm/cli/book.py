"""``fmm book``, ``fmm reproduce`` and ``fmm reference``, whose work is done by ``fmm_book``."""

import ast
from pathlib import Path
from typing import Annotated

import typer

from fmm._files import atomic_folder
from fmm.cli import options
from fmm.cli.options import option
from fmm.cli.output import progress

PAPERS = "thesis, demirel-basak, abbasov-mamedova, yanulevskaya or milivinti-benini"


def book(
    context: typer.Context,
    country: options.Country = "FIN",
    data: options.Data = None,
    chapter: Annotated[list[str] | None, option("NAME", "Only this chapter. Repeatable.")] = None,
    out: Annotated[
        Path | None,
        option("DIR", "The folder to write to. Default: _build/CODE."),
    ] = None,
    workers: options.Workers = None,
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


def reproduce(
    out: options.Out,
    data: options.Data = None,
    paper: Annotated[list[str] | None, option("NAME", f"Only {PAPERS}. Repeatable.")] = None,
    seed: options.Seed = 2019,
) -> None:
    """Compute every number that the papers print, and write DIR/ledger.csv with a verdict each."""
    from fmm.data.folders import data_paths
    from fmm_book import ledger

    with atomic_folder(out) as draft, progress("reproduce") as report:
        rows = ledger.reproduce(data_paths(data or None), paper or (), seed=seed, progress=report)
        # All text here is fmm's own, and a minus sign must stay one.
        rows.to_csv(draft / "ledger.csv", index=False, float_format="%.6g", lineterminator="\n")
    typer.echo(ledger.counts(rows).to_string())


def reference(
    data: options.Data = None,
    study: Annotated[list[str] | None, option("NAME", "Only this study. Repeatable.")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing, and exit with 1 if a result is stale.")
    ] = False,
    recompute: Annotated[
        bool,
        typer.Option("--recompute", help="With --check, run even the studies that seem unchanged."),
    ] = False,
    out: Annotated[Path, option("DIR", "The folder of stored results.")] = Path("book/reference"),
) -> None:
    """Compute the results that the book stores, from the publishers' files."""
    from fmm.data.folders import data_paths
    from fmm_book.reference import run_studies

    with progress("reference") as report:
        faults = run_studies(study, data_paths(data or None), out, check, recompute, report)
    if faults:
        typer.echo("\n  ".join(["Stale results; run `fmm reference`:", *faults]), err=True)
        raise typer.Exit(1)


def _parameters(words: list[str]) -> dict[str, object]:
    """The pairs after each -p, left over because Typer has no repeatable option of two values."""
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

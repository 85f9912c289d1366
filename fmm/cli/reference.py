"""``fmm reference``: the stored results of the reference edition."""

from pathlib import Path
from typing import Annotated

import typer

from fmm.cli._common import DataOption, option, progress


def reference(
    data: DataOption = None,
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
    from fmm_book import reference as stored
    from fmm_book import studies

    names = [studies.RENAMED.get(name, name) for name in study or studies.names()]
    paths, faults = data_paths(data or None), []
    with progress("reference") as report:
        for done, name in enumerate(names):
            report(done, len(names), name)
            if check:
                faults += [f"{name}: {file}" for file in stored.stale(name, paths, out, recompute)]
            else:
                stored.write(name, paths, out)
        report(len(names), len(names), "done")
    if faults:
        typer.echo("\n  ".join(["Stale results; run `fmm reference`:", *faults]), err=True)
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    app.command()(reference)

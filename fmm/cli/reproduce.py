"""``fmm reproduce``: the ledger of printed numbers."""

from typing import Annotated

import typer

from fmm.cli._common import DataOption, OutOption, SeedOption, option, progress

PAPERS = "thesis, demirel-basak, abbasov-mamedova, yanulevskaya or milivinti-benini"


def reproduce(
    out: OutOption,
    data: DataOption = None,
    paper: Annotated[list[str] | None, option("NAME", f"Only {PAPERS}. Repeatable.")] = None,
    seed: SeedOption = 2019,
) -> None:
    """Compute every number that the papers print, and write DIR/ledger.csv with a verdict each."""
    from fmm._files import atomic_folder
    from fmm.data.folders import data_paths
    from fmm_book import ledger

    with atomic_folder(out) as draft, progress("reproduce") as report:
        rows = ledger.reproduce(data_paths(data or None), paper or (), seed=seed, progress=report)
        # All text here is fmm's own, and a minus sign must stay one.
        rows.to_csv(draft / "ledger.csv", index=False, float_format="%.6g", lineterminator="\n")
    typer.echo(ledger.counts(rows).to_string())


def register(app: typer.Typer) -> None:
    app.command()(reproduce)

"""``fmm backtest``: how well methods would have forecast."""

from contextlib import nullcontext
from typing import Annotated

import typer

from fmm.cli._common import DataOption, OutOption, SeedOption, progress


def register(app: typer.Typer) -> None:
    app.command("backtest")(backtest)


def backtest(
    component: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="mortality, fertility, immigration, emigration, net-migration or population.",
        ),
    ],
    out: OutOption,
    country: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CODE", help="Repeatable. Default: every country in your files, else FIN."
        ),
    ] = None,
    data: DataOption = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Repeatable. Default: calibrated, thesis and lee-carter. naive is always added.",
        ),
    ] = None,
    origin: Annotated[
        list[int] | None,
        typer.Option(
            "--origin",
            "--fit-until",
            metavar="YEAR",
            help="The last year of a fit. Repeatable. Default: three, five years apart.",
        ),
    ] = None,
    horizon: Annotated[
        int | None,
        typer.Option(
            metavar="YEARS", help="Default: 15 for rates, 10 for a population, 5 for migration."
        ),
    ] = None,
    fit_from: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The first year of each fit. Default: 1950.")
    ] = None,
    step: Annotated[
        int | None, typer.Option(metavar="1|5", help="Years in an age group and in a period.")
    ] = None,
    period: Annotated[
        int | None, typer.Option(metavar="YEARS", help="Years in a period, if not --step.")
    ] = None,
    min_age: Annotated[int | None, typer.Option(metavar="AGE", help="The first age.")] = None,
    max_age: Annotated[int | None, typer.Option(metavar="AGE", help="The last age.")] = None,
    level: Annotated[float, typer.Option(metavar="P", help="The intervals' level.")] = 0.95,
    seed: SeedOption = 0,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None,
) -> None:
    """Score methods out of sample, from rolling origins. An interrupted run resumes."""
    from fmm._files import cache, whole_folder
    from fmm.data.country import load_all
    from fmm.errors import InputError
    from fmm.evaluation.backtest import backtest as run
    from fmm.evaluation.backtest.output import overview, write
    from fmm.evaluation.backtest.running import dask_executor

    if scheduler and workers:
        raise InputError("Give either --workers or --scheduler, not both.")
    paths = data or None
    with (
        whole_folder(out) as draft,
        dask_executor(scheduler) if scheduler else nullcontext() as executor,
        progress("backtest") as report,
    ):
        found = run(
            country or list(load_all(paths, component).values()) or "FIN",
            component,
            method or ["calibrated", "thesis", "lee-carter"],
            data=paths,
            origins=origin or None,
            horizon=horizon,
            step=step,
            period=period,
            fit_from=fit_from,
            min_age=min_age,
            max_age=max_age,
            level=level,
            seed=seed,
            executor=executor,
            workers=workers,
            keep=cache("backtest"),
            report=report,
        )
        write(found, draft)
    for failure in found.failures.astype(object).fillna("").itertuples():
        trial = " ".join(str(x) for x in (failure.country, failure.method, failure.origin) if x)
        typer.echo(f"failed: {trial}: {failure.message}", err=True)
    typer.echo(overview(found))

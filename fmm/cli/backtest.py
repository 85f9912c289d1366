"""``fmm backtest``: how well methods would have forecast."""

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import fmm
from fmm._files import atomic_folder, cache
from fmm.cli import options
from fmm.cli.options import COUNTRY, fields_given, option
from fmm.cli.output import progress, write_manifest
from fmm.errors import InputError


def backtest(
    context: typer.Context,
    component: options.Component,
    out: options.Out,
    country: Annotated[
        list[str] | None,
        option(
            "CODE",
            f"{COUNTRY} Repeat it, or give 'all'. Default: every country in your files, else FIN.",
        ),
    ] = None,
    data: options.Data = None,
    method: Annotated[
        list[str] | None,
        option(
            "NAME", "Repeatable. Default: pooled, calibrated, thesis, lee-carter; always naive."
        ),
    ] = None,
    origins: Annotated[
        list[int] | None,
        typer.Option(
            "--origin",
            "--fit-until",
            metavar="YEAR",
            help="The last year that a fit may see. Repeatable. Default: three, five years apart.",
        ),
    ] = None,
    horizon: Annotated[
        int | None,
        option(
            "YEARS", "Years ahead. Default: 15 for rates, 10 for a population, 5 for migration."
        ),
    ] = None,
    fit_from: options.FitFrom = None,
    step: options.Step = None,
    period: Annotated[
        int | None, option("YEARS", "Years in a period, if not as by --step.")
    ] = None,
    min_age: Annotated[int | None, option("AGE", "The first age to fit and to score.")] = None,
    max_age: Annotated[int | None, option("AGE", "The last age to fit and to score.")] = None,
    level: options.Level = 0.95,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Run on this Dask scheduler instead.")
    ] = None,
) -> None:
    """Score methods out of sample, from rolling origins. An interrupted run resumes."""
    from fmm.evaluation.backtest.result import overview, write_tables
    from fmm.evaluation.backtest.running import dask_executor
    from fmm.evaluation.backtest.trials import Design

    if scheduler and workers:
        raise InputError("Give either --workers or --scheduler, not both.")
    design = Design(**fields_given(context, Design, origins=origins or None))
    methods = method or ["pooled", "calibrated", "thesis", "lee-carter"]
    countries = _countries(country or [], data or None, component)
    with (
        atomic_folder(out) as draft,
        dask_executor(scheduler) if scheduler else nullcontext() as executor,
        progress("backtest") as report,
    ):
        found = fmm.backtest(
            countries,
            method=methods,
            workers=workers,
            executor=executor,
            cache=cache("backtest"),
            report=report,
            **asdict(design),
        )
        write_tables(found, draft)
        write_manifest(
            draft,
            asdict(found.design) | {"method": methods},
            {name: checksum for one in countries for name, checksum in one.inputs.items()},
            seed=seed,
            provenance=found.sources,
        )
    for failure in found.failures.astype(object).fillna("").itertuples():
        trial = " ".join(str(x) for x in (failure.country, failure.method, failure.origin) if x)
        typer.echo(f"failed: {trial}: {failure.message}", err=True)
    typer.echo(overview(found))


def _countries(labels: list[str], data: list[Path] | None, component: str) -> list["fmm.Country"]:
    from fmm.data.country import countries_named, load, load_all

    named = countries_named(labels, data, component) or load_all(data, component)
    return [load(one, data) if isinstance(one, str) else one for one in named.values() or ["FIN"]]

"""``fmm forecast``: a population, or one of its components, with intervals."""

from pathlib import Path
from typing import Annotated

import typer

import fmm
from fmm._tuning import tuned_process
from fmm.cli import options
from fmm.cli.options import COUNTRY, fields_given, option
from fmm.cli.output import progress


def forecast(
    context: typer.Context,
    country: Annotated[
        list[str], option("CODE", f"{COUNTRY} Repeat it, or give 'all', for a folder per country.")
    ],
    to: options.To,
    out: options.Out,
    data: options.Data = None,
    component: options.Component = "population",
    method: Annotated[
        str, option("NAME", "pooled, calibrated, thesis, bayes, lee-carter, and others.")
    ] = "pooled",
    fit_from: options.FitFrom = None,
    fit_until: options.FitUntil = None,
    step: options.Step = None,
    migration: Annotated[
        str, option("KIND", "For a population: gross, net, none, or auto for the best at hand.")
    ] = "auto",
    scenario: Annotated[
        Path | None, option("FILE", "A TOML file of shocks to the components.")
    ] = None,
    draws: Annotated[
        int | None, option("N", "The most paths behind a population.", min=2, max=20_000)
    ] = None,
    seed: options.Seed = 0,
    figures: Annotated[
        bool, typer.Option(help="Draw the overview, and a population's pyramid and fan chart.")
    ] = True,
    workers: options.Workers = None,
) -> None:
    """Forecast a population or one of its components, with 95 % intervals."""
    with tuned_process(), progress("forecast") as report:
        from fmm.cli._forecasting import Job, run_many

        shocks = fmm.Scenario.read(scenario) if scenario else None
        job = Job(**fields_given(context, Job, scenario=shocks))
        if len(country) == 1 and country[0].lower() != "all":
            summary = job.run(fmm.load(country[0], data or None), out, report)
        else:
            summary = run_many(job, country, data or None, out, workers, report)
    typer.echo(summary)

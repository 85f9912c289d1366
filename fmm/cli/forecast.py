"""``fmm forecast``: a population, or one of its components, with intervals."""

from pathlib import Path
from typing import Annotated

import typer

from fmm.cli._common import DataOption, OutOption, SeedOption, progress


def register(app: typer.Typer) -> None:
    app.command("forecast")(forecast)


def forecast(
    country: Annotated[
        list[str],
        typer.Option(
            metavar="CODE",
            help="An ISO or HMD code, a name, or your own label. Repeat it, or give 'all', for a "
            "folder per country.",
        ),
    ],
    to: Annotated[int, typer.Option(metavar="YEAR", help="The year to reach.")],
    out: OutOption,
    data: DataOption = None,
    component: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="population, mortality, fertility, immigration, emigration or net-migration.",
        ),
    ] = "population",
    method: Annotated[
        str, typer.Option(metavar="NAME", help="calibrated, thesis, bayes, lee-carter, and others.")
    ] = "calibrated",
    fit_from: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The first year to fit. Default: 1950.")
    ] = None,
    fit_until: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="The last year that the fit may see. Default: all."),
    ] = None,
    step: Annotated[
        int | None,
        typer.Option(
            metavar="1|5",
            help="Years in an age group and in a period; yearly migration stays yearly. "
            "Default: as fine as the data, but 5 for bayes.",
        ),
    ] = None,
    migration: Annotated[
        str,
        typer.Option(
            metavar="KIND",
            help="For a population: gross, net, none, or auto for the best that the data have.",
        ),
    ] = "auto",
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file of shocks to the components.")
    ] = None,
    draws: Annotated[
        int | None,
        typer.Option(metavar="N", min=2, max=20_000, help="The most paths behind a population."),
    ] = None,
    seed: SeedOption = 0,
    figures: Annotated[
        bool, typer.Option(help="Draw a population's pyramid and fan chart.")
    ] = True,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Processes for many countries. Default: all cores."),
    ] = None,
) -> None:
    """Forecast a population or one of its components, with 95 % intervals."""
    from fmm.cli._forecasting import Job, run_many
    from fmm.data.country import load
    from fmm.projection import Scenario

    job = Job(
        component=component,
        method=method,
        to=to,
        step=step,
        fit_from=fit_from,
        fit_until=fit_until,
        migration=migration,
        scenario=Scenario.read(scenario) if scenario else None,
        draws=draws,
        seed=seed,
        figures=figures,
    )
    with progress("forecast") as report:
        if len(country) == 1 and country[0].lower() != "all":
            summary = job.run(load(country[0], data or None), out, report)
        else:
            summary = run_many(job, country, data or None, out, workers, report)
    typer.echo(summary)

"""``fmm series``: a total population by fuzzy time series, beside a naive forecast."""

from dataclasses import asdict
from typing import Annotated

import typer

import fmm
from fmm._files import atomic_folder, write_csv
from fmm.cli import options
from fmm.cli.options import option
from fmm.cli.output import write_manifest


def series(
    country: options.Country,
    to: options.To,
    out: options.Out,
    data: options.Data = None,
    fit_from: options.FitFrom = None,
    fit_until: options.FitUntil = None,
    window: Annotated[int | None, option("N", "The changes behind a forecast. Default: 7.")] = None,
    intervals: Annotated[int, option("N", "The number of fuzzy sets.", max=1000)] = 7,
    c: Annotated[
        float | None,
        typer.Option(
            "--c", metavar="C", help="The sets' sharpness, per person. Default: 0.8 / their width."
        ),
    ] = None,
) -> None:
    """Forecast a total population by fuzzy time series, beside a naive forecast."""
    from fmm.evaluation.totals import TotalPopulation
    from fmm.plot.population import total_forecast

    model = fmm.FuzzyTimeSeries(window=window, intervals=intervals, c=c)
    place = fmm.load(country, data or None)
    totals = TotalPopulation.of(place, model, fit_from, fit_until)
    frame, errors = totals.to_frame(to), totals.errors()
    first, last = totals.data.year.values[[0, -1]].tolist()
    with atomic_folder(out) as draft:
        write_csv(frame.reset_index(), draft / "forecast.csv")
        write_csv(errors, draft / "errors.csv", digits=4)
        total_forecast(totals, to).savefig(draft / "forecast.png")
        write_manifest(
            draft,
            asdict(model) | {"fit_from": first, "fit_until": last, "to": to},
            place.inputs,
            country={"code": place.code, "name": place.name},
            provenance={"population": {"source": totals.data.attrs["source"]}},
        )
    end = frame.iloc[-1]
    typer.echo(
        f"{place.name} in {end.name}, fitted to {first}–{last}: {end.center:,.0f} by fuzzy time "
        f"series, {end.naive:,.0f} if the last change repeats."
    )
    if not errors.empty:
        typer.echo("Mean errors of past forecasts, in per cent:")
        typer.echo(errors.round(3).to_string(index=False))
    typer.echo(f"Written to {out}.")

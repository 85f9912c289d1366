"""``fmm series``: a total population by fuzzy time series, beside a naive forecast."""

from typing import Annotated

import typer

from fmm.cli._common import (
    CountryOption,
    DataOption,
    FitFromOption,
    FitUntilOption,
    OutOption,
    ToOption,
    option,
)


def register(app: typer.Typer) -> None:
    app.command("series")(series)


def series(
    country: CountryOption,
    to: ToOption,
    out: OutOption,
    data: DataOption = None,
    fit_from: FitFromOption = None,
    fit_until: FitUntilOption = None,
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
    from dataclasses import asdict

    from fmm._files import atomic_folder, write_csv
    from fmm.cli._manifest import write_manifest
    from fmm.data.country import load
    from fmm.evaluation.totals import TotalPopulation
    from fmm.models.fuzzy_time_series import FuzzyTimeSeries
    from fmm.plot.totals import total_forecast

    model = FuzzyTimeSeries(window=window, intervals=intervals, c=c)
    place = load(country, data or None)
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

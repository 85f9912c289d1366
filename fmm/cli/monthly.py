"""``fmm monthly``: forecast your own monthly series from its trend and season."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import fmm
from fmm._files import atomic_folder, checksum, write_csv
from fmm.cli import options
from fmm.cli.options import option, pairs
from fmm.cli.output import progress, write_manifest
from fmm.errors import InputError

YEARS_AHEAD = 2
_MODEL_OPTIONS = "order", "phase", "errors", "priors", "scale", "draws", "seed"
_READING = "column", "date_order", "select", "decimal", "encoding", "sheet"


def monthly(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of dates and values, and perhaps ages.")
    ],
    out: options.Out,
    to: Annotated[
        str | None, option("YEAR[-MM]", "The month to reach. Default: two years on.")
    ] = None,
    fit_from: Annotated[str | None, option("YEAR[-MM]", "The first month to fit.")] = None,
    fit_until: Annotated[str | None, option("YEAR[-MM]", "The last month to fit.")] = None,
    specification: Annotated[str, option("NAME", "LMNI, AMNI, LMI, AMI or NPM.")] = "AMI",
    order: Annotated[int, option("1..6", "The number of seasonal harmonics.")] = 2,
    phase: Annotated[str, option("fixed|free", "Free lets the season peak anywhere.")] = "fixed",
    trend: Annotated[str | None, option("linear|SIZE", "Straight, or a spline's size.")] = None,
    errors: Annotated[
        str, option("independent|ar1", "Independent or AR(1) errors.")
    ] = "independent",
    priors: Annotated[
        str | None, option("NAME", "paper, flat, horseshoe, vague, historical, middle or high.")
    ] = None,
    scale: Annotated[str, option("log|identity", "Identity allows negative values.")] = "log",
    compare: Annotated[
        bool, typer.Option("--compare", help="Also backtest all five specifications.")
    ] = False,
    level: options.Level = 0.95,
    draws: Annotated[int, option("N", "The number of posterior draws.")] = 2000,
    seed: options.Seed = 0,
    column: Annotated[str | None, option("NAME", "The column of values.")] = None,
    date_order: Annotated[str | None, option("dmy|mdy|ymd", "The order within a date.")] = None,
    select: options.Select = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Forecast a monthly series with the Bayesian models of Milivinti and Benini."""
    from fmm.evaluation import monthly as evaluation
    from fmm.models.monthly.series import month_label, month_number, month_numbers, span, window
    from fmm.plot import monthly as plots

    chosen = {name: context.params[name] for name in _MODEL_OPTIONS}
    chosen["trend"] = int(trend) if trend and trend.isdecimal() else trend
    chosen["specification"] = specification.upper()
    model = fmm.TrendSeason(**chosen)
    if not 0 < level < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
    reading = {name: context.params[name] for name in _READING}
    reading["select"] = pairs("select", select)
    series = window(fmm.read_monthly(file, **reading), first=fit_from)
    known = window(series, last=fit_until)
    last = month_numbers(known.month.values)[-1]
    to = to or month_label(last + 12 * YEARS_AHEAD)
    if month_number(to, end=True) <= last:
        raise InputError(f"Cannot forecast to {to}: the fitting window is {span(known)}.")

    with atomic_folder(out) as draft, progress("monthly") as report:
        report(0, 1, f"sampling {model.label}")
        fit = model.fit(known)
        forecast = fit.forecast(to, seed=seed)
        write_csv(forecast.to_frame(level), draft / "forecast.csv")
        write_csv(forecast.yearly().to_frame(level), draft / "yearly.csv")
        write_csv(fit.posterior_table().reset_index(), draft / "posterior.csv", digits=4)
        plots.forecast(series, fit, forecast, level).savefig(draft / "forecast.png")
        plots.diagnostics(fit).savefig(draft / "diagnostics.png")
        facts = {"reading": reading, "level": level, "backtest_until": None}
        if compare:
            held_out = known.sizes["month"] < series.sizes["month"]
            until = month_label(last) if held_out else evaluation.default_fit_until(series)
            backtests = evaluation.backtest_specifications(model, series, until, report)
            scores = evaluation.score_table(backtests)
            write_csv(scores.reset_index(), draft / "scores.csv", digits=4)
            facts["backtest_until"] = until
        write_manifest(
            draft,
            asdict(model) | facts,
            {file.name: checksum(file)},
            libraries=("nutpie",),
            seed=seed,
            fitted=span(fit.data),
            forecast=span(forecast.center),
            diagnostics=asdict(fit.diagnostics),
        )
    if compare:
        typer.echo(f"Fitted until {until} and scored on the months after it:")
        typer.echo(scores.round(3).to_string(na_rep=""))
    elif (out / "scores.csv").exists():
        typer.echo(f"note: {out / 'scores.csv'} is from an earlier run.", err=True)
    typer.echo(f"{model.label}: forecast {span(forecast.center)}. Written to {out}.")

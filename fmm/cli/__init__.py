"""The command line. Commands import the library only when they run, so that help is instant."""

import io
import sys
import warnings

import typer

from fmm.cli import backtest, book, data, forecast, monthly, series, simulate
from fmm.errors import FmmError, RepairWarning

app = typer.Typer(
    help="Forecast mortality, fertility, migration and population, and rebuild the book.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    options_metavar="[OPTIONS] [-p NAME VALUE]...",
)(book.book)
app.command()(forecast.forecast)
app.command()(book.reproduce)
app.command()(backtest.backtest)
app.command()(simulate.simulate)
app.command()(series.series)
app.command()(monthly.monthly)
app.command()(book.reference)
app.add_typer(data.commands, name="data", no_args_is_help=True)
app.add_typer(simulate.paths_commands, name="paths", no_args_is_help=True)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A fault of the input is a short message and status 2, never a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # UTF-8 in every locale, as in the files written
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", RepairWarning)
        warnings.showwarning = lambda message, *_, **__: typer.echo(f"note: {message}", err=True)
        try:
            app(arguments, prog_name="fmm")
        except (FmmError, OSError) as error:
            typer.echo(f"error: {error}", err=True)
            sys.exit(2)

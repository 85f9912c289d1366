"""``fmm data``: see, check, fetch and convert the inputs."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fmm
from fmm._files import write_csv
from fmm.cli import options
from fmm.cli.options import option, pairs
from fmm.cli.output import progress
from fmm.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from fmm.data.folders import Findings


MeasureOption = Annotated[str | None, option("NAME", "Only this measure, such as mortality.")]
commands = typer.Typer(help="See, check, fetch and convert data.")


@commands.command("list")
def list_series(
    country: options.Country = "FIN", data: options.Data = None, measure: MeasureOption = None
) -> None:
    """Show what is at hand for a country, and which source each measure comes from."""
    from fmm.data.checks import inventory, survey

    place, found = survey(country, data)
    table = _only(inventory(place), measure)
    _say(f"{_title(place)}: * marks the source that is used when no years are named.")
    for name, rows in table.groupby("measure", sort=False):
        _say(f"\n{name}")
        for row in rows.itertuples():
            _say(f"  {'*' if row.default else ' '} {row.source}")
            _say(f"      {row.years}, {row.ages}, {row.sexes}")
    _files(found)


@commands.command()
def check(
    country: options.Country = "FIN", data: options.Data = None, measure: MeasureOption = None
) -> None:
    """Report gaps, zeros, breaks, and totals that disagree with their parts."""
    from fmm.data import checks
    from fmm.data.checks import survey

    place, found = survey(country, data)
    table = _only(checks.check(place), measure)
    counts = Counter(table["kind"])
    _say(f"{_title(place)}: {', '.join(f'{kind} {counts[kind]}' for kind in checks.KINDS)}.")
    _say(f"Totals compared with their parts: {checks.totals_checked(place):,}.")
    for (name, source), rows in table.groupby(["measure", "source"], sort=False):
        _say(f"\n{name}, {source}")
        for row in rows.itertuples():
            _say(f"  {row.kind:<7}{row.finding}")
    _files(found)


@commands.command()
def fetch(
    code: Annotated[str | None, typer.Argument(metavar="CODE", help="The country.")] = None,
    country: Annotated[str | None, option("CODE", "The same as the argument.")] = None,
    source: Annotated[
        list[str] | None,
        option("NAME", "eurostat, statfin, hmd, hfd, swiss-monthly or un. Repeatable."),
    ] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Download all files again.")] = False,
) -> None:
    """Download a country's tables, which later commands then use.

    The HMD and HFD need HMD_USER, HMD_PASSWORD, HFD_USER and HFD_PASSWORD. The UN's files are
    large, and are downloaded once for all countries.
    """
    wanted = code or country
    if not wanted or (code and country):
        raise InputError("Name one country, as in `fmm data fetch FIN`.")
    from fmm.io import fetching

    with progress("Fetching") as report:
        outcomes = fetching.fetch(wanted, source or (), refresh=refresh, report=report)
    faults = [one for one in outcomes if one.status in ("failed", "unreachable")]
    for one in outcomes:
        _say(f"{one.status:<12}{one.source}: {one.detail}", err=one in faults)
    got = any(one.status in ("fetched", "cached") for one in outcomes)
    if faults or not got:
        offline = faults and all(one.status == "unreachable" for one in faults)
        advice = "Check the network, and run" if offline else "Run"
        raise InputError(
            f"{'Not everything' if got else 'Nothing'} was fetched. "
            + (f"{advice} the command again for what is missing." if faults else "")
        )


@commands.command()
def convert(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table as it was published.")],
    measure: Annotated[
        str | None, option("NAME", "The measure to take, or the file's own.")
    ] = None,
    country: Annotated[
        str | None, option("CODE", "The country to take, or the file's own.")
    ] = None,
    select: options.Select = None,
    rename: Annotated[
        list[str] | None, option("LABEL=MEANING", "What a label or a column means. Repeatable.")
    ] = None,
    unit: Annotated[str | None, option("UNIT", "Such as persons, thousands or per-1000.")] = None,
    sex: Annotated[str | None, option("SEX", "female, male or total, if none is named.")] = None,
    year: Annotated[int | None, option("YEAR", "The year, if none is named.")] = None,
    span: Annotated[int | None, option("YEARS", "The years that each value covers.")] = None,
    date: Annotated[str | None, option("DATE", "january, mid-year or december.")] = None,
    projected_from: Annotated[int | None, option("YEAR", "The first projected year.")] = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Print a file in the tidy form: country,measure,year,sex,age,width,value."""
    from fmm.io.reading import read, tidy

    renamed = dict(pair.rsplit("=", 1) for pair in rename or ()) if pairs("rename", rename) else {}
    given: dict[str, Any] = context.params | {"select": pairs("select", select), "rename": renamed}
    tables = read(given.pop("file"), **given)
    if not tables:
        whose = f" for {country}" if country else ""
        raise InputError(f"{file}: it holds no {measure or 'table'}{whose}.")
    frame, notes = tidy(tables)
    for note in notes:
        _say(f"note: {note}", err=True)
    write_csv(frame, sys.stdout, digits=12)


def _only(table: "pd.DataFrame", measure: str | None) -> "pd.DataFrame":
    from fmm.data.country import measure_named

    return table if measure is None else table[table["measure"] == measure_named(measure)]


def _title(place: "fmm.Country") -> str:
    return place.name if place.name == place.code else f"{place.name} ({place.code})"


def _files(found: "Findings") -> None:
    """Name the files that were of no use. A faulty one ends the command with status 2."""
    for reason in found.passed_over:
        _say(f"note: passed over {reason}", err=True)
    if found.errors:
        raise InputError("\n".join(map(str, found.errors)))


def _say(text: str, err: bool = False) -> None:
    """Print what may come from a file or a server, without its control characters."""
    typer.echo("".join(c if c == "\n" or c.isprintable() else " " for c in text), err=err)

"""``fmm simulate`` draws sample paths of a population, and ``fmm paths`` reads them."""

import math
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import fmm
from fmm._files import atomic_folder, write_csv
from fmm._reporting import capture_warnings, reissue_warnings
from fmm.cli import options
from fmm.cli.options import COUNTRY, option
from fmm.cli.output import progress, write_manifest
from fmm.errors import InputError

if TYPE_CHECKING:
    from fmm.projection.stochastic.model import StochasticFit

PathsArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A paths.nc from fmm simulate, or its folder.")
]
paths_commands = typer.Typer(help="Query or export the paths of fmm simulate.")


def simulate(
    to: options.To,
    out: options.Out,
    country: Annotated[
        str | None,
        option("CODE", f"{COUNTRY} Not needed if the assumptions give every initial value."),
    ] = None,
    data: options.Data = None,
    assumptions: Annotated[
        Path | None, option("FILE", "A TOML file. What it leaves out is estimated.")
    ] = None,
    fit_from: options.FitFrom = None,
    fit_until: options.FitUntil = None,
    draws: Annotated[int, option("N", "The number of paths.", min=2)] = 1500,
    seed: options.Seed = 0,
) -> None:
    """Draw sample paths of a population by single age and sex, as the program PEP does."""
    if country is None and assumptions is None:
        raise InputError("Give --country, or --assumptions with every initial value.")
    model = fmm.StochasticModel.read(assumptions) if assumptions else fmm.StochasticModel()
    model = replace(
        model,
        fit_from=model.fit_from if fit_from is None else fit_from,
        fit_until=model.fit_until if fit_until is None else fit_until,
    )
    with capture_warnings() as caught:
        place = None if country is None else fmm.load(country, data or None)
        fit = model.fit(place)
    notes = reissue_warnings(caught)
    with atomic_folder(out) as draft, progress("simulate") as report:
        file = draft / "paths.nc"
        with fit.forecast(to, draws=draws, seed=seed, file=file, report=report) as paths:
            outcome = _write_tables(fit, paths, draft)
        write_manifest(
            draft,
            {"to": to, "draws": draws, "assumptions": model.to_toml()},
            place.inputs if place else {},
            libraries=["h5netcdf"],
            country=place and {"code": place.code, "name": place.name},
            seed=seed,
            provenance=fit.sources,
            notes=notes,
        )
    for key, (value, origin, basis) in fit.summary().iterrows():
        typer.echo(f"{key:27} {value} ({origin}{basis and ': '}{basis})")
    typer.echo(f"\n{place.name if place else 'Population'}: {outcome}. Written to {out}.")


@paths_commands.command()
def query(
    file: PathsArgument,
    ages: Annotated[str, option("SPAN", "The ages to count, such as 7, 15-64 or 65+.")] = "0+",
    sex: Annotated[str | None, option("SEX", "female or male. Default: both.")] = None,
    per: Annotated[str | None, option("SPAN", "Divide by the people of these ages.")] = None,
    per_sex: Annotated[str | None, option("SEX", "Their sex. Default: both.")] = None,
    above: Annotated[
        float, typer.Option(metavar="X", show_default=False, help="Add the chance of more than X.")
    ] = -math.inf,
    below: Annotated[
        float, typer.Option(metavar="X", show_default=False, help="Add the chance of less than X.")
    ] = math.inf,
    level: options.Level = 0.95,
) -> None:
    """Print a count or a ratio for each year as CSV, with its interval and its chances."""
    if per_sex and not per:
        raise InputError("--per-sex chooses among the people of --per. Give both.")
    with _open_paths(file) as paths:
        if per is None:
            answer = paths.sum(sex=sex, ages=_parse_ages(ages))
        else:
            answer = paths.ratio(_parse_ages(ages), _parse_ages(per), sex=sex, per_sex=per_sex)
    table = answer.to_frame(level).assign(median=answer.draws.median("draw").values)
    if (above, below) != (-math.inf, math.inf):
        table["chance"] = fmm.chance(answer, above=above, below=below).values
        table["chance_by_then"] = fmm.chance(answer, above=above, below=below, ever=True).values
    write_csv(table, sys.stdout)


@paths_commands.command()
def export(file: PathsArgument, out: options.Out) -> None:
    """Write PEP's yearly files: the population as M0 … F100, and the life expectancies."""
    with _open_paths(file) as paths:
        paths.export(out)
        typer.echo(f"{2 * paths.data.sizes['year']} files written to {out}.")


def _write_tables(fit: "StochasticFit", paths: "fmm.Paths", folder: Path) -> str:
    """Write the assumptions and the summaries, and return the last year's total in words."""
    (folder / "assumptions.toml").write_text(fit.assumptions.to_toml(), encoding="utf-8")
    write_csv(fit.summary().reset_index(), folder / "assumptions.csv")
    write_csv(paths.to_frame(), folder / "population.csv", digits=7)
    write_csv(paths.life_expectancy.to_frame(), folder / "life-expectancy.csv", digits=5)
    write_csv(total := paths.total.to_frame(), folder / "total.csv")
    last, median = total.iloc[-1], paths.total.draws[:, -1].median().item()
    return f"median {median:,.0f} in {last.year:.0f} (95 %: {last.lower:,.0f} to {last.upper:,.0f})"


def _open_paths(file: Path) -> "fmm.Paths":
    return fmm.Paths.open(file / "paths.nc" if file.is_dir() else file)


def _parse_ages(text: str) -> tuple[float, float]:
    if not (found := re.fullmatch(r"(\d{1,3})(?:[-–](\d{1,3})|(\+))?", text.strip())):
        raise InputError(f"Ages are written as 7, 15-64 or 65+, not {text!r}.")
    return int(found[1]), math.inf if found[3] else int(found[2] or found[1])

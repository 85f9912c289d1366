"""The options that the commands share, so that an option has one name everywhere."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from fmm.errors import InputError


def option(metavar: str, text: str, **limits: Any) -> Any:
    """An option that is named after its parameter."""
    return typer.Option(metavar=metavar, help=text, **limits)


COUNTRY = "An ISO or HMD code, a name, or your own label."
COMPONENTS = "population, mortality, fertility, immigration, emigration or net-migration."

Country = Annotated[str, option("CODE", COUNTRY)]
Component = Annotated[str, option("NAME", COMPONENTS)]
Data = Annotated[
    list[Path] | None,
    option("PATH", "A file, or a folder to search. Repeatable. Default: FMM_DATA."),
]
Out = Annotated[Path, option("DIR", "The folder to write to.")]
To = Annotated[int, option("YEAR", "The year to reach.")]
FitFrom = Annotated[int | None, option("YEAR", "The first year to fit. Default: 1950.")]
FitUntil = Annotated[
    int | None, option("YEAR", "The last year that the fit may see. Default: all.")
]
Step = Annotated[
    int | None,
    option(
        "1|5",
        "Years in an age group and in a period; yearly migration stays yearly. "
        "Default: as fine as the data, but 5 with bayes.",
    ),
]
Level = Annotated[float, option("SHARE", "The level of the intervals.")]
Seed = Annotated[int, option("N", "The seed of all random draws.", min=0)]
Workers = Annotated[
    int | None, option("N", "Processes at work at once. Default: one for each core.", min=1)
]
Decimal = Annotated[str | None, option("MARK", "The decimal mark, . or ,")]
Encoding = Annotated[str | None, option("NAME", "Such as utf-8 or cp1252.")]
Sheet = Annotated[str | None, option("NAME", "The sheet of a workbook.")]
Select = Annotated[
    list[str] | None, option("NAME=VALUE", "Keep one value of a column or dimension. Repeatable.")
]


def fields_given(context: typer.Context, kind: type, **converted: Any) -> dict[str, Any]:
    """The command's options that a dataclass has fields for: as typed, or as ``converted``."""
    return {field.name: context.params[field.name] for field in fields(kind)} | converted


def pairs(name: str, given: list[str] | None) -> dict[str, str]:
    """The values of a repeatable ``--option NAME=VALUE``."""
    for pair in given or ():
        if "=" not in pair:
            raise InputError(f"--{name} takes a pair such as NAME=VALUE, not {pair!r}.")
    return dict(pair.split("=", 1) for pair in given or ())

"""The open data that ship with fmm. data/README.md has their credits."""

import hashlib
from functools import cache
from typing import NamedTuple

import numpy as np

from fmm._files import resource
from fmm.data.series import ALL_SEXES, Origin, Series
from fmm.io.countries import iso3


class _Extract(NamedTuple):
    publisher: str
    note: str = ""
    unit: float = 1.0


_UN = "UN World Population Prospects"

# A file is named PUBLISHER-MEASURE, with "-projected" after it if it holds no estimates.
_EXTRACTS = {
    "statfin-mortality": _Extract(
        "Statistics Finland",
        "The rates before 1986 appear smoothed, and the rate at 100+ is a copy of that at 99.",
    ),
    "statfin-population": _Extract(
        "Statistics Finland", "It is the mean of the populations at the year's start and end."
    ),
    "wpp2024-mortality": _Extract(f"{_UN} 2024"),
    "wpp2024-population": _Extract(f"{_UN} 2024"),
    "wpp2022-fertility": _Extract(f"{_UN} 2022", unit=0.001),
    "wpp2022-population": _Extract(f"{_UN} 2022", "Each age group is rounded to thousands.", 1000),
    "wpp2024-mortality-projected": _Extract(f"{_UN} 2024", "It is the medium variant."),
    "wpp2024-population-projected": _Extract(f"{_UN} 2024", "It is the medium variant."),
    "wpp2022-fertility-projected": _Extract(f"{_UN} 2022", "It is the medium variant.", 0.001),
}


def embedded_countries() -> list[str]:
    """The ISO codes of the countries that have mortality, fertility and population.

    Examples
    --------
    >>> len(embedded_countries())
    187
    """
    lines = _file("wpp2024-mortality")[0].splitlines()[1:]
    return sorted({line[:3] for line in lines})


def embedded_series(country: str) -> list[Series]:
    """Every embedded series of a country."""
    found = (_series(name, iso3(country)) for name in _EXTRACTS)
    return [series for series in found if series is not None]


@cache
def _file(name: str) -> tuple[str, str]:
    content = resource("data", "embedded", f"{name}.csv").read_bytes()
    return content.decode("ascii"), hashlib.sha256(content).hexdigest()


def _series(name: str, code: str) -> Series | None:
    text, checksum = _file(name)
    # The lines are sorted by country, so that one country's are found without parsing the rest.
    start = text.find(f"\n{code},") if len(code) == 3 else -1
    if start < 0:
        return None
    end = text.index("\n", text.rindex(f"\n{code},") + 1)
    rows = [line.split(",") for line in text[start:end].split()]
    labels = text[: text.index("\n")].split()[0].split(",")[3:]
    ages = np.array([int(label.rstrip("+").split("-")[0]) for label in labels])
    end_age = np.inf if labels[-1].endswith("+") else int(labels[-1].split("-")[-1]) + 1
    years, columns = np.unique([int(row[1]) for row in rows], return_inverse=True)
    extract, measure = _EXTRACTS[name], name.split("-")[1]
    values = np.full((len(ALL_SEXES), ages.size, years.size), np.nan)
    layers = [ALL_SEXES.index(row[2]) for row in rows]
    values[layers, :, columns] = np.array([row[3:] for row in rows], float) * extract.unit
    return Series(
        country=code,
        measure=measure,
        values=values,
        ages=ages,
        widths=np.diff(np.append(ages, float(end_age))),
        years=years,
        publisher=extract.publisher,
        date="mid-year" if measure == "population" else None,
        projected=name.endswith("-projected"),
        notes=(extract.note,) if extract.note else (),
        origin=Origin.EMBEDDED,
        files={f"embedded/{name}.csv": checksum},
    )

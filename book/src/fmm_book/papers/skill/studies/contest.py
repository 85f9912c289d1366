"""The population in 2020, forecast from the UN's 2012 revision and set beside the UN's own."""

from pathlib import Path

import pandas as pd
import xarray as xr

from fmm.data.country import Country, load_all
from fmm.errors import MissingDataError
from fmm.io.countries import alpha2
from fmm_book.papers.skill.contest import calibration, contest, standings
from fmm_book.papers.skill.ranking import FIRST_TUNING_LETTER

#: Smaller countries are left out.
LEAST_POPULATION = 1_000_000
#: Every so many countries, in the order of their codes, enter the tests that would take too long.
SAMPLE = 5

# The 2012 revision's label for the UN's number 158.
_CODES = {"Other non-specified areas": "TWN"}
_ESTIMATES = ("mxF", "mxM", "popF", "popM", "percentASFR", "migrationF", "migrationM")


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    then = revision(data, 2012, (*_ESTIMATES, "popFprojMed", "popMprojMed"))
    now = revision(data, 2019, ("popF", "popM"))
    outcomes = _populations({code: now[code] for code in then if code in now}, 2020)
    outcomes = {code: x for code, x in outcomes.items() if x.sum() >= LEAST_POPULATION}
    rows = contest(then, outcomes, ["calibrated"], 2010)
    sample = {code: outcomes[code] for code in list(outcomes)[::SAMPLE]}
    others = contest(then, sample, ["thesis", "naive"], 2010, rival=False)
    # Inside one revision the base population is not revised, so every miss is the forecast's.
    unseen = {code: then[code] for code in outcomes if code < FIRST_TUNING_LETTER}
    inside = contest(then, _populations(unseen, 2010), ["calibrated"], 2000, rival=False)
    tests = {"2020, later revision": rows, "2010, same revision": inside}
    return {
        "standings": standings(rows),
        "sample": standings(pd.concat([rows[rows["country"].isin(sample)], others])),
        "countries": rows.pivot(index="country", columns="method", values="error").reset_index(),
        "calibration": pd.concat(
            calibration(table, cells).assign(
                test=test, cells=cells, countries=table["country"].nunique()
            )
            for test, table in tests.items()
            for cells in ("ages", "total")
        ),
    }


def revision(data: list[Path], year: int, tables: tuple[str, ...]) -> dict[str, Country]:
    """The countries of one revision, from a folder ``wpp`` among the data or beside them."""
    for root in (place for path in data for place in (path, path / "wpp", path.parent / "wpp")):
        files = [root / str(year) / f"{table}.txt" for table in tables]
        if all(file.is_file() for file in files):
            named = {_CODES.get(code, code): one for code, one in load_all(files).items()}
            return {code: named[code] for code in sorted(named) if alpha2(code)}
    raise MissingDataError(
        f"The contest needs the tables of the R package wpp{year} in wpp/{year}."
    )


def _populations(countries: dict[str, Country], year: int) -> dict[str, xr.DataArray]:
    return {code: country.population(years=(year, year)) for code, country in countries.items()}

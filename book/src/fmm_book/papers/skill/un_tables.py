"""The UN's revisions of World Population Prospects, as the tables of its R packages."""

from pathlib import Path

import numpy as np
import pandas as pd

from fmm.data.country import Country, load_all
from fmm.errors import MissingDataError
from fmm.io.countries import alpha2, by_un_number

#: The year of each past revision's base population, which is also the end of its estimates.
BASE_YEARS = {2012: 2010, 2019: 2020}
#: The revision whose estimates are the outcomes, and their last year.
LATEST, LAST_YEAR = 2024, 2023
#: Smaller countries are not scored.
LEAST_POPULATION = 1_000_000
#: The table of each level's estimates.
ESTIMATES = {"fertility": "tfr", "female": "e0F", "male": "e0M"}


def find(data: list[Path], name: str) -> Path:
    """A file or folder, such as ``wpp/2012``, inside a folder of ``data`` or beside it."""
    for root in (place for path in data for place in (path, path.parent)):
        if (root / name).exists():
            return root / name
    raise MissingDataError(f"This study needs {name}, inside the folder of the data or beside it.")


def revision(data: list[Path], year: int, tables: tuple[str, ...] = ()) -> dict[str, Country]:
    """The countries of one revision, from all of its tables or from some."""
    files = [find(data, f"wpp/{year}/{table}.txt") for table in tables]
    countries = load_all(files or find(data, f"wpp/{year}"))
    return {code: countries[code] for code in sorted(countries) if alpha2(code)}


def populous(countries: dict[str, Country], year: int) -> dict[str, Country]:
    """The countries that had over a million people in a year."""
    return {
        code: country
        for code, country in countries.items()
        if country.population(years=(year, year)).sum() > LEAST_POPULATION
    }


def read(data: list[Path], name: str) -> pd.DataFrame:
    """A table such as ``un/2024/tfr``: a row for each country, a column for each first year."""
    table = pd.read_csv(find(data, f"{name}.txt"), sep="\t")
    table.index = pd.Index([by_un_number(n, str(n)) for n in table["country_code"]])
    table = table.filter(regex=r"^\d{4}(-\d{4})?$").rename(columns=lambda label: int(label[:4]))
    return table[~table.index.duplicated()]


def latest_totals(data: list[Path]) -> pd.DataFrame:
    """The latest revision's mid-year populations. Its tables give them by their yearly changes."""
    ends, change, past = (
        read(data, f"un/{LATEST}/{name}")
        for name in ("popprojMed", "PopChangeprojMed", "PopChange")
    )
    last = ends[LAST_YEAR + 1] - change[LAST_YEAR + 1]
    since = past.iloc[:, ::-1].cumsum(axis=1).iloc[:, ::-1] - past / 2
    return 1000 * since.rsub(last, axis=0)


def over_period(yearly: pd.DataFrame, start: int) -> pd.Series:
    """The mean of yearly values over the five years from the middle of the year ``start``."""
    return yearly.loc[:, start : start + 5] @ np.array([0.1, 0.2, 0.2, 0.2, 0.2, 0.1])

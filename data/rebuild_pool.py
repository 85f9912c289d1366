"""Compute pool.csv, the levels of every embedded country, from the files in embedded/."""

import warnings
from collections.abc import Iterable

import pandas as pd

from fmm._files import resource
from fmm.data.country import Country
from fmm.data.embedded import embedded_series
from fmm.data.pool import COLUMNS, level_rows, with_population
from fmm.data.series import Origin
from fmm.errors import RepairWarning


def pool_table(codes: Iterable[str]) -> pd.DataFrame:
    """The pool's rows for these countries, from the UN's estimates alone."""
    rows: list[tuple] = []
    for code in codes:
        series = [one for one in embedded_series(code) if one.publisher.startswith("UN")]
        country = Country(code, code, tuple(one for one in series if not one.projected))
        for name in filter(country.has, ("mortality", "fertility", "net-migration")):
            data = country.component(name)
            if name == "net-migration":
                data = with_population(data, country._series)
            rows += level_rows(code, Origin.EMBEDDED, data)
    return pd.DataFrame(rows, columns=COLUMNS).round({"value": 4}).astype({"population": int})


if __name__ == "__main__":
    warnings.simplefilter("ignore", RepairWarning)
    countries = pd.read_csv(resource("data", "embedded", "wpp2022-fertility.csv"))["country"]
    table = pool_table(sorted(set(countries)))
    table.to_csv(resource("data", "pool.csv"), index=False, lineterminator="\n")

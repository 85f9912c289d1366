"""The thesis's numbers about the population, observed and forecast."""

from collections.abc import Iterator

import xarray as xr

from fmm.demography.regroup import regroup
from fmm_book.ledger import Finding
from fmm_book.papers.thesis.inputs import Finland
from fmm_book.papers.thesis.ledger.fits import OUR_BMM

BELOW_100 = "Ages 0–99, as the printed totals count them."
UNSTATED = (
    "The thesis does not say how it joined steps of 1, 4 and 5 years with yearly migration, nor "
    "where each projection starts. We go one step from each observed population of 1990 to 2005, "
    "and on from the last. Tried besides: life-table survival, and weakest t-norm sums within a "
    "step."
)
CAUSES = {
    "thesis": f"{UNSTATED} From 2000 the forecasts of mortality and fertility differ too.",
    "bayes": f"{OUR_BMM} {UNSTATED}",
}


def censuses(finland: Finland) -> Iterator[Finding]:
    """Tables 5.1 and 5.2."""
    counts = _totals(finland).to_pandas().T.assign(total=lambda table: table.sum(axis=1))
    growth = 100 * counts.total.pct_change().dropna()
    cause = "The cause is unknown. Tried: with and without the centenarians."
    for (year, column), count in counts.stack().items():
        yield Finding("5.1", f"{year}, {column}", count, cause, BELOW_100)
    for year, percent in growth.items():
        yield Finding("5.1", f"{year}, growth", percent, cause)
    latest = regroup(finland.census.sel(year=[2015]), step=5, period=1, max_age=99)
    groups = latest.squeeze("year").to_pandas().T.assign(total=lambda table: table.sum(axis=1))
    groups["share"] = 100 * groups.total / groups.total.sum()
    for (age, column), value in groups.stack().items():
        yield Finding("5.2", f"age {age}, {column}", value, cause, BELOW_100 * (age == 95))


def projections(finland: Finland) -> Iterator[Finding]:
    """Tables 5.19 to 5.21. A total's interval is the plain sum of its groups' ends, as printed."""
    setting = finland.populations
    for method, table, label in (("bayes", "5.19", "BMM"), ("thesis", "5.20", "FMM")):
        forecast, cause = finland.replayed[method], CAUSES[method]
        errors = setting.errors(forecast).rename(columns={"mape": "MAPE"})
        for (year, sex, measure), value in errors.stack().items():
            yield Finding(table, f"{year}, {sex}, {measure}", value, cause)
        totals = setting.totals(forecast.map(lambda ends: ends.sum(["sex", "age"])))
        for (year, end), value in totals[["center", "lower", "upper"]].stack().items():
            yield Finding(
                "5.21", f"{year}, {label}, {end.replace('center', 'centre')}", value, cause
            )
    for year, total in _totals(finland).sum("sex").sel(year=slice(1995, None)).to_series().items():
        yield Finding("5.21", f"{year}, actual", total, note=BELOW_100)


def _totals(finland: Finland) -> xr.DataArray:
    return finland.census.sel(age=slice(None, 99), year=slice(None, None, 5)).sum("age")

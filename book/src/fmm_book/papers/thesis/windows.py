"""Which years and ages of a country's data the chapters fit, and which they hold out."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from fmm.data.country import Country
from fmm.data.shaping import years_seen
from fmm.demography.surface import RATES, last_year, year_step
from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.windows import default_window

#: The years after the window that the thesis scored, and those that it forecast.
TESTED = {"rates": 15, "migration": 6}
FORECAST = {"rates": 25, "migration": 15}
GROSS = ("emigration", "immigration")


def compare(
    country: Country,
    component: str,
    *,
    fit_from: int | None = None,
    fit_until: int | None = None,
    horizon: int | None = None,
    level: float = 0.95,
    seed: int = 2019,
) -> Holdout:
    """Set up the holdout. What is not given follows the thesis, as far as the data allow."""
    first, last = default_window(country, component)
    first, last = fit_from or first, fit_until or last
    if first > last:
        raise InputError(f"The window for {component} starts in {first}, after its end in {last}.")
    observed = country.with_exposure(on_thesis_grid(country, component, first, last))
    window = observed.isel(year=years_seen(observed) <= last)
    if not window.size:
        raise MissingDataError(f"The window {first}–{last} holds no whole period of {component}.")
    last = last_year(window)
    kind, step = "rates" if component in RATES else "migration", year_step(observed)
    horizon = horizon or last + max(FORECAST[kind], 3 * step)
    test_until = min(last + max(TESTED[kind], 2 * step), horizon)
    return Holdout(observed, last, test_until, horizon, level, seed)


def thesis_series(
    country: Country,
    component: str,
    fit_from: int | None = None,
    fit_until: int | None = None,
    horizon: int | None = None,
) -> tuple[xr.DataArray, int, int]:
    """A component in the thesis's age groups and years, as far as the data allow.

    Returns
    -------
    observed : xarray.DataArray
        The years to fit, followed by the years to score.
    fit_until : int
        The year at which `fmm.split` separates the two.
    horizon : int
        The last year to forecast.

    Examples
    --------
    >>> import fmm
    >>> rates, *years = thesis_series(fmm.load("FIN", data=[]), "fertility")
    >>> int(rates.year[0]), int(rates.year[-1]), years
    (1950, 2010, [1999, 2024])
    """
    one = compare(country, component, fit_from=fit_from, fit_until=fit_until, horizon=horizon)
    periods = one.train.sizes["year"] + one.test.sizes["year"]
    return one.observed.isel(year=slice(periods)), int(years_seen(one.train)[-1]), one.horizon


def has_gross_flows(
    country: Country, fit_from: int | None = None, fit_until: int | None = None
) -> bool:
    """Whether emigration and immigration each have ten unbroken years by age to fit."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        try:
            flows = [compare(country, n, fit_from=fit_from, fit_until=fit_until) for n in GROSS]
        except InputError:
            return False
    return all(
        year_step(one.train) == 1
        and one.train.sizes["year"] >= 10
        and one.train.sizes["age"] > 1
        and bool(one.train.notnull().all())
        for one in flows
    )


def migration_flows(
    country: Country, fit_from: int | None = None, fit_until: int | None = None
) -> tuple[str, ...]:
    """Emigration and immigration if `has_gross_flows`, and otherwise net migration."""
    return GROSS if has_gross_flows(country, fit_from, fit_until) else ("net-migration",)


def on_thesis_grid(country: Country, component: str, first: int, last: int) -> xr.DataArray:
    """A component from ``first`` on: rates by five years of age and time, migration by year.

    Mortality ends at 99 and migration has the open group 75+, where the data have such ages. The
    source, the ages and the periods are those that suit the window, so later years change nothing.
    """
    ages: dict[str, Any] = {"step": 5, "period": None if component in RATES else 1}
    window = country.component(component, years=(first, last), **ages)
    top = int(window.age[-1])
    if component == "mortality" and _reaches_99(country, first, last):
        ages["max_age"] = 99
    elif np.isinf(window.age_width[-1]) and component != "fertility":
        gross = component != "mortality" and "basis" not in window.attrs
        ages["open_age"] = min(top, 75) if gross else top
    window = country.component(component, years=(first, last), **ages)
    start, width = int(window.year[0]), int(window.year_width[0])
    by_year: dict[str, Any] = {**ages, "period": 1}
    yearly = country.component(component, years=(start, None), **by_year)
    # Reach as far beyond the window as the same source goes without a gap.
    for end in reversed(range(last_year(window) + width, last_year(yearly) + 1, width)):
        mid_year = window.attrs.get("date") == "mid-year"
        whole = country.component(component, years=(start, end + mid_year), **ages)
        if _origin(whole) == _origin(window) and np.unique(np.diff(whole.year)).size <= 1:
            return whole
    return window


def _reaches_99(country: Country, first: int, last: int) -> bool:
    """Whether the mortality of these years has a group 95–99 with people at risk throughout."""
    try:
        rates = country.mortality(years=(first, last), step=5, max_age=99)
    except InputError:
        return False
    return bool(rates.age[-1] == 95 and rates.age_width[-1] == 5 and (rates[..., -1, :] > 0).all())


def _origin(data: xr.DataArray) -> tuple[object, ...]:
    return data.attrs["publisher"], data.attrs.get("basis"), int(data.year[0]), *data.age.values


def last_training_year(observed: xr.DataArray, fit_until: int | None, default: int) -> int:
    """The user's last year to fit, or the default if there is none or it leaves nothing to test."""
    if fit_until is None:
        return default
    if fit_until < years_seen(observed)[-1]:
        return fit_until
    warnings.warn(
        f"The data end in {last_year(observed)}, which leaves no year after {fit_until} to test "
        f"on. The window ends in {default} instead.",
        RepairWarning,
        stacklevel=2,
    )
    return default

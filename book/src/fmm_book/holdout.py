"""The thesis's comparison of methods on one component: fit a window, then score what came after."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.data.windows import default_window, years_seen
from fmm.demography.surface import RATES, last_year, year_step
from fmm.errors import InputError, RepairWarning
from fmm.evaluation.scores import ex_post, mape
from fmm.fuzzy import FuzzyArray, PairedTest, paired_test
from fmm.models.base import Fit, Model, StackedFit
from fmm.models.forecast import Forecast, FuzzyForecast
from fmm.models.fuzzy_lee_carter import FuzzyFit, FuzzyLeeCarter
from fmm.models.methods import model_for
from fmm.models.scale import to_scale

#: The years after the window that the thesis scored, and those that it forecast.
TESTED = {"rates": 15, "migration": 6}
FORECAST = {"rates": 25, "migration": 15}
GROSS = ("emigration", "immigration")


@dataclass(frozen=True, eq=False)
class Comparison:
    """A component on the thesis's grid. A method is a name, such as ``"bayes"``, or a model.

    Attributes
    ----------
    observed : xarray.DataArray
        The fitting window and all later years.
    fit_until, test_until, horizon : int
        The last calendar year that is fitted, scored and forecast.
    """

    observed: xr.DataArray
    fit_until: int
    test_until: int
    horizon: int
    level: float = 0.95
    seed: int = 2019
    _fits: dict[Model, Fit] = field(default_factory=dict, init=False, repr=False)

    @property
    def component(self) -> str:
        return str(self.observed.name)

    @cached_property
    def data(self) -> xr.DataArray:
        """The fitting window."""
        return _until(self.observed, self.fit_until)

    @cached_property
    def held_out(self) -> xr.DataArray:
        """The years to score on. There may be none."""
        return _until(self.observed, self.test_until)[..., self.data.sizes["year"] :]

    @property
    def sexes(self) -> dict[str, dict[str, str]]:
        """Each sex, with the selection that picks it. Fertility is that of women."""
        if "sex" not in self.data.dims:
            return {"female": {}}
        return {sex: {"sex": sex} for sex in self.data.sex.values.tolist()}

    def thesis(self, **options: Any) -> FuzzyLeeCarter:
        """The thesis's model for this component, with some options changed."""
        return replace(FuzzyLeeCarter.thesis(self.component), **options)

    def fit(self, method: str | Model) -> Fit:
        model = model_for(method, self.component) if isinstance(method, str) else method
        if method == "bayes":
            model = replace(cast(Any, model), seed=self.seed)
        if model not in self._fits:
            self._fits[model] = model.fit(self.data)
        return self._fits[model]

    def fuzzy_fits(self, method: str | Model = "thesis") -> dict[str, FuzzyFit]:
        """A fuzzy method's fit to each sex."""
        fit = self.fit(method)
        parts = fit.parts if isinstance(fit, StackedFit) else (fit,)
        return dict(zip(self.sexes, cast(tuple[FuzzyFit, ...], parts), strict=True))

    def forecast(self, method: str | Model) -> Forecast:
        return self.fit(method).forecast(self.horizon, seed=self.seed)

    def in_sample(self, method: str | Model) -> Forecast:
        """The fitted values with their intervals. BMM's are those of ``a + b·k``, with no noise."""
        if method == "bayes":
            return cast(Any, self.fit(method)).in_sample_mean
        return self.by_sex([fit.in_sample for fit in self.fuzzy_fits(method).values()])

    def by_sex(self, parts: list[Any]) -> Forecast:
        """One fuzzy forecast from one for each sex."""
        if "sex" not in self.data.dims:
            return parts[0]
        return FuzzyForecast._concat(parts, self.data.sex)

    def fit_errors(self, methods: dict[str, str | Model]) -> pd.DataFrame:
        """The MAPE in the window, by sex and method. On net migration, the mean absolute error."""
        error = _mean_error if self.component == "net-migration" else mape
        return pd.DataFrame(
            {
                label: {
                    sex: error(self.data.sel(pick), self.fit(method).fitted.sel(pick))
                    for sex, pick in self.sexes.items()
                }
                for label, method in methods.items()
            }
        ).rename_axis("sex")

    def scores(self, forecasts: dict[str, Forecast]) -> pd.DataFrame:
        """``mape``, ``error``, ``coverage`` and ``width`` of the held-out years, by sex."""
        rows = {}
        for sex, pick in self.sexes.items():
            for label, forecast in forecasts.items():
                part, outcome = forecast.sel(**pick), self.held_out.sel(pick)
                error = _mean_error(*xr.align(outcome, part.center))
                rows[sex, label] = ex_post(part, outcome, self.level) | {"error": error}
        return pd.DataFrame(rows).T.rename_axis(["sex", "method"])

    def paired_tests(self, method: str | Model = "thesis") -> dict[str, PairedTest]:
        """For each sex, the fitted fuzzy numbers against the observations with their spreads."""
        tests = {}
        for sex, fit in self.fuzzy_fits(method).items():
            values = to_scale(fit.data, fit.model.scale, fit.model.zeros)
            tests[sex] = paired_test(FuzzyArray(values, fit.fuzzified.spread), fit.numbers)
        return tests


def compare(
    country: Country,
    component: str,
    *,
    fit_from: int | None = None,
    fit_until: int | None = None,
    horizon: int | None = None,
    level: float = 0.95,
    seed: int = 2019,
) -> Comparison:
    """Set up the comparison. What is not given follows the thesis, as far as the data allow."""
    first, last = default_window(country, component)
    first, last = fit_from or first, fit_until or last
    if first > last:
        raise InputError(f"The window for {component} starts in {first}, after its end in {last}.")
    observed = on_thesis_grid(country, component, first, last)
    window = observed.isel(year=years_seen(observed) <= last)
    if not window.size:
        raise InputError(f"The window {first}–{last} holds no whole period of {component}.")
    last = last_year(window)
    kind, step = "rates" if component in RATES else "migration", year_step(observed)
    horizon = horizon or last + max(FORECAST[kind], 3 * step)
    test_until = min(last + max(TESTED[kind], 2 * step), horizon)
    return Comparison(observed, last, test_until, horizon, level, seed)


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
        year_step(one.data) == 1
        and one.data.sizes["year"] >= 10
        and one.data.sizes["age"] > 1
        and bool(one.data.notnull().all())
        for one in flows
    )


def migration_flows(country: Country, **options: Any) -> dict[str, Comparison]:
    """Both flows if `has_gross_flows`, and otherwise net migration, with `compare`'s options."""
    gross = has_gross_flows(country, options.get("fit_from"), options.get("fit_until"))
    names = GROSS if gross else ("net-migration",)
    return {name: compare(country, name, **options) for name in names}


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


def _until(data: xr.DataArray, year: int) -> xr.DataArray:
    return data.isel(year=(data.year + data.year_width - 1 <= year).values)


def _mean_error(observed: Any, predicted: Any) -> float:
    return float(np.nanmean(np.abs(np.asarray(observed) - np.asarray(predicted))))

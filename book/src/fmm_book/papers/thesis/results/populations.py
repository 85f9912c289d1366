"""The thesis's population forecasts (section 5.4), and the inputs of its rerun."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.surface import RATES, last_year
from fmm.evaluation.scores import score
from fmm.models.base import Model
from fmm.models.forecast import Forecast, FuzzyForecast, SimulatedForecast
from fmm.projection.model import project
from fmm.projection.result import PopulationForecast, as_cuts
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.windows import compare, migration_flows

#: The thesis's populations have 19 groups, from 0–4 to 90+.
OPEN_AGE = 90


@dataclass(frozen=True, eq=False)
class Populations:
    """A country's components, each fitted to its own window, and its observed populations."""

    components: Mapping[str, Holdout]
    observed: xr.DataArray
    level: float = 0.95
    seed: int = 2019

    def forecast(
        self,
        method: str | Mapping[str, Forecast],
        base: int,
        to: int,
        **options: Any,
    ) -> PopulationForecast:
        """Project the population of ``base`` in five-year steps.

        ``method`` is a name or the components' forecasts. Years inside a component's window take
        its fitted values, as they do in the thesis. The options are those of `project`.
        """
        forecasts = self.forecasts(method, to) if isinstance(method, str) else method
        parts: dict[str, Any] = {name.replace("-", "_"): one for name, one in forecasts.items()}
        start = self.observed.sel(year=[base])
        return project(start, **parts, to=to, step=5, seed=self.seed, **options)

    def forecasts(self, method: str, to: int) -> dict[str, Forecast]:
        """Each component from the start of its window to ``to``: fitted, then forecast."""
        return {name: whole_span(one, method, to) for name, one in self.components.items()}

    def errors(self, forecast: Forecast) -> pd.DataFrame:
        """``mape``, ``coverage`` and ``width`` over the age groups, by year and sex."""
        shared = self.observed.sel(year=np.intersect1d(forecast.center.year, self.observed.year))
        scores = score(forecast, shared, level=self.level, by=["year", "sex"])
        return scores.droplevel("method").drop(columns="mae")

    def totals(self, total: Forecast) -> pd.DataFrame:
        """A total's ``lower``, ``center`` and ``upper`` by year, with the ``observed`` one."""
        frame = total.to_frame(self.level).set_index("year")
        return frame.assign(observed=self.observed.sum(["sex", "age"]).to_series())


def training_sets(
    country: Country, fit_from: int | None = None, fit_until: int | None = None
) -> dict[str, xr.DataArray]:
    """Each component of the population, in the years that its own chapter fits."""
    flows = migration_flows(country, fit_from, fit_until) if country.has("net-migration") else ()
    return {
        name: compare(country, name, fit_from=fit_from, fit_until=fit_until).train
        for name in (*RATES, *flows)
    }


def observed_and_years(
    country: Country, training: Mapping[str, xr.DataArray], horizon: int | None = None
) -> tuple[xr.DataArray, int, int]:
    """The observed populations in five-year age groups, and the years to project from and to.

    The populations begin 20 years before the last training set ends. The projection starts from the
    first of them that no training set reaches past, in a round year if possible. It takes whole
    steps of five years: three by default, or as many as reach ``horizon``.
    """
    end = max(map(last_year, training.values()))
    options: dict[str, Any] = {"years": (end - 20, None), "step": 5, "period": 1}
    top = int(country.population(**options).age[-1])
    observed = country.population(**options, open_age=min(top, OPEN_AGE))
    years = observed.year.values
    later = years[years >= end]
    later = later[later % 5 == 0] if (later[:2] % 5 == 0).any() else later
    start = int(later[0] if later.size else years[-1])
    to = horizon or max(start + 15, end + 1)
    return observed, start, to + (start - to) % 5


def whole_span(holdout: Holdout, method: str | Model, to: int) -> Forecast:
    """A component's fitted values, followed by its forecast."""
    reaching = holdout.fit(method).forecast(max(to, holdout.fit_until + 1), seed=holdout.seed)
    return followed_by(holdout.in_sample(method), reaching, holdout.train.attrs)


def followed_by(first: Forecast, second: Forecast, attrs: Mapping[Any, Any]) -> Forecast:
    """Two forecasts of one kind, for years that follow one another, as one."""

    def joined(part: str) -> xr.DataArray:
        arrays = [
            getattr(one, part).drop_vars("exposure", errors="ignore") for one in (first, second)
        ]
        return xr.concat(arrays, "year").assign_attrs(attrs)

    if isinstance(second, FuzzyForecast):
        return replace(second, lower=joined("lower"), upper=joined("upper"))
    return SimulatedForecast(joined("draws"))


def stepwise(parts: Sequence[PopulationForecast]) -> FuzzyForecast:
    """The intervals of several projections, which cover successive years, as one forecast."""
    cuts = [as_cuts(part.population, np.array([0.05, 1.0])) for part in parts]
    lower, upper = (
        xr.concat([getattr(c, end) for c in cuts], "year") for end in ("lower", "upper")
    )
    return FuzzyForecast(lower, upper)

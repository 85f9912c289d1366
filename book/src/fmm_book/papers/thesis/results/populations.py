"""The thesis's population forecasts (section 5.4), from the comparisons of the components."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.indicators import age_shares
from fmm.demography.surface import RATES
from fmm.evaluation.scores import score
from fmm.models.base import Model
from fmm.models.forecast import Forecast, FuzzyForecast, SimulatedForecast
from fmm.projection import PopulationForecast, project
from fmm.projection.result import as_cuts
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.windows import compare, migration_flows

#: The thesis's populations have 19 groups, from 0–4 to 90+.
OPEN_AGE = 90


@dataclass(frozen=True, eq=False)
class Populations:
    """A country's components, each fitted to its own window, and its observed populations."""

    components: Mapping[str, Holdout]
    observed: xr.DataArray
    horizon: int
    level: float = 0.95
    seed: int = 2019

    @cached_property
    def base_year(self) -> int:
        """The first observed year, a round one if possible, that no fitting window reaches past."""
        years, end = self.observed.year.values, max(c.fit_until for c in self.components.values())
        later = years[years >= end]
        later = later[later % 5 == 0] if (later[:2] % 5 == 0).any() else later
        return int(later[0] if later.size else years[-1])

    def forecast(
        self,
        method: str | Mapping[str, Forecast],
        base: int | None = None,
        to: int | None = None,
        **options: Any,
    ) -> PopulationForecast:
        """Project the population of ``base`` in five-year steps.

        ``method`` is a name or the components' forecasts. Years inside a component's window take
        its fitted values, as they do in the thesis. The options are those of `project`.
        """
        to = to or self.horizon
        forecasts = self.forecasts(method, to) if isinstance(method, str) else method
        parts: dict[str, Any] = {name.replace("-", "_"): one for name, one in forecasts.items()}
        start = self.observed.sel(year=[base or self.base_year])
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

    def widths(self, totals: Mapping[str, Forecast]) -> pd.DataFrame:
        """The width of each total's interval, by year."""
        frames = {label: self.totals(total) for label, total in totals.items()}
        return pd.DataFrame({label: one.upper - one.lower for label, one in frames.items()})


def populations(
    country: Country,
    *,
    fit_from: int | None = None,
    fit_until: int | None = None,
    horizon: int | None = None,
    level: float = 0.95,
    seed: int = 2019,
) -> Populations:
    """Set up the components and the observed populations. The options are those of `compare`."""
    options: dict[str, Any] = {"fit_from": fit_from, "fit_until": fit_until, "level": level}
    components = {name: compare(country, name, **options, seed=seed) for name in RATES}
    if country.has("net-migration"):
        components |= migration_flows(country, **options, seed=seed)
    end = max(one.fit_until for one in components.values())
    observed = _observed(country, end - 20)
    made = Populations(components, observed, 0, level, seed)
    return replace(made, horizon=horizon or made.base_year + 15)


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


def shares(populations: Mapping[str, xr.DataArray], years: Sequence[int]) -> pd.DataFrame:
    """The per cent of young, working and old ages in each population that has these years."""
    frames = {
        label: age_shares(one).reset_coords(drop=True).to_dataframe()
        for label, one in populations.items()
    }
    table = pd.concat(frames, names=["source"]).swaplevel()
    return table[table.index.get_level_values("year").isin(years)].sort_index(
        level=0, sort_remaining=False
    )


def _observed(country: Country, first: int) -> xr.DataArray:
    """The populations from ``first`` on, in five-year groups."""
    options: dict[str, Any] = {"step": 5, "period": 1}
    top = int(country.population(years=(first, None), **options).age[-1])
    options["open_age"] = min(top, OPEN_AGE)
    return country.population(years=(first, None), **options)

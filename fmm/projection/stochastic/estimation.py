"""Estimate the assumptions that the user left out, and record where each came from."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import xarray as xr

from fmm.data.country import Country
from fmm.data.shaping import FEWEST_YEARS, FIRST_YEAR
from fmm.demography.grid import Grid, by_sex
from fmm.demography.indicators import total_fertility
from fmm.demography.lifetable import person_years, survival_ratios
from fmm.demography.surface import SEXES, last_year, midpoints, year_labels, year_span
from fmm.errors import InputError, MissingDataError, issue_note
from fmm.projection.countries import latest_population
from fmm.projection.stochastic import history, schedules
from fmm.projection.stochastic.assumptions import (
    Fertility,
    JumpOff,
    Migration,
    Mortality,
    by_age,
    is_by_sex,
    is_number,
)
from fmm.projection.stochastic.history import RECENT_YEARS, PastErrors
from fmm.projection.stochastic.schedules import mean_age, shift_to_mean_age

#: The years to an ultimate value: the paper's 50, but 10 for migration, whose swings are short.
YEARS_TO_ULTIMATE, MIGRATION_YEARS_TO_ULTIMATE = 50, 10
#: The error parameters where the history is too short to estimate them. The scales are the paper's.
DEFAULT_ERRORS = {
    "fertility": {"scale": 0.06, "kappa": 0.0, "age_correlation": 0.95},
    "mortality": {"scale": 0.033, "kappa": 0.05, "age_correlation": 0.95, "sex_correlation": 0.85},
    "migration": {"kappa": 0.0, "sex_correlation": 0.9},
}
#: The scale of migration for a short history, as a share of the population.
MIGRATION_SCALE = 0.0002

Estimate = tuple[Any, str, str]  # a value, "estimated" or "declared", and how


class Estimation:
    """Completes one section after another. The data are read only for what is missing."""

    def __init__(self, country: Country | None, start: JumpOff, fit_from: int | None) -> None:
        self.country, self.start, self.fit_from = country, start, fit_from
        self.ages = np.arange(start.highest_age + 1)
        self.origins: dict[str, tuple[str, str]] = {}
        self._used: list[xr.DataArray] = []
        self._series = cache(self._read)
        self.year, self.date = start.year or 0, start.date or "january"
        if start.counts is None:
            self.year, self.date = int(self._base.year), self._base.attrs["date"]

    @property
    def sources(self) -> tuple[str, ...]:
        """The provenance of the data used: the longest window of each publisher's measure."""
        longest: dict[tuple[object, str], xr.DataArray] = {}
        for data in self._used:
            key = data.name, data.attrs["publisher"]
            if key not in longest or data.year[0] < longest[key].year[0]:
                longest[key] = data
        return tuple(data.attrs["source"] for data in longest.values())

    def jump_off(self) -> JumpOff:
        """The population by sex and single age."""

        def counts() -> Estimate:
            top = max(int(self._base.age[-1]), 100, self.ages[-1])
            stationary = np.ones((2, top + 1))
            if self._base.age[-1] < self.ages[-1]:
                stationary = person_years(self._death_rates, np.ones(self._death_rates.shape[-1]))
            single = schedules.population_counts(self._base, stationary)
            basis = f"the population of {self.year} ({self.date})"
            return schedules.with_open_age(single, self.ages[-1]), "estimated", basis

        self.people = by_age(
            self._given_or_estimated("jump_off.counts", self.start.counts, counts), self.ages
        )
        return replace(self.start, counts=self.people, year=self.year, date=self.date)

    def fertility(self, given: Fertility) -> Fertility:
        """The fertility assumptions, completed: initial rates, ultimate values and errors."""
        ages = np.arange(given.ages[0], given.ages[1] + 1)

        def latest() -> Estimate:
            data = self._series("fertility", RECENT_YEARS)
            rates = schedules.birth_rates(data.isel(year=-1), *given.ages)
            return rates, "estimated", f"the rates of {year_labels(data)[-1]}"

        rates = by_age(
            self._given_or_estimated("fertility.initial", given.initial, latest), ages, sexes=False
        )
        if not rates.any():
            raise InputError("fertility.initial has no births at any age.")
        ultimate, years, basis = float(rates.sum()), None, "held at its initial value"
        if given.total is None and given.initial is None:
            data = self._series("fertility", RECENT_YEARS)
            ultimate, years = history.ultimate_fertility(
                data.year.values, total_fertility(data).values
            )
            basis = "its recent fall goes on to replacement" if years else basis
        pace = (years, "estimated", "at the recent pace") if years else _default(YEARS_TO_ULTIMATE)
        age = mean_age(rates, ages), "estimated", "held at its initial value"
        found = {"total": (ultimate, "estimated", basis), "total_years": pace}
        values = self._complete("fertility", given, found | {"mean_age": age})
        values |= self._complete(
            "fertility", given, {"mean_age_years": _default(YEARS_TO_ULTIMATE)}
        )
        shift_to_mean_age(rates, ages, values["mean_age"])
        values |= self._error_parameters("fertility", given)
        values["scale"] = by_age(values["scale"], ages, sexes=False)
        return replace(given, initial=rates, **values)

    def mortality(self, given: Mortality) -> Mortality:
        """The mortality assumptions, completed: rates at the jump-off, decline and errors."""

        def recent_decline() -> Estimate:
            data = by_sex(self._series("mortality", 2 * RECENT_YEARS, step=5))
            if data.sizes["year"] < 2:
                raise MissingDataError("An estimate needs death rates of two years or more.")
            grouped = history.decline(data.year.values, history.log_rates(data))
            padded = np.pad(grouped, [(0, 0), (1, 1)], mode="edge")
            smooth = (padded[:, :-2] + 2 * grouped + padded[:, 2:]) / 4
            single = np.stack([np.interp(self.ages, midpoints(data), row) for row in smooth])
            window = year_span(data.isel(year=history.recent(data.year.values)))
            return single, "estimated", f"the trend of {window}, smoothed over age"

        decline = by_age(
            self._given_or_estimated("mortality.decline", given.decline, recent_decline), self.ages
        )

        def latest() -> Estimate:
            data, rates = self._series("mortality", RECENT_YEARS), self._death_rates
            lived = schedules.with_open_age(
                person_years(rates, np.ones(rates.shape[-1])), self.ages[-1]
            )
            survival = survival_ratios(lived)[:, :-1]
            # From the middle of the last observed period to that of the year before the jump-off.
            gap = self.year - 0.5 * (self.date == "january") - (last_year(data) + 1)
            gap += float(data.year_width[-1]) / 2
            projective = 2 * (1 - survival) / (1 + survival) * np.exp(-decline * gap)
            basis = f"the rates of {year_labels(data)[-1]}" + ", moved to the jump-off" * (gap != 0)
            return np.clip(projective, 0, 2), "estimated", basis

        values = {"initial": self._given_or_estimated("mortality.initial", given.initial, latest)}
        same = decline, "estimated", "the initial decline goes on"
        values |= self._complete(
            "mortality", given, {"ultimate_decline": same, "years": _default(YEARS_TO_ULTIMATE)}
        )
        values |= self._error_parameters("mortality", given)
        for key in ("initial", "ultimate_decline", "scale"):
            values[key] = by_age(values[key], self.ages)
        return replace(given, decline=decline, **values)

    def migration(self, given: Migration) -> Migration:
        """The migration assumptions, completed: net migrants by sex and age, and errors."""
        mean = self._mean_migrants
        initial = self._given_or_estimated("migration.initial", given.initial, lambda: mean(5))
        initial = self._distribute_migrants(initial, 5)
        held = initial, "estimated", "held at its initial value"
        ultimate = self._given_or_estimated(
            "migration.ultimate",
            given.ultimate,
            lambda: mean(RECENT_YEARS) if given.initial is None else held,
        )
        fixed = {"years": _default(MIGRATION_YEARS_TO_ULTIMATE), "age_correlation": _default(1.0)}
        values = self._complete("migration", given, fixed)
        values |= self._error_parameters("migration", given)
        values["scale"] = self._distribute_migrants(values["scale"])
        ultimate = self._distribute_migrants(ultimate, RECENT_YEARS)
        return replace(given, initial=initial, ultimate=ultimate, **values)

    def _mean_migrants(self, span: int) -> Estimate:
        if self._flows is None:
            return np.zeros_like(self.people), "declared", "none, for want of data"
        end, flows = last_year(self._migrants()), self._flows[-span:]
        return flows.mean(axis=0), "estimated", f"the mean of {end + 1 - len(flows)}–{end}"

    def _error_parameters(self, name: str, given: Any) -> dict:
        defaults = DEFAULT_ERRORS[name]
        if name == "migration":
            defaults = {"scale": MIGRATION_SCALE * float(self.people.sum())} | defaults
        wanted = self.country is not None and any(getattr(given, key) is None for key in defaults)
        past = self._past_errors(name) if wanted else None
        found = {key: (v, "declared", "too short a history") for key, v in defaults.items()}
        if past is not None:
            # Past errors of migration are each sex's, and its scale is that of both together.
            sexes = 2 if name == "migration" else 1
            scale = None if given.scale is None else self._scale_as_number(name, given) / sexes
            basis = f"past errors, {min(past.errors)}–{max(past.errors)} years ahead"
            estimates = {"scale": sexes * past.scale(given.kappa), "kappa": past.kappa(scale)}
            estimates |= {key: getattr(past, key)() for key in defaults if key not in estimates}
            found = {key: (value, "estimated", basis) for key, value in estimates.items()}
        return self._complete(name, given, found)

    def _scale_as_number(self, name: str, given: Any) -> float:
        """The scale that the user gave, summed over ages for migration and averaged for rates."""
        if name == "migration":
            return float(self._distribute_migrants(given.scale).sum())
        ages = np.arange(given.ages[0], given.ages[1] + 1) if name == "fertility" else self.ages
        return float(by_age(given.scale, ages).mean())

    def _distribute_migrants(self, value: Any, span: int = 0) -> np.ndarray:
        """Migrants by sex and age. A total is met where most people move.

        With a ``span``, it is met by adjusting the mean migrants of that many recent years.
        """
        result = by_age(value, self.ages)
        totals = [(slice(None), value)]
        if is_by_sex(value):
            totals = [(slice(at, at + 1), value[sex]) for at, sex in enumerate(SEXES)]
        for rows, total in totals:
            if is_number(total) and total == 0:
                result[rows] = 0
            elif is_number(total):
                moves = self.people if self._flows is None else np.abs(self._flows).mean(axis=0)
                usual = self._mean_migrants(span)[0] if span else np.zeros_like(self.people)
                moves, usual = moves[rows] + 1e-12, usual[rows]
                result[rows] = usual + (total - usual.sum()) * moves / moves.sum()
        return result

    def _complete(self, name: str, given: Any, found: dict[str, Estimate]) -> dict[str, Any]:
        return {
            key: self._given_or_estimated(f"{name}.{key}", getattr(given, key), lambda one=one: one)  # type: ignore[misc]
            for key, one in found.items()
        }

    def _given_or_estimated(self, key: str, given: Any, find: Callable[[], Estimate]) -> Any:
        try:
            value, *origin = (given, "given", "") if given is not None else find()
        except MissingDataError as error:
            raise MissingDataError(f"{key} is not given. {error}") from error
        self.origins[key] = (origin[0], origin[1])
        return value

    def _require_country(self) -> Country:
        if self.country is None:
            raise MissingDataError("Give every initial value, or a country to take them from.")
        return self.country

    def _read(self, name: str, span: int | None = None, step: int | None = None) -> xr.DataArray:
        """A series up to the jump-off: its last ``span`` years if there are any, or its history."""
        known = self._require_country().until(self.year - (self.date == "january"))
        first = self.fit_from or min(FIRST_YEAR, self.year - FEWEST_YEARS)
        if span and known.has(name, years=(max(first, self.year - span - 1), None)):
            first = max(first, self.year - span - 1)
        data = known.component(name, years=(first, None), step=step, period=1)
        if span is None or step is None:  # the trend's own window is in its origin
            self._used.append(data)
        return data

    def _past_errors(self, name: str) -> PastErrors | None:
        if name == "migration":
            return None if self._flows is None else history.migration_errors(self._migrants())
        if not self._require_country().has(name):
            return None
        if name == "fertility":
            return history.fertility_errors(self._series(name, step=5))
        return history.mortality_errors(by_sex(self._series(name, step=5)))

    def _migrants(self) -> xr.DataArray:
        return by_sex(self._series("net-migration"))

    @cached_property
    def _base(self) -> xr.DataArray:
        base = by_sex(latest_population(self._require_country()))
        self._used.append(base)
        return base.isel(year=0)

    @cached_property
    def _death_rates(self) -> np.ndarray:
        latest = by_sex(self._series("mortality", RECENT_YEARS)).isel(year=-1)
        return schedules.death_rates(latest, max(100, self.ages[-1]))

    @cached_property
    def _flows(self) -> np.ndarray | None:
        """The net migrants of each recent year, by sex and by single age at the year's end."""
        if self.country is None:
            return None
        try:
            data = self._migrants()
        except InputError:
            data = None
        if data is None or data.sizes["age"] < 2 or data.isnull().any():
            issue_note("The data hold no net migration by sex and age, so none is estimated.")
            return None
        if data.age_width.values[:-1].max() > 1:
            issue_note("Net migration has grouped ages, and is taken as even within each group.")
        end = last_year(data) + 1
        years = np.arange(max(end - RECENT_YEARS, int(data.year[0])), end)
        return Grid(1, years, self.people.sum(axis=0)).migration(data)


def _default(value: float) -> Estimate:
    return value, "declared", "the default"

"""The thesis's own inputs and choices: Finland, its windows, and the index models that it names."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import xarray as xr

from fmm.data.country import Country, load
from fmm.demography.surface import RATES
from fmm.errors import MissingDataError
from fmm.models.forecast import Forecast, FuzzyForecast
from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter
from fmm.projection.result import PopulationForecast
from fmm_book.ledger import printed_values
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.results.populations import OPEN_AGE, Populations, followed_by, stepwise
from fmm_book.papers.thesis.windows import GROSS, compare
from fmm_book.windows import THESIS_MIGRATION, THESIS_RATES

FETCH = "fmm data fetch FIN --source hmd --source hfd --source eurostat"
#: Each of these populations is projected one step, and the last on to 2025.
BASES, HORIZON = (1990, 1995, 2000, 2005), 2025


@dataclass(frozen=True, eq=False)
class Finland:
    """The thesis's series. Asking for one that is not at hand raises MissingDataError."""

    country: Country
    seed: int = 2019

    @classmethod
    def load(cls, data: Sequence[Path], seed: int = 2019) -> "Finland":
        return cls(load("FIN", list(data)), seed)

    def require_all(self) -> "Finland":
        """Raise MissingDataError now unless every input is at hand."""
        _ = self.components, self.census
        return self

    def _compare(self, name: str) -> Holdout:
        first, last = THESIS_RATES if name in RATES else THESIS_MIGRATION
        if not self.country.has(name, years=(first, first)):
            raise MissingDataError(f"Needs Finland's {name} from {first}: `{FETCH}`.")
        return compare(self.country, name, fit_from=first, fit_until=last, seed=self.seed)

    @cached_property
    def mortality(self) -> Holdout:
        return self._compare("mortality")

    @cached_property
    def fertility(self) -> Holdout:
        return self._compare("fertility")

    @cached_property
    def flows(self) -> dict[str, Holdout]:
        return {name: self._compare(name) for name in GROSS}

    @property
    def components(self) -> dict[str, Holdout]:
        return {"mortality": self.mortality, "fertility": self.fertility, **self.flows}

    @cached_property
    def census(self) -> xr.DataArray:
        """The population on 1 January of 1940 to 2015, by single ages."""
        if not self.country.has("population", years=(1940, 1940)):
            raise MissingDataError(f"Needs Finland's population from 1940: `{FETCH}`.")
        return self.country.population(years=(1940, 2015), open_age=100)

    @cached_property
    def populations(self) -> Populations:
        years = int(self.census.year[0]), int(self.census.year[-1])
        observed = self.country.population(years=years, step=5, open_age=OPEN_AGE)
        return Populations(
            self.components, observed.sel(year=slice(BASES[0], None)), seed=self.seed
        )

    def replay(self, method: str, **options: str) -> list[PopulationForecast]:
        """The projections behind Tables 5.19 to 5.21, as far as their widths reveal them.

        Method ``thesis`` takes the printed index models.
        """
        if method == "thesis":
            forecasts = {
                name: followed_by(
                    one.in_sample("thesis"), as_printed(one, HORIZON), one.train.attrs
                )
                for name, one in self.components.items()
            }
        else:
            forecasts = self.populations.forecasts(method, HORIZON)
        ends = (*BASES[1:], HORIZON)
        return [
            self.populations.forecast(forecasts, base, to, **options)
            for base, to in zip(BASES, ends, strict=True)
        ]

    @cached_property
    def replayed(self) -> dict[str, FuzzyForecast]:
        """Both methods' populations of 1995 to 2025, with the survival ratios of equation 4.33."""
        return {m: stepwise(self.replay(m, survival="thesis")) for m in ("thesis", "bayes")}


def series_name(holdout: Holdout, sex: str) -> str:
    """A series as the printed tables name it."""
    return "fertility" if holdout.component == "fertility" else f"{holdout.component}, {sex}"


def printed_model(holdout: Holdout, sex: str) -> FuzzyLeeCarter:
    """The thesis's method with the index models that it reports for this series."""
    table = "Text" if holdout.component in RATES else "5.15"
    choices = printed_values("thesis", table)
    own = choices[choices.index.str.startswith(f"{series_name(holdout, sex)}, ")].tolist()
    return holdout.thesis(index=own[0], spread_index=own[1], cluster_index=tuple(own[2:]))


def as_printed(holdout: Holdout, to: int | None = None) -> Forecast:
    """The forecast of each sex by its printed index models."""
    fits = (
        printed_model(holdout, sex).fit(holdout.train.sel(pick))
        for sex, pick in holdout.sexes.items()
    )
    to = to or holdout.horizon
    return holdout.by_sex([fit.forecast(to, seed=holdout.seed) for fit in fits])

"""The fitted terms, and the way from them to fuzzy values of the future (section 4.3.3)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fmm.demography.surface import with_years
from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit
from fmm.models.forecast import FuzzyForecast
from fmm.models.fuzzy_lee_carter.estimation import FuzzyTerm, combined
from fmm.models.index.model import Extrapolator, IndexModel

if TYPE_CHECKING:
    from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter

Index = str | Extrapolator


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FuzzyFit(Fit):
    """A fitted `FuzzyLeeCarter`, which names its ``parameters``."""

    model: FuzzyLeeCarter
    profile: FuzzyTerm
    clusters: tuple[FuzzyTerm, ...]

    @property
    def numbers(self) -> FuzzyArray:
        """The fitted fuzzy numbers, on the model's scale."""
        return combined(self.profile.numbers, [term.numbers for term in self.clusters])

    @property
    def fuzzified(self) -> FuzzyArray:
        """The fuzzified observations to which the model was fitted, on the model's scale."""
        targets = [term.fuzzification.numbers for term in self.clusters]
        return combined(self.profile.fuzzification.numbers, targets)

    @property
    def in_sample(self) -> FuzzyForecast:
        """The fitted values with their α-cuts, in the shape of a forecast."""
        return FuzzyForecast.triangular(self.numbers, self.data, self.model.scale)

    def index_choices(self) -> pd.DataFrame:
        """The model that forecasts each index and each spread, and its probability (Table 5.15)."""
        rows = {}
        for number, (term, index) in enumerate(self._terms_with_models()):
            names = ("k", "delta") if number == 0 else (f"r{number}", f"tau{number}")
            series = (term.parameters.k, term.parameters.delta)
            models = (index, _extrapolator(self.model.spread_index))
            for name, values, model in zip(names, series, models, strict=True):
                if not isinstance(model, IndexModel):
                    rows[name] = (type(model).__name__, np.nan)
                elif np.ptp(values) == 0:
                    rows[name] = ("constant", np.nan)
                else:
                    summary = model.fit(values / self._index_unit()).summary()["value"]
                    rows[name] = (summary["chosen"], summary["probability"])
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["model", "probability"])
        return table.rename_axis("series")

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> FuzzyForecast:
        """Forecast each term's index and the index's spread, and add up the terms."""
        unit, spreads = self._index_unit(), _extrapolator(self.model.spread_index)
        values = []
        for term, index in self._terms_with_models():
            k = unit * index.extrapolate(term.parameters.k / unit, years.size, rng)
            delta = unit * spreads.extrapolate(term.parameters.delta / unit, years.size, rng)
            values.append(term.at(k, np.maximum(delta, 0)))
        numbers = combined(values[0], values[1:])
        if self.model.start == "observed":
            numbers = numbers + self.residuals.values[:, -1:]
        return FuzzyForecast.triangular(
            numbers, with_years(self.data, numbers.center, years), self.model.scale
        )

    def _terms_with_models(self) -> list[tuple[FuzzyTerm, Extrapolator]]:
        given = self.model.cluster_index
        by_class = given if isinstance(given, tuple) else (given,) * len(self.clusters)
        if self.clusters and len(by_class) != len(self.clusters):
            raise InputError(
                f"cluster_index names {len(by_class)} models for {len(self.clusters)} classes."
            )
        pairs = [(self.profile, self.model.index), *zip(self.clusters, by_class, strict=False)]
        return [(term, _extrapolator(index)) for term, index in pairs]

    def _index_unit(self) -> float:
        """The divisor that puts the index on the scale of its priors, meant for logarithms.

        Counts have no scale of their own, so their index is measured in its standard deviations.
        """
        return 1.0 if self.model.scale == "log" else float(self.profile.parameters.k.std()) or 1.0

    def _facts(self) -> dict[str, Any]:
        facts = {"mean spread": self.numbers.spread.mean()}
        return facts | ({"classes": len(self.clusters)} if self.clusters else {})


def _extrapolator(index: Index) -> Extrapolator:
    return IndexModel(choice=index) if isinstance(index, str) else index

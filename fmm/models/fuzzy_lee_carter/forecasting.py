"""From the fitted terms to fuzzy values of the future (section 4.3.3)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fmm.demography.surface import with_years
from fmm.errors import InputError
from fmm.models.forecast import FuzzyForecast
from fmm.models.fuzzy_lee_carter.levels import FuzzyTerm, combined
from fmm.models.index.model import Extrapolator, IndexModel

if TYPE_CHECKING:
    from fmm.models.fuzzy_lee_carter.model import FuzzyFit

Index = str | Extrapolator


def forecast(fit: FuzzyFit, years: np.ndarray, rng: np.random.Generator) -> FuzzyForecast:
    """Forecast each term's index and the index's spread, and add up the terms."""
    unit, spreads = _index_unit(fit), _extrapolator(fit.model.spread_index)
    values = []
    for term, index in _terms_with_models(fit):
        k = unit * index.extrapolate(term.parameters.k / unit, years.size, rng)
        delta = unit * spreads.extrapolate(term.parameters.delta / unit, years.size, rng)
        values.append(term.at(k, np.maximum(delta, 0)))
    numbers = combined(values[0], values[1:])
    if fit.model.start == "observed":
        numbers = numbers + fit.residuals.values[:, -1:]
    return FuzzyForecast.triangular(
        numbers, with_years(fit.data, numbers.center, years), fit.model.scale
    )


def index_choices(fit: FuzzyFit) -> pd.DataFrame:
    """The model that forecasts each series, with its posterior probability."""
    rows = {}
    for number, (term, index) in enumerate(_terms_with_models(fit)):
        names = ("k", "delta") if number == 0 else (f"r{number}", f"tau{number}")
        series = (term.parameters.k, term.parameters.delta)
        models = (index, _extrapolator(fit.model.spread_index))
        for name, values, model in zip(names, series, models, strict=True):
            if not isinstance(model, IndexModel):
                rows[name] = (type(model).__name__, np.nan)
            elif np.ptp(values) == 0:
                rows[name] = ("constant", np.nan)
            else:
                summary = model.fit(values / _index_unit(fit)).summary()["value"]
                rows[name] = (summary["chosen"], summary["probability"])
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["model", "probability"])
    return table.rename_axis("series")


def _terms_with_models(fit: FuzzyFit) -> list[tuple[FuzzyTerm, Extrapolator]]:
    given = fit.model.cluster_index
    by_class = given if isinstance(given, tuple) else (given,) * len(fit.clusters)
    if fit.clusters and len(by_class) != len(fit.clusters):
        raise InputError(
            f"cluster_index names {len(by_class)} models for {len(fit.clusters)} classes."
        )
    pairs = [(fit.profile, fit.model.index), *zip(fit.clusters, by_class, strict=False)]
    return [(term, _extrapolator(index)) for term, index in pairs]


def _extrapolator(index: Index) -> Extrapolator:
    return IndexModel(choice=index) if isinstance(index, str) else index


def _index_unit(fit: FuzzyFit) -> float:
    """The divisor that puts the index on the scale of its priors, which are meant for logarithms.

    Counts have no scale of their own, so their index is measured in its own standard deviations.
    """
    return 1.0 if fit.model.scale == "log" else float(fit.profile.parameters.k.std()) or 1.0

"""Choosing among the six index models, and forecasting with the choice (section 4.3.3)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import from_mapping, require_choice
from fmm.demography.surface import with_years
from fmm.errors import InputError
from fmm.models.base import Fit, Model
from fmm.models.forecast import SimulatedForecast
from fmm.models.index.posterior import FORMS, IndexPriors, Posterior


class Extrapolator(Protocol):
    """Whatever can carry an index forward."""

    def extrapolate(self, series: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
        """The point forecasts of the next ``steps`` values."""


@dataclass(frozen=True, kw_only=True)
class IndexModel(Model):
    """Six Bayesian models of one time series, weighed by their marginal likelihoods (4.24–4.30).

    Each is a case of ``k_t = c + d·t + φ·k_(t−1) + ε_t − θ·ε_(t−1)``. M1 is a linear trend, M2 a
    random walk, M3 a random walk with drift, M4 an AR(1), M5 an MA(1) and M6 an ARMA(1,1). The
    fit's ``chosen`` names its model, and its ``evidence()`` is a table of all six.

    Parameters
    ----------
    choice : str
        ``"select"`` takes the most probable model, and ``"average"`` mixes all by their
        probabilities. A name from ``"M1"`` to ``"M6"`` imposes that model.
    priors : dict
        Those that differ from the thesis's, such as ``{"arma_sd": 0.2}``. c and d are normal about
        0 with ``constant_sd`` (100). φ and θ are normal with ``arma_mean`` (0.5) and ``arma_sd``
        (1). The precision of ε is gamma with ``precision_shape`` and ``precision_rate`` (both 0.5),
        which swamps a series of size 0.1. ``models`` holds six weights, for M1 to M6; by default
        they halve with each parameter.
    draws : int
        The number of paths, which come in pairs. The centre is their median, since an
        unrestricted φ lets some explode.

    Examples
    --------
    >>> index = [9.0, 7.4, 4.9, 3.2, 0.8, -1.1, -2.7, -5.2, -6.9, -9.4]
    >>> fit = IndexModel().fit(index)
    >>> fit.chosen
    'M3'
    >>> fit.forecast(to=11).center.values.round(1)
    array([[-11.4, -13.5]])
    """

    choice: str = "select"
    priors: IndexPriors | Mapping[str, Any] = field(default_factory=IndexPriors)
    draws: int = 2000

    def __post_init__(self) -> None:
        require_choice("choice", self.choice, ("select", "average", *FORMS))
        if not isinstance(self.draws, int | np.integer) or self.draws < 2 or self.draws % 2:
            raise InputError(f"draws must be an even number from 2 up, not {self.draws!r}.")
        object.__setattr__(self, "priors", self._priors)

    @property
    def _priors(self) -> IndexPriors:
        return from_mapping(IndexPriors, "priors", self.priors)

    def extrapolate(self, series: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
        """The median forecast of a plain series. A constant series stays as it is."""
        if np.ptp(series) == 0:
            return np.full(steps, series[-1])
        return np.median(self._paths(series, steps, rng), axis=0)

    def _paths(self, series: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
        """Predictive paths of a plain series, as an array of draws by steps."""
        if self.choice in FORMS:
            posteriors, shares = [Posterior(series, FORMS[self.choice], self._priors)], np.ones(1)
        else:
            posteriors, shares = self._weigh(series)
        if self.choice == "select":
            shares = np.eye(shares.size)[shares.argmax()]
        counts = np.diff(np.round(np.cumsum(shares) * (self.draws // 2)), prepend=0).astype(int)
        parts = zip(posteriors, counts, strict=True)
        return np.concatenate([model.paths(steps, pairs, rng) for model, pairs in parts if pairs])

    def _weigh(self, series: np.ndarray) -> tuple[list[Posterior], np.ndarray]:
        """Each model's posterior, and its probability by Bayes's rule (4.30)."""
        posteriors = [Posterior(series, form, self._priors) for form in FORMS.values()]
        with np.errstate(divide="ignore"):
            odds = np.log(self._priors.models) + [model.log_evidence for model in posteriors]
        shares = np.exp(odds - odds.max())
        return posteriors, shares / shares.sum()

    def _fit(self, data: xr.DataArray) -> IndexFit:
        if data.sizes["age"] != 1:
            raise InputError(f"An index is one series, not {data.sizes['age']} age groups.")
        posteriors, shares = self._weigh(data.values[0])
        names = list(FORMS)
        chosen = names.index(self.choice) if self.choice in FORMS else int(shares.argmax())
        by_model = {
            "log_evidence": [model.log_evidence for model in posteriors],
            "prior": np.divide(self._priors.models, sum(self._priors.models)),
            "probability": shares,
        }
        variables = {name: ("model", values) for name, values in by_model.items()}
        fitted = posteriors[chosen].fitted()
        parameters = xr.Dataset({**variables, **posteriors[chosen].means()}, {"model": names})
        return IndexFit._from_arrays(
            self, data, parameters, fitted, data.values - fitted, chosen=names[chosen]
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndexFit(Fit):
    """A series with the evidence for each model. ``chosen`` is the imposed or most probable one."""

    model: IndexModel
    chosen: str

    def evidence(self) -> pd.DataFrame:
        """Each model's log marginal likelihood, and its prior and posterior probability."""
        table = self.parameters[["log_evidence", "prior", "probability"]].to_dataframe()
        return table.assign(form=[form.title for form in FORMS.values()])[["form", *table]]

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        paths = self.model._paths(self.data.values[0], years.size, rng)
        return SimulatedForecast(with_years(self.data, paths[:, None], years))

    def _facts(self) -> dict[str, Any]:
        probability = float(self.parameters.probability.sel(model=self.chosen))
        return {"chosen": self.chosen, "probability": probability}

"""Models of several populations at once: the sexes, or countries along a leading dimension."""

from abc import abstractmethod
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from fmm._options import require_choice
from fmm.demography.surface import describe
from fmm.errors import InputError
from fmm.models.base import Fit, Start, labelled
from fmm.models.factors import rank_one
from fmm.models.forecast import SimulatedForecast
from fmm.models.mortality.declarations import AGE, LEE_CARTER
from fmm.models.mortality.family import Family
from fmm.models.mortality.newton import Term
from fmm.models.mortality.paths import (
    Simulating,
    as_forecast,
    autoregression,
    carried,
    random_walk,
    shocks_like,
)
from fmm.models.scale import Zeros, known_exposure, repair_zeros


@dataclass(frozen=True, kw_only=True)
class _Several(Simulating):
    """A model that makes no sense for one population."""

    joint: ClassVar[bool] = True

    def _check(self, data: xr.DataArray) -> None:
        if prod(data.shape[:-2]) < 2:
            raise InputError(
                f"{describe(data)} is one population, and {type(self).__name__} needs several. "
                "Give both sexes, or countries along a first dimension."
            )
        super()._check(data)


@dataclass(frozen=True, kw_only=True)
class RussolilloGiordanoHaberman(_Several, Family):
    """One age pattern and one index, scaled for each population: ``a_x + b_x k_t I_i`` (2.6).

    The I average one. The populations share a_x, so the level of k carries the gaps between
    them, and k does not sum to zero. The options are those of :class:`Family`.
    """

    def _terms(self, x: np.ndarray) -> list[Term]:
        return [AGE, Term("k", "year", loadings=(("b", "age"), ("I", "population")))]


@dataclass(frozen=True, kw_only=True)
class Debon(_Several, Family):
    """One Lee–Carter surface, shifted for each population: ``a_x + b_x k_t + I_i`` (2.7).

    The I sum to zero. The options are those of :class:`Family`.

    Examples
    --------
    >>> import fmm
    >>> both = np.exp([[-5.0], [-3.0]] + np.outer([0.75, 0.25], [1.0, 0.2, -1.2]))
    >>> rates = fmm.surface([both / 2, both * 2], [60, 70], range(3), sexes=["female", "male"])
    >>> np.exp(Debon().fit(rates).parameters.I.values).round(6)
    array([0.5, 2. ])
    """

    def _terms(self, x: np.ndarray) -> list[Term]:
        return [AGE, LEE_CARTER, Term("I", "population", constraints=1)]


@dataclass(frozen=True, kw_only=True)
class _Linked(_Several):
    """Lee–Carter factors for each population, by least squares, whose indices move together."""

    min_periods: ClassVar[int] = 4

    start: Start = "fitted"
    zeros: Zeros = 0.5

    def _fit(self, data: xr.DataArray) -> "LinkedFit":
        logs = np.log(repair_zeros(data, self.zeros).values).reshape(-1, *data.shape[-2:])
        shared = self._common(data, logs)
        common = np.outer(shared["B"][1], shared["K"][1]) if shared else 0
        a, b, k = map(np.array, zip(*(rank_one(own - common) for own in logs), strict=True))
        fitted = a[..., None] + b[..., None] * k[:, None] + common
        own: dict[str, Any] = {"a": (("age",), a), "b": (("age",), b), "k": (("year",), k)}
        own |= {name: ((), values) for name, values in self._links(data, k).items()}
        estimates = {
            name: (data.dims[:-2] + dims, values.reshape(data.shape[:-2] + values.shape[1:]))
            for name, (dims, values) in own.items()
        }
        parameters = labelled(data, **estimates, **shared)
        return LinkedFit._from_arrays(self, data, parameters, np.exp(fitted), logs - fitted)

    def _common(self, data: xr.DataArray, logs: np.ndarray) -> dict[str, Any]:
        """The factor ``B``, ``K`` that all populations share, if there is one."""
        return {}

    def _links(self, data: xr.DataArray, k: np.ndarray) -> dict[str, np.ndarray]:
        """The coefficients that tie each population's index to the others'."""
        return {}

    @abstractmethod
    def _indices(
        self, data: xr.DataArray, k: np.ndarray, steps: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Paths of the populations' own indices."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LinkedFit(Fit):
    """Each population's ``a``, ``b`` and ``k``, and whatever ties the populations together."""

    model: _Linked

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        ages, periods = self.data.shape[-2:]
        b, k = self.parameters.b.values.reshape(-1, ages, 1), self.parameters.k.values
        k = k.reshape(-1, periods)
        last = np.log(self.fitted.values[..., -1:])
        last += self.residuals.values[..., -1:] * (self.model.start == "observed")
        change = self.model._indices(self.data, k, years.size, rng) - k[:, -1:]
        logs = last.reshape(b.shape) + b * change[:, :, None]
        if "K" in self.parameters:
            common = self.parameters.K.values
            change = random_walk(common[None], years.size, self.model.draws, rng) - common[-1]
            logs += self.parameters.B.values[:, None] * change[:, None]
        return as_forecast(self.data, np.exp(logs), years)


@dataclass(frozen=True, kw_only=True)
class LiLee(_Linked):
    """A common factor and one for each population: ``ln m = a_x + B_x K_t + b_x k_t`` (2.8).

    B and K are Lee–Carter's for the pooled rates, or for the mean log rates where exposures are
    unknown. K is a random walk with drift. Each k is AR(1) about zero, so that the populations'
    forecasts do not drift apart. The data hold both sexes, or countries along a first dimension.

    Parameters
    ----------
    start, zeros, draws
        As in `Model`.

    Examples
    --------
    >>> import fmm
    >>> fit = fmm.LiLee().fit(fmm.load("KEN", data=[]).mortality())
    >>> fit.parameters.K.dims, fit.parameters.k.dims
    (('year',), ('sex', 'year'))
    """

    def _common(self, data: xr.DataArray, logs: np.ndarray) -> dict[str, Any]:
        exposure = known_exposure(data)
        if exposure is None or not (exposure > 0).all():
            pooled = logs.mean(axis=0)
        else:
            pooled = np.log(np.average(np.exp(logs), 0, exposure.reshape(logs.shape)))
        _, loadings, index = rank_one(pooled)
        return {"B": ("age", loadings), "K": ("year", index)}

    def _indices(
        self, data: xr.DataArray, k: np.ndarray, steps: int, rng: np.random.Generator
    ) -> np.ndarray:
        return autoregression(k, steps, self.draws, rng)


@dataclass(frozen=True, kw_only=True)
class _Following(_Linked):
    """One population leads, with a random walk with drift for its index k* (2.10)."""

    leader: str | tuple[str, ...] | None = None

    def _leader(self, data: xr.DataArray) -> int:
        if self.leader is None:
            exposure = known_exposure(data)
            return 0 if exposure is None else int(exposure.sum(axis=(-2, -1)).argmax())
        labels = list(product(*(data[dim].values.tolist() for dim in data.dims[:-2])))
        names = tuple(label[0] if len(label) == 1 else label for label in labels)
        require_choice("leader", self.leader, names)
        return names.index(self.leader)


@dataclass(frozen=True, kw_only=True)
class LiHardy(_Following):
    """Each index is a line in the leader's: ``k_t = α + β k*_t + ε_t`` (2.9), with AR(1) errors.

    Every k sums to zero, so α is zero.

    Parameters
    ----------
    leader : str, optional
        The label of the leading population, or a pair of labels if there are two dimensions. By
        default the largest, or the first where exposures are unknown.
    start, zeros, draws
        As in `Model`.
    """

    def _links(self, data: xr.DataArray, k: np.ndarray) -> dict[str, np.ndarray]:
        return {"beta": np.linalg.lstsq(k[self._leader(data), :, None], k.T)[0][0]}

    def _indices(
        self, data: xr.DataArray, k: np.ndarray, steps: int, rng: np.random.Generator
    ) -> np.ndarray:
        beta, lead = self._links(data, k)["beta"][:, None], k[None, self._leader(data)]
        gaps = autoregression(k - beta * lead, steps, self.draws, rng)
        return beta * random_walk(lead, steps, self.draws, rng) + gaps


@dataclass(frozen=True, kw_only=True)
class Gravity(_Following):
    """Dowd and others' pull towards the leader (2.10–2.11).

    ``Δk_t = φ (k_{t−1} − k*_{t−1}) + μ + C ε*_t + ε_t``, by least squares, where ε* are the
    leader's shocks. φ is held between −1 and 0, so the pull never pushes. The options are those
    of :class:`LiHardy`.
    """

    min_periods: ClassVar[int] = 5

    def _links(self, data: xr.DataArray, k: np.ndarray) -> dict[str, np.ndarray]:
        lead = k[self._leader(data)]
        gaps, changes = (k - lead)[:, :-1], np.diff(k)
        common = np.column_stack([np.ones(lead.size - 1), np.diff(lead) - np.diff(lead).mean()])
        pulls = [
            np.linalg.lstsq(np.column_stack([gap, common]), change)[0][0]
            for gap, change in zip(gaps, changes, strict=True)
        ]
        phi = np.clip(pulls, -1, 0)
        mu, share = np.linalg.lstsq(common, (changes - phi[:, None] * gaps).T)[0]
        return {"phi": phi, "mu": mu, "C": share}

    def _indices(
        self, data: xr.DataArray, k: np.ndarray, steps: int, rng: np.random.Generator
    ) -> np.ndarray:
        phi, mu, share = (values[:, None] for values in self._links(data, k).values())
        lead = k[None, self._leader(data)]
        drift, gaps = np.diff(lead).mean(), k - lead
        errors = np.diff(k) - phi * gaps[:, :-1] - mu - share * (np.diff(lead) - drift)
        future = random_walk(lead, steps, self.draws, rng)
        moves = np.diff(future, prepend=lead[0, -1])
        pushes = mu + share * (moves - drift) + shocks_like(errors, steps, self.draws, rng, lost=3)
        return future + carried(gaps[:, -1], 1 + phi[:, 0], pushes - moves)

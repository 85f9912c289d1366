"""Models of a table of flows by origin and destination, and perhaps by age (section 2.3.2).

A table is an ``xarray.DataArray`` of persons. Its diagonal holds those who stayed, or NaN where
only moves are counted. Terms are named by the initials of their dimensions: ``"OD"`` is the
interaction of origin and destination.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import kl_div

from fmm.errors import ConvergenceError, InputError
from fmm.models.bayes.sampling import Diagnostics

DIMS = {"O": "origin", "D": "destination", "A": "age"}
MAX_SWEEPS = 5000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FlowFit:
    """A model fitted to a table of flows.

    Attributes
    ----------
    model : LogLinear, MultiplicativeComponents or GenerationDistribution
    data, fitted : xarray.DataArray
        The observed and the fitted flows.
    parameters : xarray.Dataset
        The multiplicative effects.
    """

    model: "LogLinear | MultiplicativeComponents | GenerationDistribution"
    data: xr.DataArray
    parameters: xr.Dataset
    fitted: xr.DataArray

    @property
    def residuals(self) -> xr.DataArray:
        """The observed flows less the fitted."""
        return self.data - self.fitted

    def predict(self, *totals: xr.DataArray) -> xr.DataArray:
        """The flows that keep the fitted pattern and add up to new totals (equation 2.68).

        Each total is a margin of the table: departures by origin, say, or with stayers on the
        diagonal, the population by origin and age. A table has no years, so this stands in for
        a forecast.
        """
        for total in totals:
            _require_same_labels(total, self.fitted, "A total")
        sums = [float(total.sum()) for total in totals]
        if sums and not np.allclose(sums, sums[0], rtol=1e-9):
            raise InputError(f"The totals must add up to the same number, not to {sums}.")
        return _rake(self.fitted, totals)[0]

    def summary(self) -> pd.DataFrame:
        """The fit in a few figures."""
        observed, fitted = self.data.values, self.fitted.values
        facts = {
            "model": type(self.model).__name__,
            "cells": int(self.data.count()),
            "deviance": 2 * np.nansum(kl_div(observed, fitted)),
            "misplaced (%)": 50 * np.nansum(np.abs(observed - fitted)) / np.nansum(observed),
        }
        return pd.Series(facts, dtype=object).to_frame("value")

    def __repr__(self) -> str:
        return f"<{type(self.model).__name__} fitted to {int(self.data.count())} flows>"


@dataclass(frozen=True, eq=False, repr=False)
class FlowPatterns:
    """What the reports say of the true flows, by the book's model. Saved files hold this class.

    Attributes
    ----------
    shares : xarray.DataArray
        Draws of each flow's distribution over sex and age, reported or not. NaN from a country to
        itself.
    noise : xarray.DataArray
        Draws of each reporter's standard deviation about the true pattern, on logarithms.
    diagnostics : Diagnostics
    """

    shares: xr.DataArray
    noise: xr.DataArray
    diagnostics: Diagnostics


@dataclass(frozen=True, kw_only=True)
class LogLinear:
    """A Poisson log-linear model, such as ``n = n* τ τᴼ τᴰ τᴬ`` (equations 2.65–2.68).

    Iterative proportional fitting gives the estimates of maximum likelihood. Each effect has a
    geometric mean of 1 along each of its dimensions, and ``T`` is the overall level.

    Parameters
    ----------
    terms : tuple of str, optional
        The highest terms, such as ``("OD", "A")``; ``("ODA",)`` is saturated. By default they are
        the main effects.
    offset : xarray.DataArray, optional
        n*: a table whose pattern is borrowed, such as an earlier one.

    Examples
    --------
    >>> flows = xr.DataArray([[10, 30], [30, 30]], dims=("origin", "destination"))
    >>> LogLinear().fit(flows).fitted.values.round(6)
    array([[16., 24.],
           [24., 36.]])
    """

    terms: tuple[str, ...] | None = None
    offset: xr.DataArray | None = None

    def fit(self, flows: xr.DataArray) -> FlowFit:
        """Fit the model to a table."""
        flows = _checked(flows)
        letters = _term_name(flows.dims)
        terms = tuple(letters) if self.terms is None else self.terms
        if isinstance(terms, str) or not terms or not all(t and {*t} <= {*letters} for t in terms):
            raise InputError(
                f"terms must be a tuple of words made of the letters {letters}, such as "
                f"('O', 'D'), not {self.terms!r}."
            )
        start = xr.ones_like(flows).where(flows.notnull())
        if self.offset is not None:
            _require_same_labels(self.offset, flows, "The offset")
            start = start * self.offset.fillna(0)
            if ((start == 0) & (flows > 0)).any():
                raise InputError("The offset is zero or missing in a cell that has a flow.")
        margins = [_margin(flows, [DIMS[letter] for letter in term]) for term in terms]
        fitted, factors = _rake(start, margins)
        return FlowFit(
            model=self, data=flows, parameters=_normalised_effects(factors), fitted=fitted
        )


@dataclass(frozen=True)
class MultiplicativeComponents:
    """The table as a product, ``n = T · O · D · OD`` (equation 2.64), and likewise with age.

    T is the total, and O, D and A are shares of it. An interaction is the ratio of a margin to
    what the lower terms lead one to expect.

    Examples
    --------
    >>> flows = xr.DataArray([[10, 30], [30, 30]], dims=("origin", "destination"))
    >>> MultiplicativeComponents().fit(flows).parameters.OD.values.round(3)
    array([[0.625, 1.25 ],
           [1.25 , 0.833]])
    """

    def fit(self, flows: xr.DataArray) -> FlowFit:
        """Decompose a table."""
        flows = _checked(flows)
        found: dict[tuple, xr.DataArray] = {}
        for order in range(flows.ndim + 1):
            for dims in combinations(flows.dims, order):
                expected = math.prod(part for lower, part in found.items() if {*lower} < {*dims})
                found[dims] = _ratio(_margin(flows, dims), expected)
        parameters = xr.Dataset({_term_name(dims): part for dims, part in found.items()})
        return FlowFit(model=self, data=flows, parameters=parameters, fitted=flows)


@dataclass(frozen=True)
class GenerationDistribution:
    """Saturated logit models of who leaves, and of where the leavers go (equations 2.60–2.63).

    The table needs ages, and stayers on its diagonal. The parameters are:

    ``survivorship``, ``generation``, ``distribution``
        The share of an origin's people who go to each place, the share who leave, and the
        leavers' shares by destination. Off the diagonal, the first is the product of the others.
    ``T``, ``O``, ``A``, ``OA``
        The factors of the odds of leaving.
    ``OD``, ``ODA``
        The factors of the odds of a destination against the reference, which is the last region
        other than the origin.
    """

    def fit(self, flows: xr.DataArray) -> FlowFit:
        """Decompose a table."""
        flows = _checked(flows)
        stayed = flows.origin == flows.destination
        if (
            "age" not in flows.dims
            or not np.array_equal(flows.origin, flows.destination)
            or flows.sizes["origin"] < 2
            or flows.isnull().any()
        ):
            raise InputError(
                "The logit models need a full table by origin, destination and age, with the same "
                "regions on both sides and those who stayed on the diagonal."
            )
        moves = flows.where(~stayed)
        people, leavers = flows.sum("destination"), moves.sum("destination")
        last = flows.sizes["origin"] - 1
        reference = xr.DataArray([last] * last + [last - 1], dims="origin")
        against = moves.isel(destination=reference).drop_vars("destination", errors="ignore")
        odds = moves / against.where(against > 0)
        typical = _geometric_mean(odds, "age")
        parameters = _normalised_effects(
            [leavers / (people - leavers).where(people > leavers)]
        ).assign(
            survivorship=_ratio(flows, people),
            generation=_ratio(leavers, people),
            distribution=_ratio(moves, leavers),
            OD=typical,
            ODA=odds / typical,
        )
        return FlowFit(model=self, data=flows, parameters=parameters, fitted=flows)


def _checked(flows: xr.DataArray) -> xr.DataArray:
    dims = set(flows.dims) if isinstance(flows, xr.DataArray) else set()
    if dims - {"age"} != {"origin", "destination"}:
        raise InputError(
            "Flows must be a DataArray with the dimensions origin, destination and perhaps age."
        )
    _require_same_labels(flows, flows, "The table")
    if not flows.sum() > 0:
        raise InputError("The table holds no flows.")
    return flows.astype(float).transpose(*(dim for dim in DIMS.values() if dim in dims))


def _require_same_labels(part: xr.DataArray, table: xr.DataArray, what: str) -> None:
    for dim in part.dims:
        if dim not in table.dims or not np.array_equal(part[dim], table[dim]):
            raise InputError(f"{what} differs from the table of flows in its {dim} labels.")
    if (part < 0).any() or np.isinf(part).any():
        raise InputError(f"{what} has a negative or infinite value.")


def _term_name(dims: Sequence) -> str:
    return "".join(letter for letter, dim in DIMS.items() if dim in dims) or "T"


def _margin(table: xr.DataArray, dims: Sequence) -> xr.DataArray:
    return table.sum([dim for dim in table.dims if dim not in dims], min_count=1)


def _ratio(top: xr.DataArray, bottom: xr.DataArray | int) -> xr.DataArray:
    """The quotient, with nothing over nothing as zero."""
    return top / (bottom + (bottom == 0))


def _geometric_mean(table: xr.DataArray, dim: Hashable) -> xr.DataArray:
    """Over the cells that are known and not zero."""
    return xr.ufuncs.exp(xr.ufuncs.log(table.where(table > 0)).mean([dim]))


def _rake(
    start: xr.DataArray, margins: Sequence[xr.DataArray]
) -> tuple[xr.DataArray, list[xr.DataArray]]:
    """Scale a table to each margin in turn until all hold. Also gives each margin's factors."""
    table = start.fillna(0).values
    others = [[dim for dim in start.dims if dim not in margin.dims] for margin in margins]
    wide = [m.expand_dims(o).transpose(*start.dims) for m, o in zip(margins, others, strict=True)]
    factors = [np.ones(margin.shape) for margin in wide]
    targets = [
        (m.fillna(0).values, start.get_axis_num(o)) for m, o in zip(wide, others, strict=True)
    ]
    for _ in range(MAX_SWEEPS):
        converged = True
        for factor, (target, axes) in zip(factors, targets, strict=True):
            sums = table.sum(axis=axes, keepdims=True)
            converged &= np.allclose(sums, target, rtol=1e-10, atol=0)
            step = np.divide(target, sums, out=np.zeros(sums.shape), where=sums > 0)
            table = table * step
            with np.errstate(over="ignore"):  # Totals that cannot be met drive the factors apart.
                factor *= step
        if converged:
            return start.copy(data=table).where(start.notnull()), [
                margin.copy(data=factor).where(margin.notnull()).squeeze(other, drop=True)
                for margin, factor, other in zip(wide, factors, others, strict=True)
            ]
    raise ConvergenceError(
        f"The flows did not reach their totals in {MAX_SWEEPS} sweeps. Empty cells may "
        "leave no table of this pattern that has these totals."
    )


def _normalised_effects(factors: Sequence[xr.DataArray]) -> xr.Dataset:
    """The same product, rearranged so that each term has a geometric mean of 1 along its axes."""
    terms: dict[str, xr.DataArray] = {}

    def multiply(factor: xr.DataArray) -> None:
        name = _term_name(factor.dims)
        terms[name] = terms[name] * factor if name in terms else factor

    for factor in factors:
        multiply(factor)
    for order in (3, 2, 1):
        for name in [name for name, term in terms.items() if term.ndim == order]:
            # With empty cells, centring one axis disturbs the others, less and less.
            for _ in range(MAX_SWEEPS):
                moved = 0.0
                for dim in terms[name].dims:
                    mean = _geometric_mean(terms[name], dim).fillna(1)
                    terms[name] = terms[name] / mean
                    multiply(mean)
                    moved = max(moved, float(abs(mean - 1).max()))
                if moved < 1e-10:
                    break
    return xr.Dataset(dict(sorted(terms.items(), key=lambda item: item[1].ndim)))

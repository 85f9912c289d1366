"""Demirel and Basak's comparison of their modified method with Koissi–Shapiro and Lee–Carter."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.surface import age_labels, year_labels
from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit
from fmm.models.classical import LeeCarter
from fmm.models.fuzzy_lee_carter.estimation import Fuzzification, Solver, estimate, starting_values
from fmm.models.fuzzy_lee_carter.model import FuzzyFit, FuzzyLeeCarter, KoissiShapiro


@dataclass(frozen=True, eq=False)
class Comparison:
    """The paper's three methods fitted to the same death rates. All values are logarithms.

    Attributes
    ----------
    koissi_shapiro, modified, lee_carter : Fit
        The fits.
    signed : bool
        Whether the modified method's spreads are ``s0 + s1·f_t``, as in the paper's tables. They
        are otherwise ``s0 + s1·|f_t|``, as in its programme (7–10) and in `FuzzyLeeCarter`.
    """

    koissi_shapiro: FuzzyFit
    modified: FuzzyFit
    lee_carter: Fit
    signed: bool = False

    @classmethod
    def of(cls, rates: xr.DataArray, solver: Solver = "nelder-mead") -> Comparison:
        """Fit the three methods. The paper's solver is Nelder–Mead."""
        models = KoissiShapiro(solver=solver), FuzzyLeeCarter(solver=solver)
        on_time, on_index = (cast(FuzzyFit, model.fit(rates)) for model in models)
        return cls(on_time, on_index, LeeCarter().fit(rates))

    def with_signed_index(self) -> Comparison:
        """The same fits, with the modified method's spreads as the paper's tables have them."""
        return replace(self, signed=True)

    @property
    def rates(self) -> xr.DataArray:
        return self.lee_carter.data

    @property
    def logs(self) -> np.ndarray:
        """The logarithms of the rates, with zeros replaced."""
        return np.log(self.lee_carter.fitted.values) + self.lee_carter.residuals.values

    @property
    def on_time(self) -> Fuzzification:
        """Koissi and Shapiro's fuzzification (3), the paper's OLS."""
        return self.koissi_shapiro.profile.fuzzification

    @property
    def on_index(self) -> Fuzzification:
        """The modified fuzzification (5), the paper's SVD."""
        return self.modified.profile.fuzzification

    @property
    def spreads(self) -> np.ndarray:
        """The modified fuzzification's spreads. Signed ones can be negative."""
        fit = self.on_index
        return fit.s0[:, None] + np.outer(fit.s1, fit.f) if self.signed else fit.numbers.spread

    @cached_property
    def estimates(self) -> dict[str, FuzzyArray]:
        """Each method's fitted numbers. Signed spreads need a new fit, with negative ones as 0."""
        modified = self.modified.numbers
        if self.signed:
            target = FuzzyArray(self.on_index.numbers.center, np.maximum(self.spreads, 0))
            start, solver = starting_values(self.on_index), self.modified.model.solver
            modified = estimate(target, start, solver).numbers
        return {
            "koissi-shapiro": self.koissi_shapiro.numbers,
            "thesis": modified,
            "lee-carter": FuzzyArray(np.log(self.lee_carter.fitted.values)),
        }

    def fit_errors(self) -> pd.DataFrame:
        """Each method's mean ``absolute`` and ``squared`` error, and its mean ``spread``."""
        rows = {
            name: (np.abs(self.logs - fit.center), (self.logs - fit.center) ** 2, fit.spread)
            for name, fit in self.estimates.items()
        }
        table = pd.DataFrame(rows, ["absolute", "squared", "spread"]).map(np.mean)
        return table.T.rename_axis("method")

    @property
    def key_periods(self) -> dict[str, int]:
        """The position of the first, middle and last period, by label."""
        labels = year_labels(self.rates)
        return {labels[at]: at for at in (0, len(labels) // 2, len(labels) - 1)}

    def spread_table(self, at: int) -> pd.DataFrame:
        """One period's spreads by both fuzzifications (Tables 1 to 3)."""
        columns = {"OLS": self.on_time.numbers.spread[:, at], "SVD": self.spreads[:, at]}
        return pd.DataFrame(columns, pd.Index(age_labels(self.rates), name="age"))

    def by_period(self) -> pd.DataFrame:
        """The index, the modified method's mean spread, and its groups ``narrower`` than on time.

        ``missed`` counts the observations that lie outside their own fuzzified value.
        """
        errors = np.abs(self.logs - self.on_index.numbers.center)
        columns = {
            "f": self.on_index.f,
            "spread": self.spreads.mean(axis=0),
            "narrower": (self.spreads < self.on_time.numbers.spread).sum(axis=0),
            "missed": (errors > self.spreads + 1e-9).sum(axis=0),
        }
        return pd.DataFrame(columns, pd.Index(year_labels(self.rates), name="period"))

    def paired_tests(self) -> pd.DataFrame:
        """The paper's eight paired t-tests over all cells, with one-sided p-values.

        A positive t favours the modified method over Koissi and Shapiro's in the ``fuzzification``
        and the ``estimation``, and favours ``Lee–Carter`` over the modified method.
        """
        fitted, on_time = self.estimates, self.on_time.numbers
        centres = {
            "fuzzification": (on_time, self.on_index.numbers),
            "estimation": (fitted["koissi-shapiro"], fitted["thesis"]),
            "Lee–Carter": (fitted["thesis"], fitted["lee-carter"]),
        }
        spreads = {
            "fuzzification": on_time.spread - self.spreads,
            "estimation": fitted["koissi-shapiro"].spread - fitted["thesis"].spread,
        }
        rows = {}
        for stage, pair in centres.items():
            if stage in spreads:
                rows[stage, "spreads"] = paired_t(spreads[stage])
            first, second = (np.abs(self.logs - numbers.center) for numbers in pair)
            rows[stage, "absolute errors"] = paired_t(first - second)
            rows[stage, "squared errors"] = paired_t(first**2 - second**2)
        table = pd.DataFrame(rows, ["t", "p"]).T
        return table.rename_axis(["comparison", "quantity"])


def paired_t(differences: np.ndarray) -> tuple[float, float]:
    """Student's t of paired differences, and the chance of one as large if their mean is zero."""
    from scipy.stats import ttest_1samp

    test = ttest_1samp(differences.ravel(), 0, alternative="greater")
    return float(test.statistic), float(test.pvalue)

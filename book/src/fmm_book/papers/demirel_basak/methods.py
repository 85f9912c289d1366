"""Demirel and Basak's comparison of their modified method with Koissi–Shapiro and Lee–Carter."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.surface import age_labels, year_labels
from fmm.errors import InputError, RepairWarning
from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit
from fmm.models.classical import LeeCarter
from fmm.models.fuzzy_lee_carter.estimation import Solver, estimate, starting_values
from fmm.models.fuzzy_lee_carter.fuzzification import Fuzzification, fuzzify

#: The paper's window, and its last age.
YEARS, MAX_AGE = (1925, 2009), 104


def on_paper_grid(
    country: Country, fit_from: int | None = None, fit_until: int | None = None
) -> xr.DataArray:
    """Death rates as near to the paper's as the data allow. The coordinate ``sex`` says whose.

    They are of both sexes together, unless one sex alone has over twice the periods. The window
    is the paper's if the data reach back to its start, and otherwise all the years at hand.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        whole = not fit_from and country.has("mortality", years=(YEARS[0], YEARS[0]))
        years = fit_from or YEARS[0], fit_until or (YEARS[1] if whole else None)
        at_hand = [
            s for s in ("total", "female", "male") if country.has("mortality", s, years=years)
        ]
        periods = {
            sex: country.mortality(sex, years=years, step=5).sizes["year"] for sex in at_hand
        }
        sex = max(at_hand, key=lambda s: periods[s] * (2 if s == "total" else 1), default="total")
        try:
            oldest = country.mortality(sex, years=years, step=5, max_age=MAX_AGE)[-1]
            closed = bool(oldest.age + oldest.age_width == MAX_AGE + 1 and (oldest > 0).all())
        except InputError:
            closed = False
    return country.mortality(sex, years=years, step=5, max_age=MAX_AGE if closed else None)


@dataclass(frozen=True, eq=False)
class Rivals:
    """The three methods on one surface of death rates, with everything on the log scale.

    Attributes
    ----------
    rates : xarray.DataArray
        By age and year.
    signed : bool
        Whether the modified method's spreads are ``s0 + s1·f_t``, as in the paper's tables. They
        are otherwise ``s0 + s1·|f_t|``, as in its programme (7–10) and in `FuzzyLeeCarter`.
    solver : {"nelder-mead", "exact"}
        For the estimation phase. The paper uses the first.
    """

    rates: xr.DataArray
    signed: bool = False
    solver: Solver = "nelder-mead"

    @cached_property
    def classical(self) -> Fit:
        """Lee and Carter's fit, which also checks the rates."""
        return LeeCarter().fit(self.rates)

    @cached_property
    def logs(self) -> np.ndarray:
        """The logarithms of the rates, with zeros repaired."""
        return np.log(self.classical.fitted.values) + self.classical.residuals.values

    @cached_property
    def on_time(self) -> Fuzzification:
        """Koissi and Shapiro's fuzzification (3), the paper's OLS."""
        return fuzzify(self.logs, "time")

    @cached_property
    def on_index(self) -> Fuzzification:
        """The modified fuzzification (5), the paper's SVD."""
        return fuzzify(self.logs, "column-sums")

    @property
    def spreads(self) -> np.ndarray:
        """The modified fuzzification's spreads. Signed ones can be negative."""
        fit = self.on_index
        return fit.s0[:, None] + np.outer(fit.s1, fit.f) if self.signed else fit.numbers.spread

    @cached_property
    def estimates(self) -> dict[str, FuzzyArray]:
        """Each method's fitted numbers. A negative spread to aim at counts as none."""
        modified = FuzzyArray(self.on_index.numbers.center, np.maximum(self.spreads, 0))
        aims = {
            "koissi-shapiro": (self.on_time.numbers, starting_values(self.on_time)),
            "thesis": (modified, starting_values(self.on_index)),
        }
        fuzzy = {name: estimate(*aim, self.solver).numbers for name, aim in aims.items()}
        return fuzzy | {"lee-carter": FuzzyArray(np.log(self.classical.fitted.values))}

    def fit_errors(self) -> pd.DataFrame:
        """Each method's mean ``absolute`` and ``squared`` error, and its mean ``spread``."""
        rows = {
            name: (np.abs(self.logs - fit.center), (self.logs - fit.center) ** 2, fit.spread)
            for name, fit in self.estimates.items()
        }
        table = pd.DataFrame(rows, ["absolute", "squared", "spread"]).map(np.mean)
        return table.T.rename_axis("method")

    @property
    def shown(self) -> dict[str, int]:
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

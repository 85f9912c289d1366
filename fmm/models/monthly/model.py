"""Trend and season in a monthly series, after Milivinti and Benini (2019)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import xarray as xr

from fmm._options import checked, from_mapping, require_choice, require_count
from fmm.errors import InputError, issue_note
from fmm.models.base import check_options
from fmm.models.forecast import Scale
from fmm.models.monthly import posterior
from fmm.models.monthly.design import Design, Phase, Specification, terms, waves
from fmm.models.monthly.fit import TrendSeasonFit
from fmm.models.monthly.posterior import PRIORS, Priors
from fmm.models.monthly.series import (
    MonthlyLike,
    as_monthly,
    locate,
    month_numbers,
    months_and_ages,
    span,
)
from fmm.models.scale import Zeros, from_scale

Errors = Literal["independent", "ar1"]
MIN_MONTHS = 36


@dataclass(frozen=True, kw_only=True)
class TrendSeason:
    r"""A Bayesian regression of a monthly series on its trend, its season and their interplay.

    With :math:`w_{it} = \cos(i\pi t/6) + \sin(i\pi t/6)`, the additive model with interaction is

    .. math:: y_t = {} & \beta_0 + f_1(\text{trend}_t) + \sum_i f_{2i}(w_{it}) \\
              & + \sum_i f_{3i}(\text{trend}_t, w_{it}) + \epsilon_t,

    equation (7) of Milivinti and Benini (2019), where each :math:`f` is a thin plate regression
    spline. Data by age add a term in age, as in their section 4. Missing months are left out.

    The fit has ``parameters`` (posterior draws), ``fitted``, ``residuals``, ``summary()`` and
    ``posterior_table()``. Its ``forecast(to, seed=0)`` takes a year or a month such as
    ``"2030-06"``, and gives a `SimulatedForecast` by ``month``, whose ``yearly()`` sums the
    calendar years.

    Parameters
    ----------
    specification : {"LMNI", "AMNI", "LMI", "AMI", "NPM"}
        Linear (L) or additive (A), with interaction (MI) or without (MNI), or one nonparametric
        surface: equations (5), (18), (6), (7) and (19).
    order : int
        The number of harmonics, from 1 to 6. Monthly data cannot tell a higher one from these.
    phase : {"fixed", "free"}
        The paper's one coefficient on cos + sin fixes each harmonic's phase. ``"free"`` gives the
        cosine and the sine a term each.
    trend : "linear" or int, optional
        A straight trend, as in equations (24) to (26), or the size of the trend's spline. By
        default a linear model has a straight one, and an additive model a spline of size 10.
    errors : {"independent", "ar1"}
        ``"ar1"`` is equation (27). Each age has a series of errors of its own.
    priors : str or dict, optional
        ``"paper"``, ``"flat"``, ``"horseshoe"``, ``"vague"``, or a scenario: ``"historical"``,
        ``"middle"`` or ``"high"``. The default is ``"paper"`` on logarithms, else ``"vague"``.
        A dict changes the paper's: ``intercept``, ``trend`` and ``autocorrelation`` are each a
        normal prior's mean and deviation, and ``coefficients`` the deviation of the others.
    interaction_size : int, optional
        The size of each spline that joins trend and season.
    trend_months : int, optional
        The months over which the trend rises by one, by default those fitted. It matters to the
        priors, and to a spline in trend and season, which weighs all directions alike.
    scale, zeros, draws, seed
        As in `Model`.

    Examples
    --------
    >>> import fmm, pandas
    >>> months = pandas.date_range("2015", periods=60, freq="MS")
    >>> counts = pandas.Series(np.random.default_rng(1).poisson(500, 60), months)
    >>> fmm.TrendSeason(specification="LMNI").fit(counts).forecast(to="2020-06")
    <MonthlyForecast of values, 2020-01 to 2020-06>
    """

    specification: Specification = checked("AMI", require_choice, Specification)
    order: int = checked(2, require_count, most=6)
    phase: Phase = checked("fixed", require_choice, Phase)
    trend: int | Literal["linear"] | None = None
    errors: Errors = checked("independent", require_choice, Errors)
    priors: str | Priors | Mapping[str, Any] | None = None
    scale: Scale = "log"
    zeros: Zeros = 0.5
    interaction_size: int | None = checked(None, require_count, least=4)
    trend_months: int | None = checked(None, require_count)
    draws: int = checked(2000, require_count, least=100)
    seed: int = 0

    def __post_init__(self) -> None:
        check_options(self)
        if self.trend not in (None, "linear"):
            require_count("trend, unless it is 'linear',", self.trend, 3)
        if isinstance(self.priors, str):
            require_choice("priors", self.priors, PRIORS)
        elif self.priors is not None:
            object.__setattr__(self, "priors", self._priors)

    @property
    def _priors(self) -> Priors:
        given = self.priors
        if given is None:
            given = "paper" if self.scale == "log" else "vague"
        return PRIORS[given] if isinstance(given, str) else from_mapping(Priors, "priors", given)

    @property
    def label(self) -> str:
        """The model's name in a message or a table."""
        return self.specification + " with AR(1) errors" * (self.errors == "ar1")

    def fit(self, data: MonthlyLike) -> TrendSeasonFit:
        """Fit a series with dates as its index, or a frame with a column for each age."""
        data = as_monthly(data)
        values = self.on_scale(data)
        known = np.isfinite(values.values)
        self._check(values, known)
        months, ages = months_and_ages(data)
        months, ages = months[known.ravel()], None if ages is None else ages[known.ravel()]

        design = Design(
            first_month=int(month_numbers(data.month.values)[0]),
            trend_months=self.trend_months or data.sizes["month"],
            order=self.order,
            phase=self.phase,
        )
        variables = design.variables(months, ages)
        harmonics = [list(harmonic) for harmonic in waves(months[:1], self.order, self.phase)]
        chosen = terms(self.specification, variables, harmonics, self.trend, self.interaction_size)
        design = replace(design, terms=chosen)
        columns = design.columns(variables)

        follows = np.zeros_like(known)
        follows[..., 1:] = known[..., :-1]
        parameters, diagnostics = posterior.draw(
            columns,
            values.values[known],
            follows[known] if self.errors == "ar1" else None,
            self._priors,
            what=f"{self.label}, {span(data)},",
            draws=self.draws,
            seed=self.seed,
        )
        fitted = np.full(data.shape, np.nan)
        fitted[known] = columns.matrix @ parameters.coefficient.values.mean(axis=0)
        return TrendSeasonFit(
            model=self,
            data=data,
            parameters=parameters,
            fitted=data.copy(data=from_scale(fitted, self.scale)),
            residuals=values - fitted,
            design=design,
            diagnostics=diagnostics,
        )

    def on_scale(self, data: xr.DataArray) -> xr.DataArray:
        """The values as the model sees them: logarithms, with zeros repaired, or as they are."""
        if np.isinf(data).any():
            raise InputError(f"The series is infinite in {locate(abs(data) == np.inf)}.")
        if self.scale == "identity":
            return data
        if (data < 0).any():
            raise InputError(
                f"The series is negative in {locate(data < 0)}, and has no logarithm. "
                "For net migration, use the scale 'identity'."
            )
        if (data == 0).any():
            where = f"The series is zero in {locate(data == 0)}"
            if self.zeros == "error":
                raise InputError(f"{where}, and has no logarithm.")
            issue_note(f"{where}; each zero counts as {self.zeros:g} of an event.", stacklevel=3)
            data = data.where(data != 0, self.zeros)
        return data.copy(data=np.log(data.values))

    @staticmethod
    def _check(values: xr.DataArray, known: np.ndarray) -> None:
        seen = month_numbers(values.month.values)[np.atleast_2d(known).any(axis=0)]
        if seen.size < MIN_MONTHS:
            raise InputError(
                f"The window {span(values)} has values for {seen.size} months, and a trend with "
                f"a season needs at least {MIN_MONTHS}. Widen the window."
            )
        if (calendar := np.unique(seen % 12).size) < 12:
            raise InputError(
                f"The series has values for only {calendar} of the twelve calendar months. "
                "The model needs monthly data, not quarterly or yearly."
            )
        if np.ptp(values.values[known]) == 0:
            raise InputError("The series is constant, so it has neither trend nor season.")
        if values.ndim == 2 and known.any(axis=1).sum() < 3:
            raise InputError("A model by age needs at least three ages. Fit each age alone.")

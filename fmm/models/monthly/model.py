"""Trend and season in a monthly series, after Milivinti and Benini (2019)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import Seed, checked, from_mapping, generator, require_choice, require_count
from fmm.errors import InputError, issue_note
from fmm.models.base import check_options
from fmm.models.bayes.sampling import NUTS_CHAINS, Diagnostics, rhat_and_ess
from fmm.models.forecast import Scale, SimulatedForecast
from fmm.models.monthly import posterior
from fmm.models.monthly.design import Design, Phase, Specification, terms, waves
from fmm.models.monthly.posterior import PRIORS, Priors
from fmm.models.monthly.series import (
    MonthlyLike,
    When,
    as_monthly,
    locate,
    month_dates,
    month_label,
    month_number,
    month_numbers,
    months_and_ages,
    span,
    yearly_totals,
)
from fmm.models.scale import Zeros, from_scale

Errors = Literal["independent", "ar1"]
MIN_MONTHS = 36
#: The most numbers that a forecast may hold, which keeps it within about a gigabyte.
MAX_NUMBERS = 40_000_000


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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrendSeasonFit:
    """A monthly model fitted to data.

    Attributes
    ----------
    model : TrendSeason
    data, fitted : xarray.DataArray
        The observations, and the posterior mean of the regression turned back into counts.
    parameters : xarray.Dataset
        Draws of each ``coefficient``, of each spline's ``smoothing`` parameter σ_λ, of the
        deviation ``sigma`` of the errors' innovations, and of their autocorrelation ``alpha``.
    residuals : xarray.DataArray
        The errors ε on the model's scale. With AR(1) errors they are still autocorrelated.
    """

    model: TrendSeason
    data: xr.DataArray
    parameters: xr.Dataset
    fitted: xr.DataArray
    residuals: xr.DataArray
    design: Design
    diagnostics: Diagnostics

    def forecast(self, to: When, *, seed: Seed = 0) -> MonthlyForecast:
        """Forecast every month after the fit, to the end of the year ``to`` or to that month."""
        last, stop = month_numbers(self.data.month.values)[-1], month_number(to, end=True)
        if stop <= last:
            raise InputError(
                f"Cannot forecast to {to}: the fitting window runs to {month_label(last)}."
            )
        future = self.data.reindex(month=month_dates(np.arange(last + 1, stop + 1)))
        paths = self._regression(future)
        sigma, alpha = (self._by_draw(name, paths.ndim - 1) for name in ("sigma", "alpha"))
        rng = generator(seed)

        expected, variance = self._last_errors(alpha, sigma)
        error = expected + np.sqrt(variance) * rng.standard_normal(expected.shape)
        point = paths.mean(axis=0)
        for month in range(paths.shape[-1]):
            expected = alpha * expected
            error = alpha * error + sigma * rng.standard_normal(error.shape)
            point[..., month] += expected.mean(axis=0)
            paths[..., month] += error
        return self._labelled(paths, point, future)

    def summary(self) -> pd.DataFrame:
        """The fit in a few figures."""
        facts = {
            "model": self.model.label,
            "months": span(self.data),
            "observations": int(self.residuals.count()),
            "coefficients": self.parameters.sizes["term"],
            "RMSE on the model's scale": float(np.sqrt((self.residuals**2).mean())),
        }
        return pd.Series(facts | self.diagnostics.facts(), dtype=object).to_frame("value")

    def posterior_table(self) -> pd.DataFrame:
        """R-hat, mean, deviation and quantiles of each parameter but the splines' coefficients."""
        found = self.parameters
        draws = found.coefficient.to_pandas().filter(regex=r"^(?!f\()")
        draws = draws.join(found.smoothing.to_pandas().rename(columns="σ_λ({})".format))
        if self.model.errors == "ar1":
            draws["α"] = found.alpha.values
        draws["σ"] = found.sigma.values
        length = len(draws) // NUTS_CHAINS
        chains = draws.to_numpy()[: NUTS_CHAINS * length].reshape(NUTS_CHAINS, length, -1)
        table = {"R-hat": rhat_and_ess(chains)[0], "mean": draws.mean(), "sd": draws.std()}
        table |= {f"{share:g}%": draws.quantile(share / 100) for share in (2.5, 50, 97.5)}
        return pd.DataFrame(table).rename_axis("parameter")

    def _regression(self, like: xr.DataArray) -> np.ndarray:
        """Draws of the regression function at every cell of ``like``."""
        coefficients = self.parameters.coefficient.values
        if like.size * len(coefficients) > MAX_NUMBERS:
            raise InputError(
                f"{len(coefficients):,} draws of {like.size:,} cells are too many to hold. "
                "Choose an earlier end, or fewer draws."
            )
        matrix = self.design.columns(self.design.variables(*months_and_ages(like))).matrix
        return (coefficients @ matrix.T).reshape(-1, *like.shape)

    def _last_errors(self, alpha: np.ndarray, sigma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance of the last fitted month's error, given the latest one seen."""
        residuals = np.atleast_2d(self.residuals.values)
        lag = np.isfinite(residuals)[:, ::-1].argmax(axis=1)
        at = residuals.shape[1] - 1 - lag
        latest = residuals[np.arange(len(at)), at]
        ages = self.data.age.values.astype(float) if "age" in self.data.dims else None
        variables = self.design.variables(month_numbers(self.data.month.values)[at], ages)
        coefficients = self.parameters.coefficient.values
        moved = (coefficients - coefficients.mean(axis=0)) @ self.design.columns(variables).matrix.T
        shape = (-1, *self.data.shape[:-1])
        kept = np.where(np.isfinite(latest), alpha.reshape(-1, 1) ** lag, 0).reshape(shape)
        expected = kept * np.nan_to_num(latest - moved).reshape(shape)
        return expected, sigma**2 * (1 - kept**2) / (1 - alpha**2)

    def _by_draw(self, name: str, dimensions: int) -> np.ndarray:
        return self.parameters[name].values.reshape(-1, *[1] * (dimensions - 1))

    def _labelled(
        self, paths: np.ndarray, point: np.ndarray, like: xr.DataArray
    ) -> MonthlyForecast:
        scale = self.model.scale
        with np.errstate(over="ignore"):
            paths, point = from_scale(paths, scale), from_scale(point, scale)
        if not np.isfinite(paths).all():
            raise InputError(
                f"The trend of {self.model.label} runs beyond all bounds within {span(like)}. "
                "Choose an earlier end, or a linear trend."
            )
        draws = xr.DataArray(paths, like.coords, ("draw", *like.dims), like.name)
        return MonthlyForecast(draws, like.copy(data=point))

    def __repr__(self) -> str:
        return f"<{self.model.label} fitted to {self.data.name or 'data'}, {span(self.data)}>"


@dataclass(frozen=True, eq=False, repr=False)
class MonthlyForecast(SimulatedForecast):
    """Sample paths by ``month``, and by ``age`` if the data had ages.

    The centre is the posterior mean on the model's scale, turned back into counts.
    """

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row per month and age: ``year, month, age, lower, center, upper``."""
        lower, upper = self.interval(level)
        cells = xr.Dataset({"lower": lower, "center": self.center, "upper": upper})
        cells = cells.expand_dims([] if "month" in cells.dims else ["month"])
        order = [dim for dim in ("month", "age") if dim in cells.dims]
        frame = cells.to_dataframe(dim_order=order).reset_index()
        frame = frame.assign(year=frame["month"].dt.year, month=frame["month"].dt.month)
        return frame[["year", *order, "lower", "center", "upper"]]

    def yearly(self) -> SimulatedForecast:
        """Totals of the whole calendar years, path by path. The centre is their median.

        It lies above the sum of the monthly centres, because a logarithm's errors are skewed.
        """
        totals = yearly_totals(self.draws)
        return SimulatedForecast(totals.assign_coords(year_width=xr.ones_like(totals.year)))

    def __repr__(self) -> str:
        months = self.center if "month" in self.center.dims else self.center.expand_dims("month")
        return f"<MonthlyForecast of {self.center.name or 'values'}, {span(months)}>"

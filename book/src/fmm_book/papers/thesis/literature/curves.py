"""Curves by age side by side: how closely they fit, whether they converge, how they forecast."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from fmm.data.country import Country
from fmm.errors import FmmError
from fmm.evaluation.scores import score
from fmm.models.base import Fit, Model
from fmm.models.forecast import Forecast
from fmm_book.papers.thesis.windows import last_training_year
from fmm_book.windows import default_window

ERROR = "Error (%)"


def absolute_error(observed: ArrayLike, predicted: ArrayLike) -> float:
    """``100 Σ|predicted − observed| / Σ|observed|``, in which the thin tails count for little.

    Missing observations are left out.

    Examples
    --------
    >>> absolute_error([0, 30, 70, np.nan], [1, 28, 72, 9])
    5.0
    """
    observed, predicted = np.broadcast_arrays(observed, predicted)
    known = np.isfinite(observed)
    return 100 * float(np.abs(predicted - observed)[known].sum() / np.abs(observed[known]).sum())


def fit_errors(fits: Mapping[str, Fit]) -> pd.Series:
    """Each fit's absolute error in per cent, the least first."""
    errors = {name: absolute_error(fit.data, fit.fitted) for name, fit in fits.items()}
    return pd.Series(errors, dtype=float).sort_values()


def fit_table(fits: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each fitted curve, with its parameters and its error, the least error first."""
    rows = [(name, fits[name].degrees_of_freedom, x) for name, x in fit_errors(fits).items()]
    table = pd.DataFrame(rows, columns=["Model", "Parameters", ERROR], dtype=object)
    return table.astype({ERROR: float})


def sweep(models: Mapping[str, Model], schedules: Mapping[str, xr.DataArray]) -> pd.DataFrame:
    """Fit every model to every schedule, and count the outcomes."""
    errors = pd.DataFrame(
        {at: fit_errors(_converged(models, one)) for at, one in schedules.items()}
    )
    rows = [
        {
            "Model": name,
            "Converged": int(own.count()),
            "Failed": ", ".join(own.index[own.isna()]) or "none",
            "Median error (%)": own.median(),
            "Worst error (%)": own.max(),
        }
        for name, own in errors.reindex(list(models)).iterrows()
    ]
    return pd.DataFrame(rows).sort_values("Median error (%)", ignore_index=True)


def forecast_table(
    forecasts: Mapping[str, Forecast], observed: xr.DataArray, *, level: float = 0.95
) -> pd.DataFrame:
    """Each forecast's error, coverage and width, in the years that were observed."""
    rows = []
    for name, forecast in forecasts.items():
        outcome, center = xr.align(observed, forecast.center)
        scores = score(forecast, observed, level=level).iloc[0]
        rows.append(
            {
                "Model": name,
                ERROR: absolute_error(outcome, center),
                "Coverage (%)": scores["coverage"],
                "Width (%)": 100 * scores["width"] / float(abs(outcome).mean()),
            }
        )
    return pd.DataFrame(rows)


def fitting_years(
    country: Country, observed: xr.DataArray, fit_from: int | None, fit_until: int | None
) -> tuple[int, int]:
    """The first and last year of a component to fit: the user's, or else the default window's."""
    first, last = default_window(country, str(observed.name))
    return fit_from or first, last_training_year(observed, fit_until, last)


def _converged(models: Mapping[str, Model], schedule: xr.DataArray) -> dict[str, Fit]:
    fits = {}
    for name, model in models.items():
        with suppress(FmmError):
            fits[name] = model.fit(schedule)
    return fits

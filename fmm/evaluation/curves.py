"""Curves by age side by side: how closely they fit, whether they converge, how they forecast."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from fmm.demography.surface import last_year
from fmm.errors import ConvergenceError, InputError
from fmm.models.base import Fit, Model
from fmm.models.curves import CurveFit

ERROR = "Error (%)"
CONVERGED, NOT_CONVERGED, REFUSED = "converged", "did not converge", "refused"


def absolute_error(observed: ArrayLike, predicted: ArrayLike) -> float:
    """``100 Σ|predicted − observed| / Σ|observed|``, in which the thin tails count for little.

    Examples
    --------
    >>> absolute_error([0, 30, 70], [1, 28, 72])
    5.0
    """
    observed, predicted = np.broadcast_arrays(observed, predicted)
    return 100 * float(np.abs(predicted - observed).sum() / np.abs(observed).sum())


@dataclass(frozen=True)
class Contest:
    """Several curves fitted to the same schedules. One that fails keeps its row in the table.

    Attributes
    ----------
    fits : dict
        The fits that succeeded, by name.
    failures : dict
        For each of the others, whether it did not converge or refused the data.
    """

    fits: dict[str, CurveFit]
    failures: dict[str, str]

    @classmethod
    def of(cls, models: Mapping[str, Model], data: xr.DataArray) -> "Contest":
        fits, failures = {}, {}
        for name, model in models.items():
            try:
                fit = model.fit(data)
            except (ConvergenceError, InputError) as error:
                failures[name] = NOT_CONVERGED if isinstance(error, ConvergenceError) else REFUSED
            else:
                assert isinstance(fit, CurveFit)
                fits[name] = fit
        return cls(fits, failures)

    def only(self, *names: str) -> dict[str, CurveFit]:
        """Those of the named fits that succeeded."""
        return {name: self.fits[name] for name in names if name in self.fits}

    @property
    def errors(self) -> pd.Series:
        """Each fit's absolute error in per cent, the least first."""
        errors = {name: absolute_error(fit.data, fit.fitted) for name, fit in self.fits.items()}
        return pd.Series(errors, dtype=float).sort_values()

    def table(self) -> pd.DataFrame:
        """A row for each model: its parameters, its error and its outcome."""
        rows: list[tuple] = [
            (name, self.fits[name].degrees_of_freedom, error, CONVERGED)
            for name, error in self.errors.items()
        ]
        rows += [(name, None, np.nan, outcome) for name, outcome in self.failures.items()]
        table = pd.DataFrame(rows, columns=["Model", "Parameters", ERROR, "Outcome"], dtype=object)
        return table.astype({ERROR: float})


def sweep(models: Mapping[str, Model], schedules: Mapping[str, xr.DataArray]) -> pd.DataFrame:
    """Fit every model to every schedule, and count the outcomes."""
    tables = [Contest.of(models, one).table().assign(where=at) for at, one in schedules.items()]
    rows = [
        {
            "Model": name,
            "Converged": int((fits.Outcome == CONVERGED).sum()),
            "Failed": ", ".join(fits["where"][fits.Outcome != CONVERGED]) or "none",
            "Median error (%)": fits[ERROR].median(),
            "Worst error (%)": fits[ERROR].max(),
        }
        for name, fits in pd.concat(tables).groupby("Model")
    ]
    return pd.DataFrame(rows).sort_values("Median error (%)", ignore_index=True)


def hold_out(
    fits: Mapping[str, Fit], observed: xr.DataArray, *, level: float = 0.95, seed: int = 0
) -> pd.DataFrame:
    """Each fit's forecast, scored on the observations that come after its window."""
    rows = []
    for name, fit in fits.items():
        forecast = fit.forecast(last_year(observed), seed=seed)
        outcome, center, lower, upper = xr.align(
            observed, forecast.center, *forecast.interval(level)
        )
        rows.append(
            {
                "Model": name,
                ERROR: absolute_error(outcome, center),
                "Coverage (%)": 100 * float(((lower <= outcome) & (outcome <= upper)).mean()),
                "Width (%)": 100 * float((upper - lower).sum() / np.abs(outcome).sum()),
            }
        )
    return pd.DataFrame(rows)

"""The one shape of every model: options, then a fit, then a forecast."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import Seed, check_fields, generator, require_choice, require_count
from fmm.demography.surface import (
    SurfaceLike,
    as_surface,
    describe,
    future_years,
    locate,
    year_span,
    year_step,
)
from fmm.errors import MissingDataError
from fmm.models.forecast import Forecast, Scale, stack
from fmm.models.scale import require_zeros

if TYPE_CHECKING:
    from matplotlib.figure import Figure


Start = Literal["fitted", "observed"]


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """A small frozen object of options, which are checked as it is made.

    ``dataclasses.replace(model, draws=200)`` gives the same model with another option. These
    options mean the same in every model that has them.

    Attributes
    ----------
    scale : {"log", "identity"}
        Whether the model works on logarithms. Net migration, which can be negative, needs
        ``"identity"``.
    zeros : float or "error"
        The events that a zero counts as before its logarithm is taken, with a `RepairWarning`.
        Without exposures, the smallest positive rate of the age group stands for one event.
    start : {"fitted", "observed"}
        Whether a forecast sets out from the last fitted or the last observed values.
    draws : int
        The sample paths in a forecast.
    seed : int
        The seed of a fit that samples a posterior. A forecast takes a seed of its own.
    """

    #: The fewest columns of years that the model can be fitted to.
    min_periods: ClassVar[int] = 3
    #: Whether ``_fit`` takes the sexes or countries together. Otherwise each is fitted alone.
    joint: ClassVar[bool] = False
    #: Whether ``_fit`` copes with missing cells.
    allows_missing: ClassVar[bool] = False
    #: The step of a country's forecast if the user names none. None means the data's own.
    usual_step: ClassVar[int | None] = None

    def fit(self, data: SurfaceLike) -> Fit:
        """Fit the model to values by age and year, for one sex or for several.

        Parameters
        ----------
        data : xarray.DataArray, pandas.DataFrame, pandas.Series or array_like
            Rates per person-year or counts, never their logarithms, in evenly spaced years. A frame
            has the lower bounds of the ages as its index and the years as its columns. A series
            runs over the years. A plain array counts its ages and years from 0: `surface` labels
            it, and adds exposures.
        """
        data = as_surface(data)
        self._check(data)
        if data.ndim == 2 or self.joint:
            return self._fit(data)
        along = data[data.dims[0]].reset_coords(drop=True)
        parts = tuple(self.fit(part) for part in data)
        return StackedFit(
            model=self,
            data=data,
            parameters=stack([part.parameters for part in parts], along),
            fitted=stack([part.fitted for part in parts], along),
            residuals=stack([part.residuals for part in parts], along),
            parts=parts,
        )

    @abstractmethod
    def _fit(self, data: xr.DataArray) -> Fit:
        """Fit a checked surface."""

    def _check(self, data: xr.DataArray) -> None:
        if (periods := data.sizes["year"]) < self.min_periods:
            raise MissingDataError(
                f"{describe(data)}: the window {year_span(data)} holds "
                f"{periods} period{'s' * (periods != 1)}, and {type(self).__name__} needs at least "
                f"{self.min_periods}. Widen the window or take a shorter step."
            )
        year_step(data)
        unusable = np.isinf(data.values) if self.allows_missing else ~np.isfinite(data.values)
        if unusable.any():
            raise MissingDataError(
                f"{describe(data)} has no finite value at {locate(data.copy(data=unusable))}. "
                "Choose a window or an age range without the gap."
            )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(ABC):
    """A model fitted to data. It holds arrays and plain values only, so that it can be saved.

    Where each sex or country was fitted alone, ``fit["female"]`` is its own fit, with all that the
    model's fits offer. Models that take the sexes together have one fit for both.

    Attributes
    ----------
    model : Model
        The options.
    data : xarray.DataArray
        The observations.
    parameters : xarray.Dataset
        The estimates, labelled by age and year.
    fitted : xarray.DataArray
        The fitted rates or counts.
    residuals : xarray.DataArray
        The errors on the model's own scale, such as that of logarithms.
    """

    model: Model
    data: xr.DataArray
    parameters: xr.Dataset
    fitted: xr.DataArray
    residuals: xr.DataArray

    @classmethod
    def _from_arrays(
        cls,
        model: Model,
        data: xr.DataArray,
        parameters: xr.Dataset,
        fitted: np.ndarray,
        residuals: np.ndarray,
        **others: Any,
    ) -> Self:
        """A fit whose ``fitted`` values and ``residuals`` take the labels of ``data``."""
        arrays = {"fitted": fitted, "residuals": residuals}
        others |= {name: data.copy(data=x.reshape(data.shape)) for name, x in arrays.items()}
        return cls(model=model, data=data, parameters=parameters, **others)

    def forecast(self, to: int, *, seed: Seed = 0) -> Forecast:
        """Forecast every period after the fitting window, as far as the calendar year ``to``.

        The same ``seed``, a whole number or a ``numpy.random.Generator``, gives the same forecast.
        """
        return self._forecast(future_years(self.data, to), generator(seed))

    @abstractmethod
    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> Forecast:
        """Forecast the columns that start in ``years``, which follow on from the data."""

    def summary(self) -> pd.DataFrame:
        """The fit in a few figures, with a column for each sex that was fitted alone."""
        observed, fitted = self.data.values, self.fitted.values
        known = np.isfinite(observed) & np.isfinite(fitted) & (observed != 0)
        errors = np.abs(fitted[known] / observed[known] - 1)
        facts = {
            "model": type(self.model).__name__,
            "years": year_span(self.data),
            "age groups": self.data.sizes["age"],
            "MAPE (%)": 100 * errors.mean() if errors.size else np.nan,
        }
        return pd.Series(facts | self._facts(), dtype=object).to_frame("value")

    def plot(self, *, ax: Any = None) -> Figure:
        """Draw the fitted values beside the data: by age, in the first, middle and last period."""
        from fmm.plot.series import fitted

        return fitted(self, ax)

    def _facts(self) -> dict[str, Any]:
        """The model's own rows of the summary."""
        return {}

    def __repr__(self) -> str:
        window = year_span(self.data)
        return f"<{type(self.model).__name__} fitted to {describe(self.data).lower()}, {window}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StackedFit(Fit):
    """One model fitted to each sex or country alone. ``fit["female"]`` is that sex's own fit."""

    parts: tuple[Fit, ...]

    @property
    def _along(self) -> xr.DataArray:
        return self.data[self.data.dims[0]].reset_coords(drop=True)

    def __getitem__(self, label: str) -> Fit:
        labels = tuple(self._along.values.tolist())
        require_choice(str(self._along.name), label, labels)
        return self.parts[labels.index(label)]

    @property
    def in_sample(self) -> Forecast:
        """The fitted values with their intervals, where the model has such intervals."""
        parts = self._of_each("in_sample")
        return type(parts[0])._concat(parts, self._along)

    def index_choices(self) -> pd.DataFrame:
        """The model that forecasts each index of a fuzzy fit, for each sex."""
        tables = [choices() for choices in self._of_each("index_choices")]
        return pd.concat(tables, keys=self._along.values.tolist(), names=[self._along.name])

    def _of_each(self, name: str) -> list[Any]:
        if not hasattr(type(self.parts[0]), name):
            raise AttributeError(f"A fit of {type(self.model).__name__} has no {name}.")
        return [getattr(part, name) for part in self.parts]

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> Forecast:
        forecasts = [part._forecast(years, rng) for part in self.parts]
        return type(forecasts[0])._concat(forecasts, self._along)

    def summary(self) -> pd.DataFrame:
        table = pd.concat([part.summary() for part in self.parts], axis=1)
        return table.set_axis(self._along.values.tolist(), axis=1)


def check_options(model: Any) -> None:
    """Check a model's ``draws``, ``seed``, ``scale``, ``start`` and ``zeros``, and its flags.

    The options that it declares with `checked` are checked too.
    """
    for field in fields(model):
        name, value = field.name, getattr(model, field.name)
        if value is None and field.default is None:
            continue
        if name in ("draws", "seed"):
            require_count(name, value, 1 if name == "draws" else 0)
        elif name in ("scale", "start"):
            require_choice(name, value, Scale if name == "scale" else Start)
        elif name == "zeros":
            require_zeros(value)
        elif isinstance(field.default, bool):
            require_choice(name, value, (True, False))
    check_fields(model)


def labelled(data: xr.DataArray, **parameters: Any) -> xr.Dataset:
    """Parameters, each a pair of dimensions and values, with the labels of ``data``."""
    # Sharing the coordinates of the data saves building their indexes again.
    by_cell = [name for name, one in data.coords.variables.items() if one.ndim > 1]
    coords = data.coords.to_dataset().drop_vars([*by_cell, "weight"], errors="ignore").coords
    return xr.Dataset(parameters, coords)

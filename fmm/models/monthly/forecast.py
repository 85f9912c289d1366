"""Forecasts on a monthly time axis."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from fmm.models.forecast import SimulatedForecast
from fmm.models.monthly.series import span, yearly_totals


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

"""The women behind fertility rates that were published without their exposure."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from fmm.data.choosing import candidates
from fmm.data.series import Series
from fmm.data.shaping import Request
from fmm.demography.regroup import edges_of
from fmm.demography.surface import last_year


def with_mothers(rates: xr.DataArray, series: Sequence[Series]) -> xr.DataArray:
    """The rates with an exposure estimated from these series, as `Country.with_exposure` says."""
    if rates.name != "fertility" or "exposure" in rates.coords:
        return rates
    edges = edges_of(rates)
    if np.isinf(edges[-1]) and edges.size > 2:
        edges = np.append(edges[:-1], 2 * edges[-2] - edges[-3])
    women: dict[int, np.ndarray] = {}
    for shaped in candidates("population", series, Request("female")):
        population, bounds = shaped.data, edges_of(shaped.data)
        if bounds[0] > edges[0] or bounds[np.isfinite(bounds)][-1] < edges[-1]:
            continue
        for year, counts in zip(population.year.values, population.values.T, strict=True):
            if year <= last_year(rates) and np.isfinite(counts).all():
                younger = np.interp(edges, bounds, np.append(0, counts.cumsum()))
                women.setdefault(year, np.diff(younger))
    if not women:
        return rates
    exposure = []
    for start, width in zip(rates.year.values, rates.year_width.values, strict=True):
        dated = [year for year in women if year < start + width] or [min(women)]
        nearest = np.abs(np.array(dated) - start - width // 2).argmin()
        exposure.append(width * women[dated[nearest]])
    note = "The exposure is estimated from the female population."
    source = f"{rates.attrs.get('source', '')} {note}".strip()
    estimate = xr.DataArray(exposure, dims=("year", "age")).variable.set_dims(rates.sizes)
    return rates.assign_coords(exposure=estimate).assign_attrs(source=source)

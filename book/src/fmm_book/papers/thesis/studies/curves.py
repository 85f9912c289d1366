"""Every fertility curve on the Human Fertility Database: convergence, error and coverage."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import xarray as xr

from fmm.data.country import load_all
from fmm.demography.surface import last_year
from fmm.errors import MissingDataError
from fmm.io.reading import find
from fmm.models.fertility.bases import PantazisClark
from fmm.models.fertility.parametric import FertilityCurve
from fmm.models.methods import fertility_curves, model_for
from fmm_book.papers.thesis.literature.curves import forecast_table, sweep

HELD_OUT, FITTED = 15, 30
FORECASTERS = ("topals", "pantazis-clark", "peristera-kostaki")


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    """``sweep`` fits each population's first and last year; ``forecasts`` holds out its last 15."""
    files = [path for path in find(data) if path.name == "asfrRR.txt"]
    if not files:
        raise MissingDataError(
            "The sweep of the fertility curves needs asfrRR.txt, the Human Fertility Database's "
            "rates for all countries, in a folder given by --data."
        )
    rates = {code: one.fertility() for code, one in load_all(files[0], "fertility").items()}
    ends = {
        f"{code} {int(series.year[at])}": series.isel(year=[at])
        for code, series in rates.items()
        for at in (0, -1)
    }
    pooled = xr.concat(
        [one.assign_coords(year=[0]) for one in ends.values()], "country", join="exact"
    )
    models = {name: build("fertility") for name, build in fertility_curves().items()}
    return {
        "sweep": sweep(models | {"pantazis-clark": PantazisClark(standard=pooled)}, ends),
        "forecasts": _forecasts([series.sel(age=slice(15, 44)) for series in rates.values()]),
    }


def _forecasts(populations: list[xr.DataArray]) -> pd.DataFrame:
    scores = []
    for series in populations:
        known = series.isel(year=slice(-HELD_OUT - FITTED, -HELD_OUT))
        if known.sizes["year"] >= HELD_OUT:
            fits = {name: model_for(name, "fertility").fit(known) for name in FORECASTERS}
            drifting = FertilityCurve("peristera-kostaki", drift=True)
            fits["peristera-kostaki, drift"] = replace(fits["peristera-kostaki"], model=drifting)
            fits["naive"] = model_for("naive", "fertility").fit(known)
            forecasts = {name: fit.forecast(last_year(series)) for name, fit in fits.items()}
            scores.append(forecast_table(forecasts, series))
    if not scores:
        raise MissingDataError(f"asfrRR.txt has no population with {2 * HELD_OUT} years of rates.")
    means = pd.concat(scores).groupby("Model", sort=False).mean()
    return means.assign(Populations=len(scores)).reset_index()

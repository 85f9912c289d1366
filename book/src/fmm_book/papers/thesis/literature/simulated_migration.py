"""Simulated migration with known parameters, for the models whose data are not at hand.

Nothing here is an observation. The parameters are made up, and are there to be recovered.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.surface import surface
from fmm.models.curves.curve import Ages
from fmm.models.migration.flows import FlowFit
from fmm.models.migration.schedules import model_schedule

#: A schedule with 11 parameters: children, young adults and a peak at retirement.
SCHEDULE = {"c": 0.003, "a1": 0.02, "alpha1": 0.1}
SCHEDULE |= {"a2": 0.06, "alpha2": 0.1, "mu2": 20.0, "lambda2": 0.4}
SCHEDULE |= {"a3": 0.012, "alpha3": 0.2, "mu3": 62.0, "lambda3": 0.4}

REGIONS = ["North", "East", "South", "West"]


def simulate_schedule(seed: int, persons: int = 200_000) -> xr.DataArray:
    """Rates of moving by ``SCHEDULE``, from Poisson counts among ``persons`` at each age to 89."""
    ages = Ages(np.arange(91))
    expected = persons * ages.mean(model_schedule(ages.nodes, **SCHEDULE))
    moves = np.random.default_rng(seed).poisson(expected)
    rates = surface(moves[:, None] / persons, ages.edges[:-1], [0], measure="moves per person")
    return rates.assign_attrs(simulated=True)


def flow_effects(later: bool = False) -> xr.Dataset:
    """The effects behind ``simulate_flows``. Later, only the regions' main effects differ."""

    def effect(dim: str, logs: list[float]) -> xr.DataArray:
        labels = [0, 15, 30, 45, 60] if dim == "age" else REGIONS
        return xr.DataArray(np.exp(logs), {dim: labels}, dim)

    # Every row and column sums to zero, like the logarithms of the other effects.
    interactions = [[np.nan, 0.6, -0.8, 0.2], [0.6, np.nan, 0.2, -0.8]]
    interactions += [[-0.8, 0.2, np.nan, 0.6], [0.2, -0.8, 0.6, np.nan]]
    return xr.Dataset(
        {
            "T": 600.0 if later else 500.0,
            "O": effect("origin", [0.1, 0.3, -0.4, 0.0] if later else [-0.3, 0.1, 0.4, -0.2]),
            "D": effect("destination", [-0.6, -0.1, 0.7, 0.0] if later else [-0.4, 0.0, 0.5, -0.1]),
            "A": effect("age", [0.0, 1.0, 0.5, -0.5, -1.0]),
            "OD": (("origin", "destination"), np.exp(interactions)),
        }
    )


def simulate_flows(seed: int, later: bool = False) -> xr.DataArray:
    """Poisson counts of moves between four regions by age, with NaN on the diagonal."""
    expected = flow_effects(later).to_dataarray().prod("variable", skipna=False)
    counts = np.random.default_rng([seed, later]).poisson(expected.fillna(0))
    return expected.copy(data=counts).where(expected.notnull())


def with_stayers(moves: xr.DataArray, persons: int) -> xr.DataArray:
    """The table with those who stayed on its diagonal, out of ``persons`` by origin and age."""
    return moves.fillna(persons - moves.sum("destination"))


def recovery(true: Mapping[str, float], estimated: Mapping[str, float]) -> pd.DataFrame:
    """True parameters beside their estimates."""
    table = pd.DataFrame({"True": pd.Series(true), "Estimated": pd.Series(estimated)}).dropna()
    table["Difference (%)"] = 100 * (table["Estimated"] / table["True"] - 1)
    return table.loc[list(true)].rename_axis("Parameter").reset_index()


def with_symbols(table: pd.DataFrame) -> pd.DataFrame:
    """A `recovery` table with names such as ``alpha1`` written as α₁."""
    symbols = {"alpha": "α", "lambda": "λ", "mu": "μ", "1": "₁", "2": "₂", "3": "₃"}
    return table.replace({"Parameter": symbols}, regex=True)


def flatten(parameters: xr.Dataset) -> dict[str, float]:
    """Parameters as single numbers, under names such as ``O North``."""
    return {
        " ".join([name, *(str(cell[dim].item()) for dim in parameters[name].dims)]): float(cell)
        for name in map(str, parameters)
        for at in np.ndindex(parameters[name].shape)
        if np.isfinite(cell := parameters[name][at])
    }


def compare_flows(fits: Mapping[str, FlowFit]) -> pd.DataFrame:
    """Each fit's deviance, and the share of the movers that it puts in a wrong cell."""
    rows = {name: fit.summary().value[["deviance", "misplaced (%)"]] for name, fit in fits.items()}
    table = pd.DataFrame(rows).T.astype(float).rename(columns=str.capitalize)
    return table.rename_axis("Model").reset_index()

"""The result of the book's model of reported flows. It lives here because saved files hold it."""

from dataclasses import dataclass

import xarray as xr

from fmm.models.bayes.diagnostics import Diagnostics


@dataclass(frozen=True, eq=False, repr=False)
class FlowPatterns:
    """What the reports say of the true flows.

    Attributes
    ----------
    shares : xarray.DataArray
        Draws of each flow's distribution over sex and age, reported or not. NaN from a country to
        itself.
    noise : xarray.DataArray
        Draws of each reporter's standard deviation about the true pattern, on logarithms.
    diagnostics : Diagnostics
    """

    shares: xr.DataArray
    noise: xr.DataArray
    diagnostics: Diagnostics

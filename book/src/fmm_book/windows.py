"""A series cut in two: the years that a model may see, and the later ones that test it."""

import warnings
from dataclasses import dataclass

import xarray as xr

from fmm.data.country import Country
from fmm.data.windows import default_window, years_seen
from fmm.demography.surface import last_year
from fmm.errors import InputError, RepairWarning


@dataclass(frozen=True, eq=False, repr=False)
class Split:
    """All of a series, and the ``past`` part of it that is fitted."""

    observed: xr.DataArray
    past: xr.DataArray

    @classmethod
    def at(cls, observed: xr.DataArray, fit_until: int) -> "Split":
        """The periods that have seen nothing after ``fit_until`` are the past."""
        past = observed.isel(year=years_seen(observed) <= fit_until)
        if not 0 < past.sizes["year"] < observed.sizes["year"]:
            raise InputError(
                f"fit_until={fit_until} must leave periods to fit and periods to test on, and the "
                f"data cover {int(observed.year[0])}–{last_year(observed)}."
            )
        return cls(observed, past)

    @classmethod
    def of(
        cls,
        country: Country,
        component: str,
        fit_from: int | None = None,
        fit_until: int | None = None,
    ) -> "Split":
        """A component of one sex, the women if there is a choice, cut at the window's end."""
        first, last = default_window(country, component)
        # Naming years can bring in another source than the one that the default window suits.
        observed = country.component(component, years=(fit_from, None) if fit_from else None)
        observed = observed.sel(year=slice(fit_from or first, None))
        observed = observed.isel(sex=0, missing_dims="ignore")
        return cls.at(observed, leaving_a_test(observed, fit_until, last))

    @property
    def latest(self) -> xr.DataArray:
        """The last period in which no age is missing."""
        return self.observed.dropna("year").isel(year=[-1])


def leaving_a_test(observed: xr.DataArray, fit_until: int | None, default: int) -> int:
    """The user's last year to fit, or the default if there is none or it leaves nothing to test."""
    if fit_until is None:
        return default
    if fit_until < years_seen(observed)[-1]:
        return fit_until
    warnings.warn(
        f"The data end in {last_year(observed)}, which leaves no year after {fit_until} to test "
        f"on. The window ends in {default} instead.",
        RepairWarning,
        stacklevel=2,
    )
    return default

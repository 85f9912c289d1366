"""A series cut in two: the years that a model may see, and the later ones that test it."""

import xarray as xr

from fmm._options import require_count
from fmm.data.windows import years_seen
from fmm.demography.surface import SurfaceLike, as_surface, describe, last_year
from fmm.errors import MissingDataError


def split(data: SurfaceLike, fit_until: int) -> tuple[xr.DataArray, xr.DataArray]:
    """Split values by age and year into a training set and a test set.

    Parameters
    ----------
    data : xarray.DataArray or pandas.DataFrame
        Rates or counts, as for `Model.fit`.
    fit_until : int
        The last calendar year that the training set may depend on. A period that reaches past it
        goes to the test set, and so does net migration that was computed from a later population.

    Returns
    -------
    train, test : xarray.DataArray
        The test set is empty if the data end by ``fit_until``.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).mortality(years=(1985, 2009), step=5)
    >>> train, test = fmm.split(rates, 2002)
    >>> train.year.values, test.year.values
    (array([1985, 1990, 1995]), array([2000, 2005]))
    """
    require_count("fit_until", fit_until, 0)
    data = as_surface(data)
    known = years_seen(data) <= fit_until
    if not known.any():
        raise MissingDataError(
            f"{describe(data)} covers {int(data.year[0])}–{last_year(data)}, so "
            f"fit_until={fit_until} leaves no whole period to fit."
        )
    return data.isel(year=known), data.isel(year=~known)

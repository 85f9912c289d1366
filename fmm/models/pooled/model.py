"""The model ``Pooled``."""

from dataclasses import dataclass

import xarray as xr

from fmm._options import require_choice, require_count
from fmm.data.pool import Pool
from fmm.demography.surface import describe
from fmm.errors import InputError, issue_note
from fmm.models.base import Fit, Model
from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter
from fmm.models.pooled.fit import (
    CannotPoolError,
    FertilityFit,
    MigrationFit,
    MortalityFit,
    PooledFit,
)

#: The levels that are forecast for each component.
LEVELS_OF = {
    "mortality": ("life-expectancy", "gap"),
    "fertility": ("fertility",),
    "net-migration": ("migration",),
}


@dataclass(frozen=True, kw_only=True)
class Pooled(Model):
    """Forecast a level by what all countries have done, and let the age pattern follow it.

    The levels are women's life expectancy and its lead over men's, total fertility, and the net
    migration rate. A robust regression over the pool predicts each level's next five-year change
    from its size and its last changes, and is applied again and again. The spreads come from the
    errors that this would have made in the pool's past. Nothing in the pool after the last year of
    the fitted data is used.

    Data that have no such level, such as the ages 55 to 89 alone, or that end before the pool can
    teach anything, are forecast by ``calibrated``, with a note.

    Parameters
    ----------
    component : {"mortality", "fertility", "net-migration"}
        What is to be forecast.
    pool : Pool, optional
        From `load_pool`. By default it is the embedded data.
    country : str
        The code or name of the country. Fertility then moves with that of the country's world
        region. Any other label is forecast without a region.
    draws : int
        The sample paths in a forecast.

    Examples
    --------
    >>> import fmm
    >>> fit = Pooled(component="fertility", country="KEN").fit(fmm.load("KEN", []).fertility())
    >>> fit.forecast(to=2050).map(fmm.total_fertility)
    <PathForecast of total fertility, 2022 to 2050 (year: 29)>
    """

    component: str = "mortality"
    pool: Pool | None = None
    country: str = ""
    draws: int = 1000

    joint = True

    def __post_init__(self) -> None:
        require_choice("component", self.component, LEVELS_OF)
        require_count("draws", self.draws, 2)
        if not isinstance(self.country, str):
            raise InputError(f"country must be a code or a name, not {self.country!r}.")
        if not isinstance(self.pool, Pool | None):
            raise InputError(f"pool must come from fmm.load_pool, not be {self.pool!r}.")

    def _check(self, data: xr.DataArray) -> None:
        """A cell with nobody at risk has no rate, and one period of migration is enough."""
        if "exposure" in data.coords:
            data = data.where(data.exposure != 0, 0)
        if self.component != "net-migration" or data.sizes["year"] > 2 or data.isnull().any():
            super()._check(data)

    def _fit(self, data: xr.DataArray) -> Fit:
        kinds: dict[str, type[PooledFit]] = {"mortality": MortalityFit, "fertility": FertilityFit}
        try:
            if data.dims[:-2] not in ((), ("sex",)):
                raise CannotPoolError("is not that of one population")
            return kinds.get(self.component, MigrationFit).of(self, data.rename(self.component))
        except CannotPoolError as cause:
            issue_note(f"{describe(data)} {cause}, so it is forecast by the method calibrated.")
            return FuzzyLeeCarter.calibrated(self.component).fit(data)

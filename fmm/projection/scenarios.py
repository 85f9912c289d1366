"""What-if scenarios: the fuzzy exogenous factor of equation 6.1."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from fmm._files import read_toml
from fmm._options import Seed, generator, require_choice, require_keys
from fmm.demography.surface import COMPONENTS, RATES, SEXES, describe, last_year
from fmm.errors import InputError
from fmm.fuzzy.numbers import Norm
from fmm.models.forecast import Forecast, FuzzyForecast, SimulatedForecast
from fmm.models.joint import ALPHAS, JointForecast
from fmm.projection.result import SampledCuts, as_cuts

Size = float | tuple[float, float, float]
#: Stands for the end of an open age group.
OLDEST = 130


@dataclass(frozen=True)
class Shock:
    """A departure of one component from its forecast, in some years and at some ages.

    Its size is a number, or the three corners of a triangle: least, most plausible, greatest.

    Parameters
    ----------
    component : str
        ``mortality``, ``fertility``, ``immigration``, ``emigration`` or ``net-migration``.
    years : (int, int)
        The first and the last calendar year.
    factor : float or (float, float, float), optional
        Multiplies the component. Its logarithm is the exogenous factor of equation 6.1.
    persons : float or (float, float, float), optional
        In place of a factor: more migrants a year, spread evenly over ``ages`` and the sexes.
    ages : (int, int), optional
        The first and the last age. ``persons`` needs it, and a factor takes all by default.
    sex : {"female", "male"}, optional
        By default both.
    """

    component: str
    years: tuple[int, int]
    _: KW_ONLY
    factor: Size | None = None
    persons: Size | None = None
    ages: tuple[int, int] | None = None
    sex: str | None = None

    def __post_init__(self) -> None:
        require_choice("component", self.component, COMPONENTS)
        mothers = self.component == "fertility"
        require_choice("sex", self.sex, (None, "female") if mothers else (None, *SEXES))
        _check_span("years", self.years)
        if self.ages is not None:
            _check_span("ages", self.ages)
        if (self.factor is None) == (self.persons is None):
            raise InputError("A shock needs either a factor or a number of persons.")
        if self.persons is not None and self.component in RATES:
            raise InputError(f"A shock to {self.component} needs a factor, not persons.")
        if self.persons is not None and self.ages is None:
            raise InputError("A number of persons needs their ages, such as [20, 39].")
        if self._corners()[0] < 0 and self.persons is None:
            raise InputError(f"factor cannot be negative, as in {self.factor}.")

    def _corners(self) -> np.ndarray:
        name, size = ("factor", self.factor) if self.persons is None else ("persons", self.persons)
        given = list(size) if isinstance(size, tuple | list) else [size] * 3
        numbers = all(isinstance(one, Real) and not isinstance(one, bool) for one in given)
        corners = np.array(given if numbers else [], dtype=float)
        if corners.size != 3 or not np.isfinite(corners).all() or (np.diff(corners) < 0).any():
            raise InputError(f"{name} must be a number, or three in rising order, not {size!r}.")
        return corners

    def _sizes(self, places: np.ndarray) -> np.ndarray:
        """The size at places from −1 (the least) through 0 to 1 (the greatest)."""
        return np.interp(places, [-1, 0, 1], self._corners())

    def _reach(self, cells: xr.DataArray) -> np.ndarray:
        """For a factor, the share of each cell that it meets; else the cell's years of persons."""
        low, first, widths = cells.age.values, cells.year.values, cells.year_width.values
        high = np.minimum(low + cells.age_width.values, OLDEST)
        youngest, oldest = self.ages or (0, OLDEST)
        reach = np.zeros((low.size, first.size))
        for column, (start, close) in enumerate(zip(first, first + widths, strict=True)):
            for year in range(max(start, self.years[0]), min(close, self.years[1] + 1)):
                older = close - year - 0.5 if cells.attrs.get("basis") == "cohort" else 0
                span = np.clip([low - older, high - older], 0, None)
                inside = np.diff(np.clip(span, youngest, oldest + 1), axis=0)[0]
                if self.persons is not None:
                    reach[:, column] += inside / (oldest + 1 - youngest)
                    continue
                # A shock that reaches into an open group from below meets all of it.
                share = inside / np.maximum(span[1] - span[0], 1e-9)
                share[np.isinf(cells.age_width.values) & (youngest <= span[0]) & (inside > 0)] = 1
                reach[:, column] += (1 if self.ages is None else share) / widths[column]
        if "sex" in cells.coords and self.component != "fertility":
            met = np.isin(cells.sex.values, self.sex or [*SEXES, "total"])[..., None, None]
            halved = self.persons is not None and self.sex is None
            reach = reach * met / (1 + halved * (cells.sex.values != "total")[..., None, None])
        if not reach.any():
            raise InputError(
                f"The shock of {self.years[0]}–{self.years[1]} meets no year, age or sex of the "
                f"forecast of {describe(cells).lower()}, {first[0]}–{last_year(cells)}."
            )
        return reach

    def _applied(self, values: np.ndarray, sizes: np.ndarray, reach: np.ndarray) -> np.ndarray:
        sizes = sizes.reshape(-1, *(1,) * (values.ndim - 1))
        if self.persons is None:
            return values * (1 + (sizes - 1) * reach)
        changed = values + sizes * reach
        return changed if self.component == "net-migration" else np.maximum(changed, 0)


@dataclass(frozen=True)
class Scenario:
    """Shocks to the components of a forecast.

    Parameters
    ----------
    shocks : sequence of Shock
        One or more, which are applied in turn.
    name : str
        A title, which the manifest of ``fmm forecast`` records.
    norm : {"weakest", "minimum"}
        How a shock's spread joins a fuzzy forecast's. Under the weakest t-norm of equation 6.1
        only the larger of the two remains; under the minimum they compound.

    Examples
    --------
    >>> fall = Shock("fertility", years=(2030, 2034), factor=(0.7, 0.8, 0.9))
    >>> Scenario([fall], name="Fewer births").shocks[0].factor
    (0.7, 0.8, 0.9)
    """

    shocks: Sequence[Shock]
    _: KW_ONLY
    name: str = ""
    norm: Norm = "weakest"

    def __post_init__(self) -> None:
        require_choice("norm", self.norm, Norm)
        shocks = self.shocks if isinstance(self.shocks, tuple | list) else ()
        if not shocks or not all(isinstance(shock, Shock) for shock in shocks):
            raise InputError("A scenario needs a list of one or more shocks.")
        object.__setattr__(self, "shocks", tuple(shocks))
        if not isinstance(self.name, str):
            raise InputError(f"name must be text in quotes, not {self.name}.")

    @classmethod
    def read(cls, path: str | Path) -> Scenario:
        """The scenario of the TOML file at ``path``, with a ``[[shock]]`` table for each shock."""
        settings, place = read_toml(Path(path)), str(path)
        try:
            _check_keys(settings, ["shock", "name", "norm"], required=1)
            tables, shocks = settings.pop("shock"), []
            if not isinstance(tables, list) or not all(isinstance(one, dict) for one in tables):
                raise InputError("each shock starts with a line [[shock]], in double brackets.")
            for number, table in enumerate(tables, start=1):
                place = f"{path}, shock {number}"
                _check_keys(table, [field.name for field in fields(Shock)], required=2)
                shocks.append(Shock(**{key: _frozen(value) for key, value in table.items()}))
            place = str(path)
            return cls(tuple(shocks), **settings)
        except InputError as error:
            raise InputError(f"{place}: {error}") from error

    def apply(self, forecast: Forecast, component: str, *, seed: Seed = 0) -> Forecast:
        """A ``forecast`` under this scenario's shocks to the ``component`` of that name.

        Fuzzy forecasts take a shock by fuzzy arithmetic. Each sample path draws one size for the
        whole shock from ``seed``, such that the shock's cut at α holds the central 1 − α of them.
        """
        rng = generator(seed)
        shocks = [shock for shock in self.shocks if shock.component == component]
        if shocks and isinstance(forecast, JointForecast):
            paths = self.apply(forecast.simulate(seed=rng), component, seed=rng)
            assert isinstance(paths, SimulatedForecast)
            return SampledCuts.of(paths)
        for shock in shocks:
            if isinstance(forecast, SimulatedForecast):
                forecast = _on_paths(forecast, shock, rng)
            else:
                forecast = _on_cuts(forecast, shock, self.norm)
        return forecast


def _on_paths(forecast: SimulatedForecast, shock: Shock, rng: np.random.Generator) -> Forecast:
    center, draws = forecast.center, forecast.draws
    reach, sizes = shock._reach(center), shock._sizes(rng.uniform(-1, 1, draws.sizes["draw"]))
    point = shock._applied(center.values[None], shock._sizes(np.zeros(1)), reach)[0]
    changed = shock._applied(draws.values, sizes, reach)
    return SimulatedForecast(draws.copy(data=changed), center.copy(data=point))


def _on_cuts(forecast: Forecast, shock: Shock, norm: Norm) -> Forecast:
    alphas = ALPHAS[as_cuts(forecast).lower.alpha.values[0] <= ALPHAS]
    cuts, reach = as_cuts(forecast, alphas), shock._reach(forecast.center)
    own = cuts.center.values[None], cuts.lower.values, cuts.upper.values
    sizes = [shock._sizes(places) for places in (0 * alphas, alphas - 1, 1 - alphas)]
    # Under the weakest t-norm one term varies while the other stays at its centre.
    pairs = [(i, j) for i in range(3) for j in range(3) if norm == "minimum" or 0 in (i, j)]
    corners = np.stack([shock._applied(own[i], sizes[j], reach) for i, j in pairs])
    return FuzzyForecast(cuts.lower.copy(data=corners.min(0)), cuts.upper.copy(data=corners.max(0)))


def _check_span(name: str, span: Any) -> None:
    pair = isinstance(span, tuple | list) and len(span) == 2
    if not (pair and all(isinstance(end, Integral) for end in span) and 0 <= span[0] <= span[1]):
        example = "[2030, 2034]" if name == "years" else "[20, 39]"
        raise InputError(f"{name} must be a first and a last, such as {example}, not {span!r}.")


def _check_keys(table: Mapping[str, Any], known: list[str], required: int) -> None:
    require_keys(table, known)
    for key in known[:required]:
        if key not in table:
            raise InputError(f"the key {key} is missing.")


def _frozen(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value

"""The stochastic forecast in the library's usual shape: options, a fit, a forecast."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fmm._files import read_toml
from fmm._options import Seed, integer_seed, require_choice, require_keys
from fmm._reporting import Report, silent
from fmm.data.country import Country
from fmm.demography.surface import SEXES, surface
from fmm.errors import InputError
from fmm.projection.stochastic import assumptions, paths
from fmm.projection.stochastic.assumptions import (
    Fertility,
    JumpOff,
    Migration,
    Mortality,
    check,
    require_range,
)
from fmm.projection.stochastic.estimation import Estimation
from fmm.projection.stochastic.paths import Paths
from fmm.projection.stochastic.schedules import linear_ramp, shift_to_mean_age
from fmm.projection.stochastic.simulation import (
    ScaledError,
    Simulation,
    actuarial_survival,
    life_expectancy_from_survival,
)

LONGEST_HORIZON = 500


@dataclass(frozen=True, kw_only=True)
class StochasticModel:
    """A population forecast by single age and sex, with Alho and Spencer's scaled errors.

    ``Pop(t + 1) = R(t) Pop(t) + N(t)`` (equation 5 of Yanulevskaya, 2006). The birth and death
    rates in ``R`` are a point forecast times ``exp(X)``, and the migrants ``N`` a point forecast
    plus ``X``, where each component has its own error ``X``.

    Attributes
    ----------
    jump_off, fertility, mortality, migration : dict, optional
        The assumptions, with the keys of the TOML file's table of that name, which the manual
        lists under Simulations. Whatever they leave out is estimated by `fit`.
    fit_from, fit_until : int, optional
        The first and the last calendar year of the data that the estimates may see.

    Examples
    --------
    >>> import fmm
    >>> model = StochasticModel(fertility={"total": 1.85}, fit_until=2004)
    >>> model.fit(fmm.load("FIN", data=[])).forecast(2010, draws=100)
    <Paths: 100 from 2004 to 2010, ages 0 to 100+>
    """

    jump_off: JumpOff = field(default_factory=JumpOff)
    fertility: Fertility = field(default_factory=Fertility)
    mortality: Mortality = field(default_factory=Mortality)
    migration: Migration = field(default_factory=Migration)
    fit_from: int | None = None
    fit_until: int | None = None

    def __post_init__(self) -> None:
        for name, kind in assumptions.SECTIONS.items():
            if not isinstance(given := getattr(self, name), kind):
                object.__setattr__(self, name, assumptions.section(name, given))
        start, mothers = self.jump_off, self.fertility.ages
        require_range("jump_off.highest_age", start.highest_age, 2, 120, whole=True)
        require_choice("jump_off.date", start.date, (None, "january", "mid-year"))
        if (start.year is None) != (start.counts is None) or (start.date and start.year is None):
            raise InputError(
                "jump_off.counts and jump_off.year go together. To start from an earlier "
                "population of the data, give fit_until."
            )
        if not isinstance(mothers, tuple | list) or len(mothers) != 2:
            raise InputError(f"fertility.ages must be a pair such as [15, 49], not {mothers!r}.")
        require_range("fertility.ages", mothers[0], 1, start.highest_age, whole=True)
        require_range("fertility.ages", mothers[1], mothers[0], start.highest_age, whole=True)
        for name in assumptions.SECTIONS:
            first, last = mothers if name == "fertility" else (0, start.highest_age)
            check(name, getattr(self, name), np.arange(first, last + 1))
        for name in ("fit_from", "fit_until"):
            if (year := getattr(self, name)) is not None:
                require_range(name, year, (name == "fit_until") * (self.fit_from or 0), 9999, True)

    @classmethod
    def read(cls, path: str | Path) -> StochasticModel:
        """The model of the TOML file at ``path``."""
        found = read_toml(Path(path))
        try:
            if (version := found.pop("format_version", 1)) != assumptions.FORMAT_VERSION:
                raise InputError(f"its format is version {version}, and this release reads 1.")
            require_keys(found, ["fit_from", "fit_until", *assumptions.SECTIONS])
            return cls(**found)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error

    def to_toml(self) -> str:
        """The text of a file that `read` takes."""
        return assumptions.as_toml(self)

    def fit(self, country: Country | None = None) -> StochasticFit:
        """Estimate what was left out from a ``country``, unless every initial value is given.

        The fit has ``summary()``, ``base`` (the jump-off population), ``assumptions`` (this model
        with nothing left out), ``sources``, and ``forecast(to, *, draws=1500, seed=0, file=None,
        report=None)``, which gives `Paths`.
        """
        if country is not None and not isinstance(country, Country):
            raise InputError(f"fit takes the result of fmm.load, not {type(country).__name__}.")
        if country is not None and self.fit_until is not None:
            country = country.until(self.fit_until)
        estimation = Estimation(country, self.jump_off, self.fit_from)
        complete = StochasticModel(
            jump_off=estimation.jump_off(),
            fertility=estimation.fertility(self.fertility),
            mortality=estimation.mortality(self.mortality),
            migration=estimation.migration(self.migration),
        )
        code = "" if country is None else country.code
        return StochasticFit(self, complete, estimation.origins, estimation.sources, code)


@dataclass(frozen=True, eq=False, repr=False)
class StochasticFit:
    """A complete set of assumptions, from which `forecast` draws sample paths.

    Attributes
    ----------
    model : StochasticModel
        The options as they were given.
    assumptions : StochasticModel
        The same with every value filled in, by sex and single age where it has them.
    origins : dict
        For each assumption, whether it was given, estimated or declared, and how.
    sources : tuple of str
        The provenance of the data.
    country : str
        The country's code, if there is one.
    """

    model: StochasticModel
    assumptions: StochasticModel
    origins: dict[str, tuple[str, str]]
    sources: tuple[str, ...]
    country: str

    @property
    def base(self) -> xr.DataArray:
        """The jump-off population. ``attrs["date"]`` holds for every year of the forecast."""
        start: Any = self.assumptions.jump_off
        ages, counts = np.arange(start.highest_age + 1), start.counts[..., None]
        base = surface(counts, ages, [start.year], last_width=np.inf, sexes=SEXES)
        return base.rename("population").assign_attrs(date=start.date)

    def summary(self) -> pd.DataFrame:
        """A row for each assumption: its value in brief, and where it came from."""
        rows = {key: (self._describe_value(key), *origin) for key, origin in self.origins.items()}
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["value", "origin", "basis"])
        return table.rename_axis("assumption")

    def forecast(
        self,
        to: int,
        *,
        draws: int = 1500,
        seed: Seed = 0,
        file: str | Path | None = None,
        report: Report | None = None,
    ) -> Paths:
        """Draw sample paths for every year after the jump-off, as far as the year ``to``.

        Parameters
        ----------
        to : int
            The last year.
        draws : int
            The number of paths.
        seed : int or numpy.random.Generator
            More paths or more years with the same number extend a run.
        file : path, optional
            A netCDF file that takes the paths batch by batch, in place of memory.
        report : callable, optional
            Called as ``report(done, total, label)`` as the paths are drawn.
        """
        require_range("draws", draws, 2, 10_000_000, whole=True)
        seed, report = integer_seed(seed), report or silent
        simulation = simulation_of(self, to)
        facts = {"country": self.country, "seed": seed, "assumptions": self.assumptions.to_toml()}
        dataset = paths.empty_dataset(self.base, simulation.point(), draws, facts)
        batches = simulation.batches(draws, seed)
        if file is None:
            return Paths(paths.in_memory(dataset, batches, report))
        paths.write(Path(file), dataset, batches, report)
        return Paths.open(file)

    def _describe_value(self, key: str) -> str:
        section, name = key.split(".")
        value = getattr(getattr(self.assumptions, section), name)
        if key == "fertility.initial":
            return f"total {value.sum():.2f}"
        if key == "mortality.initial":
            women, men = life_expectancy_from_survival(actuarial_survival(value))
            return f"life expectancy {women:.1f} (women), {men:.1f} (men)"
        if np.ndim(value) and section in ("jump_off", "migration"):
            return f"{value.sum():z,.0f} in all"
        low, high = np.min(value), np.max(value)
        return f"{low:.3g}" if low == high else f"{low:.4f} to {high:.4f}"

    def __repr__(self) -> str:
        given = sum(origin == "given" for origin, _ in self.origins.values())
        year = self.assumptions.jump_off.year
        return f"<StochasticFit from {year}: {given} of {len(self.origins)} assumptions given>"


def simulation_of(fit: StochasticFit, to: int) -> Simulation:
    """The point forecast of the rates as far as the year ``to``, with their errors."""
    whole: Any = fit.assumptions
    start, births, deaths, moves = (getattr(whole, name) for name in assumptions.SECTIONS)
    require_range("to", to, start.year + 1, start.year + LONGEST_HORIZON, whole=True)
    horizon, ages = to - start.year, np.arange(births.ages[0], births.ages[1] + 1)
    level, ultimate = births.initial.sum(), shift_to_mean_age(births.initial, ages, births.mean_age)
    shares = linear_ramp(births.initial / level, ultimate, births.mean_age_years, horizon)
    decline = linear_ramp(deaths.decline, deaths.ultimate_decline, deaths.years, horizon)
    return Simulation(
        population=start.counts,
        fertility=linear_ramp(level, births.total, births.total_years, horizon)[:, None] * shares,
        mortality=np.minimum(deaths.initial * np.exp(-np.cumsum(decline, axis=0)), 2),
        migration=linear_ramp(moves.initial, moves.ultimate, moves.years, horizon),
        errors=(_error_model(births), _error_model(deaths), _error_model(moves)),
        mothers=slice(ages[0], ages[-1] + 1),
        sex_ratio=start.sex_ratio,
    )


def _error_model(section: Any) -> ScaledError:
    between_sexes = getattr(section, "sex_correlation", 0.0)
    numbers = map(float, (section.kappa, section.age_correlation, between_sexes))
    return ScaledError(np.atleast_2d(section.scale), *numbers)

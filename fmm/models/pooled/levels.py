"""One level of one country, forecast with what the pool teaches about that level."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fmm._cache import cached_arrays
from fmm.data.pool import Pool
from fmm.io.countries import iso3, region_number
from fmm.models.pooled import constants
from fmm.models.pooled.history import (
    STEP,
    LevelHistory,
    Steps,
    aligned,
    levels_in_steps,
    rates_in_steps,
    without_migration_waves,
    without_mortality_crises,
)
from fmm.models.pooled.regression import extrapolate, fit_coefficients, state_of
from fmm.models.pooled.spreads import Spreads, fit_spreads

#: Net migration is balanced over the pool if it holds this many countries, for so many steps.
WORLD, BALANCED = 150, 20


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LevelFit:
    """What the pool teaches about a level, and the past of the country to be forecast.

    Attributes
    ----------
    name : str
        A key of ``PREDICTORS``.
    learnt : dict
        The regression's ``coefficients``, the fields of `Spreads` under ``error_…``, the number
        of ``countries``, their ``record``, and for migration the ``balance``
        by which their forecasts fail to sum to zero.
    past : ndarray
        The fields of `Steps` for the country.
    neighbours : ndarray
        The same for the other countries of its region, where the regression looks at them.
    """

    name: str
    learnt: dict[str, np.ndarray]
    past: np.ndarray
    neighbours: np.ndarray

    @classmethod
    def of(cls, name: str, history: LevelHistory, pool: Pool, until: int, code: str) -> Self | None:
        """The fit for a country, or None if the pool holds too little up to the year ``until``."""
        if not (learnt := learn(pool, name, until)):
            return None
        region = region_number(code) if name == "fertility" else 0
        codes, latest = learnt.pop("codes"), learnt.pop("latest")
        around = (Steps(*latest).region[:, -1] == region) & (codes != iso3(code)) & (region > 0)
        past = np.array(steps_of(name, history._replace(region=region)))
        return cls(name=name, learnt=learnt, past=past, neighbours=latest[:, around])

    def center(self, years_ahead: np.ndarray) -> np.ndarray:
        """The underlying level so many years ahead, or for a flow its sum over those years."""
        level, count = self.name, int(np.ceil(years_ahead[-1] / STEP))
        rows = [self.past, *np.moveaxis(self.neighbours, 1, 0)[:, :, None]]
        state = state_of(level, aligned([Steps(*row) for row in rows], [0] * len(rows)))
        record = float(self.learnt["record"])
        path = extrapolate(level, state, self.learnt["coefficients"], count, record)[0]
        if level == "migration":
            balance = self.learnt["balance"][np.minimum(np.arange(count), BALANCED - 1)]
            path = STEP * np.cumsum(path - balance)
        start = 0 if level == "migration" else state.recent[0, 0]
        return np.interp(years_ahead, STEP * np.arange(count + 1), np.append(start, path))

    def errors(
        self, years_ahead: np.ndarray, center: np.ndarray, draws: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Paths of the errors of ``center``, with a row for each."""
        level, ahead = self.name, years_ahead / STEP
        spreads = Spreads(*(self.learnt[f"error_{field}"] for field in Spreads._fields))
        scale = spreads.scale(level, Steps(*self.past), ahead, center)
        return (
            (STEP if level == "migration" else 1) * scale * spreads.draw(level, ahead, draws, rng)
        )


def learn(pool: Pool, name: str, until: int) -> dict[str, np.ndarray]:
    """What the pool taught about a level in the year ``until``, as `LevelFit` describes it.

    It also holds the countries' ``codes`` and their ``latest`` steps.
    """
    return cached_arrays("pool", (pool.digest, name, until), lambda: _learn(pool, name, until))


def _learn(pool: Pool, name: str, until: int) -> dict[str, np.ndarray]:
    if not (histories := histories_of(pool, name, until)):
        return {}
    ends = np.array([one.years[-1] + one.width for one in histories.values()])
    lags = np.round((np.median(ends) - ends) / STEP).astype(int)
    rows = [steps_of(name, one) for one in histories.values()]
    steps, latest = aligned(rows, list(lags - lags.min())), aligned(rows, [0] * len(rows))
    fits = fit_coefficients(name, steps)
    if fits[-1] is None or (spreads := fit_spreads(name, steps, fits)) is None:
        return {}
    learnt = {
        "coefficients": fits[-1],
        "countries": np.array(len(histories)),
        "record": np.nanmax(steps.underlying),
        "codes": np.array(list(histories)),
        "latest": np.array(latest)[..., -5:],
    }
    if name == "migration":
        learnt["balance"] = _balance(latest, fits[-1])
    return learnt | {f"error_{field}": value for field, value in spreads._asdict().items()}


def _balance(steps: Steps, coefficients: np.ndarray) -> np.ndarray:
    """The world's net migration rate at each step, if each country followed the regression."""
    if len(steps.observed) < WORLD:
        return np.zeros(BALANCED)
    level = "migration"
    rates = extrapolate(level, state_of(level, steps), coefficients, BALANCED, np.inf)
    earlier, people = steps.population[:, -3], steps.population[:, -1]
    growth = np.nan_to_num(np.log(people / earlier) / (2 * STEP)).clip(max=0.03)
    fades = constants.GROWTH_FADES
    years = -fades * np.expm1(-STEP * np.arange(2, BALANCED + 2) / fades)
    return np.average(rates, axis=0, weights=people[:, None] * np.exp(growth[:, None] * years))


def history_of(name: str, years: np.ndarray, width: int, values: np.ndarray) -> LevelHistory:
    """A level's history from its values. The gap takes women's and men's life expectancy."""
    if name == "fertility":
        return LevelHistory(years, width, np.log(values), np.log(values))
    if name == "migration":
        return without_migration_waves(years, width, values)
    if name == "gap":
        women, men = (without_mortality_crises(years, width, one) for one in values)
        return LevelHistory(years, width, values[0] - values[1], women.underlying - men.underlying)
    return without_mortality_crises(years, width, values)


def histories_of(pool: Pool, name: str, until: int) -> dict[str, LevelHistory]:
    """Each country's history of a level, as the pool knew it in the year ``until``."""
    series = pool.series(name if name in ("fertility", "migration") else "female", until)
    if name == "gap":
        for code, men in pool.series("male", until).items():
            series[code]["value"] = np.array([series[code]["value"], men["value"]])
    return {
        code: history_of(name, rows["year"], int(rows["width"][-1]), rows["value"])._replace(
            population=rows["population"], region=region_number(code)
        )
        for code, rows in series.items()
    }


def steps_of(name: str, history: LevelHistory) -> Steps:
    """A level's history at the steps of the regression."""
    if name == "migration":
        return rates_in_steps(history)
    return levels_in_steps(history, smooth=name != "fertility")

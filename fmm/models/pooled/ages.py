"""Rates, migrants and base populations by age, made to agree with the levels of each path.

Arrays have the axes path, sex, age and year. The first path is the centre. A forecast's starting
values have errors too, since later estimates revise them.
"""

import numpy as np
import xarray as xr

from fmm.demography.lifetable import person_years
from fmm.demography.surface import finite_widths, midpoints
from fmm.models.pooled import constants
from fmm.models.pooled.spreads import correlated_normals


def interpolate(table: dict, at: np.ndarray | float) -> np.ndarray:
    """The values of a table between its keys."""
    return np.interp(at, list(table), list(table.values()))


def age_scores(
    data: xr.DataArray, correlations: np.ndarray, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Standard normal scores that are alike in neighbouring ages and years, and in the sexes."""
    ages, sexes = midpoints(data), data.sizes.get("sex", 1)
    scores = correlated_normals(correlations, (draws, sexes, ages.size), rng)
    between = np.kron(
        (1 + np.eye(sexes)) / 2, np.exp(-np.abs(ages[:, None] - ages) / constants.AGE_CORRELATION)
    )
    cells = np.moveaxis(scores, -1, 0).reshape(-1, len(between)) @ np.linalg.cholesky(between).T
    return np.moveaxis(cells.reshape(-1, *scores.shape[:-1]), 0, -1)


def with_life_expectancy(
    logs: np.ndarray, data: xr.DataArray, targets: np.ndarray, noise: np.ndarray | float = 0
) -> np.ndarray:
    """Log death rates moved along ``RESPONSE`` until each path has its life expectancy.

    ``logs`` is by sex, age and year, and ``targets`` by path, sex and year. The ``noise`` changes
    each path's age pattern, and its effect on life expectancy is taken out to first order.
    """
    low, high = (interpolate(table, midpoints(data)) for table in constants.RESPONSE.values())
    response = low + (high - low) * np.interp(targets[0].mean(), list(constants.RESPONSE), (0, 1))
    rates, widths = np.exp(np.moveaxis(logs, -1, -2)), data.age_width.values
    shifts = np.sinh(np.linspace(2.2, -2.2, 23))
    lived = person_years(rates[..., None, :] * np.exp(shifts[:, None] * response), widths)
    table, needed = lived.sum(axis=-1), np.empty(targets.shape)
    for sex, year in np.ndindex(table.shape[:2]):
        needed[:, sex, year] = np.interp(targets[:, sex, year], table[sex, year], shifts)
    # The years of life lost at each age: its deaths times the life expectancy of those who die.
    lived = lived[..., shifts.size // 2, :]
    lost = rates * finite_widths(data) * (lived[..., ::-1].cumsum(axis=-1)[..., ::-1] - lived / 2)
    lost = np.moveaxis(lost / (lost @ response)[..., None], -1, -2)
    if np.ndim(noise):
        total = lost.sum(axis=1)
        needed -= total * np.log(np.einsum("psay,say->psy", np.exp(noise), lost) / total)
    # The interpolation leaves a small error, which Newton's method takes from the centre.
    for _ in range(2):
        center = rates * np.exp(needed[0, ..., None] * response)
        now, nearby = (
            person_years(center * np.exp(d * response), widths).sum(-1) for d in (0, 0.01)
        )
        needed[0] += np.clip(0.01 * (targets[0] - now) / np.minimum(nearby - now, -1e-9), -0.1, 0.1)
    return logs + noise + needed[:, :, None] * response[:, None]


def migration_schedule(data: xr.DataArray) -> np.ndarray:
    """The share of migrants in each sex and age group of a surface, by a standard schedule.

    It is Rogers and Castro's basic schedule, in a population that thins out with age. Where ages
    are those at a period's end, the migrants have grown older by half of the period.

    Examples
    --------
    >>> import fmm
    >>> flows = fmm.surface(np.zeros((4, 1)), [0, 15, 40, 65], [2000], last_width=np.inf)
    >>> migration_schedule(flows).round(2)
    array([[0.23, 0.65, 0.11, 0.01]])
    """
    x = np.arange(0.25, 120, 0.5)
    rates = 0.003 + 0.02 * np.exp(-0.1 * x) + 0.06 * np.exp(2 - 0.1 * x - np.exp(8 - 0.4 * x))
    migrants = np.append(0, np.cumsum(rates * np.interp(x, (30, 85), (1, 0))))
    edges = np.append(data.age.values, data.age.values[-1] + data.age_width.values[-1])
    older = np.linspace(0, int(data.year_width[-1]) * ("basis" in data.attrs), 11)
    below = np.interp(edges[:, None] - older, np.arange(0, 120.5, 0.5), migrants).mean(axis=1)
    shares = np.tile(np.diff(below) + 1e-12, (data.sizes.get("sex", 1), 1))
    return shares / shares.sum()


def migration_pattern(
    rates: np.ndarray, data: xr.DataArray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """How a country's net migration has departed from the schedule: the mean and the deviation.

    Both are smoothed over age and fade out in old age. The mean sums to zero.
    """
    ages, widths, schedule = midpoints(data), finite_widths(data), migration_schedule(data)
    kernel = np.exp(-0.5 * ((ages[:, None] - ages) / 2) ** 2) * widths[:, None]
    kernel /= kernel.sum(axis=0)
    fading = np.interp(ages, constants.LAST_MIGRANTS, (1, 0))
    departures = rates - rates.sum(axis=(0, 1)) * schedule[..., None]
    mean = np.average(departures, axis=-1, weights=weights) @ kernel.T * fading
    mean -= mean.sum() * schedule
    variance = np.average((departures - mean[..., None]) ** 2, axis=-1, weights=weights)
    return mean, np.sqrt(variance) @ kernel.T * np.interp(ages, (60, 90), (1, 0))


def is_estimate(data: xr.DataArray) -> bool:
    """Whether values are open to revision, as all are but an office's own detailed counts."""
    if "World Population Prospects" in data.attrs.get("publisher", ""):
        return True
    if data.name == "population":
        return bool(np.median(data.age_width.values) > 1)
    return "exposure" not in data.coords


def revisions(name: str, at: float, draws: int, rng: np.random.Generator) -> np.ndarray:
    """A column of revisions: evenly spaced quantiles of a Laplace distribution, in random order."""
    shares = 2 * (rng.permutation(draws)[:, None] + 0.5) / draws - 1
    return -interpolate(constants.REVISIONS[name], at) * np.sign(shares) * np.log1p(-np.abs(shares))


def revised_population(
    base: xr.DataArray, life_expectancy: float, draws: int, rng: np.random.Generator
) -> xr.DataArray:
    """Paths of what an estimated population may turn out to have been, by sex and age.

    Revisions are smaller where women's ``life_expectancy`` is higher, as statistics are better.
    """
    usual = interpolate(constants.REVISIONS["age group"], life_expectancy)
    # A normal score times the root of an exponential variable has a Laplace distribution.
    size = np.sqrt(2 * usual * np.abs(revisions("age group", life_expectancy, draws, rng)))
    by_age = interpolate(constants.REVISION_BY_AGE, midpoints(base))[:, None]
    errors = size[..., None, None] * by_age * age_scores(base, np.empty(0), draws, rng)
    people = base.values * np.exp(errors.clip(-1.5, 1.5))
    totals = base.values.sum() * np.exp(revisions("total", life_expectancy, draws, rng))
    people *= totals[..., None, None] / people.sum(axis=(1, 2, 3), keepdims=True)
    return base.expand_dims(draw=draws).copy(data=people)

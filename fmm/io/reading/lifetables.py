"""Death rates from a life table that gives only the chance of dying, or the survivors."""

import numpy as np

from fmm.io.reading.table import Cells, take
from fmm.io.reading.words import LX

_AGEING = 0.1  # the yearly rise of log mortality at old ages, as in Gompertz's law


def death_rates(cells: Cells, column: str, notes: list[str]) -> Cells:
    """Rates at a constant force within each group of ``n`` years, ``m = −log(1 − q) / n``.

    ``cells`` are in order of year, sex and age, and ``column`` says whether they hold qx or lx.
    The first group in which all die is the open one, and the table ends there.
    """
    age, width, q = cells["age"], cells["width"], cells["value"]
    continues = np.append(age[1:] == (age + width)[:-1], False)
    if column == LX:
        with np.errstate(divide="ignore", invalid="ignore"):
            q = 1 - np.where(continues, np.roll(q, -1), np.where(age >= 75, 0, np.nan)) / q
    closes = (q >= 1) | np.isinf(width)
    rates = -np.log1p(-np.where(closes, 0, q)) / width
    rates[closes | (rates < 0)] = np.nan
    before = np.where(np.roll(continues, 1), np.roll(rates, 1), np.nan)
    rates[closes] = _open_rate(before[closes], np.roll(width, 1)[closes])

    notes.append(f"Converted {column} to death rates, at a constant force within each age group.")
    if closes.any():
        notes.append("The open group's rate is not in the table, so it follows Gompertz's law.")
    table = np.cumsum(np.append(True, age[1:] <= age[:-1]))  # one number for each year and sex
    last_closed = np.maximum.accumulate(np.where(closes, table, 0))
    ended = np.append(False, last_closed[:-1] == table[1:])
    return take(cells | {"value": rates, "width": np.where(closes, np.inf, width)}, ~ended)


def _open_rate(before: np.ndarray, width: np.ndarray) -> np.ndarray:
    """One over the years left to live, if the rate of the group before goes on rising."""
    force = np.where(before > 0, before, np.nan) * np.exp(_AGEING * width / 2)
    step = 0.05
    times = np.arange(step / 2, 100, step)
    alive = np.exp(-force[:, None] * np.expm1(_AGEING * times) / _AGEING)
    return 1 / (step * alive.sum(axis=1))

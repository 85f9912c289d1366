"""The six simulated series of section 2.2, as section 6.2 generates them.

The equations of section 2.2 describe other series than the code of section 6.2 makes. Tables 1 and
2 come from the code, with R's random numbers for the seed 1, so that is what is simulated here.
"""

from functools import cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtri

from fmm.evaluation.monthly import Trial
from fmm.models.monthly import SPECIFICATIONS, TrendSeason
from fmm.models.monthly.series import as_monthly

MONTHS = 360
FIT_UNTIL = "2004-04"  # the 280th month
NUMBERS = (1, 2, 3, 4, 5, 6)
INTERACTIONS = ("no", "linear", "exponential")


def r_normals(seed: int, size: int) -> np.ndarray:
    """What R's ``rnorm(size)`` gives after ``set.seed(seed)``.

    R fills a Mersenne twister from a linear congruential generator, and inverts the normal
    distribution at a point made of two uniform numbers.

    Examples
    --------
    >>> r_normals(1, 3).round(7)
    array([-0.6264538,  0.1836433, -0.8356286])
    """
    words = [seed]
    for _ in range(675):
        words.append((69069 * words[-1] + 1) % 2**32)
    twister = np.random.MT19937()
    key = np.array(words[-624:], dtype=np.uint32)
    twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 624}}
    coarse, fine = (twister.random_raw(2 * size) / 2**32).reshape(size, 2).T
    return ndtri((np.floor(2**27 * coarse) + fine) / 2**27)


def simulate(number: int, r_seed: int = 1) -> xr.DataArray:
    """Series 1–3 have one harmonic and 4–6 two, with no, linear and exponential interaction.

    Series 3 and 6 take the root of a random walk. They start after its last negative month.
    """
    slope, level, noise = r_normals(r_seed, 3 * MONTHS).reshape(3, MONTHS)
    angle = np.pi / 6 * np.arange(1, MONTHS + 1)
    amplitudes = [(3, 6)] if number <= 3 else [(0.5, 1.2), (0.6, 0.2)]
    season = 0.3 + sum(
        a * np.cos(i * angle) + b * np.sin(i * angle) for i, (a, b) in enumerate(amplitudes, 1)
    )
    trend = np.cumsum(np.cumsum(slope) + level)
    if number in (1, 4):
        weight, height = (0.4, 10) if number == 1 else (0.1, 40)
        values = np.abs(weight * trend + height * season + 0.2 * noise)
    elif number in (2, 5):
        values = 0.4 * trend + (24 + 0.8 * trend) * season + 0.2 * noise
    else:
        walk = np.cumsum(np.cumsum(slope)) + level
        positive_from_here = np.minimum.accumulate(walk[::-1])[::-1] >= 0
        root = np.sqrt(np.where(positive_from_here, walk, np.nan))
        values = 3 + (15 + 10 * np.exp(season)) * root + 0.4 * noise
    months = pd.date_range("1981-01", periods=MONTHS, freq="MS")
    return as_monthly(pd.Series(values, months, name=f"simulation {number}"))


@cache
def trials(number: int, seed: int) -> dict[str, Trial]:
    """The five models on one series, as the authors' published source specifies them.

    For series 4 it leaves the second harmonic out of the three models with interaction.
    """
    found = {}
    for name in SPECIFICATIONS:
        second = number > 4 or (number == 4 and name.endswith("MNI"))
        model = TrendSeason(
            specification=name,
            order=2 if second else 1,
            scale="identity",
            interaction_size=30,
            trend_months=MONTHS,
            seed=seed,
        )
        found[str(name)] = Trial.run(model, simulate(number), FIT_UNTIL)
    return found


def gallery(name: str, seed: int) -> dict[str, Trial]:
    """One model's trial on each series, by title, with the two orders of a kind side by side."""
    return {
        f"Series {number}: {kind} interaction": trials(number, seed)[name]
        for first, kind in enumerate(INTERACTIONS, 1)
        for number in (first, first + 3)
    }


def scores(seed: int) -> pd.DataFrame:
    """Tables 1 and 2, with a row for each simulation and model."""
    rows = [
        {"simulation": number, "model": name} | trial.scores()
        for number in NUMBERS
        for name, trial in trials(number, seed).items()
    ]
    return pd.DataFrame(rows).drop(columns="MAPE")

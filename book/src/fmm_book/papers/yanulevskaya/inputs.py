"""The worked examples of Yanulevskaya (2006): two toy populations, and Finland."""

import numpy as np

from fmm.projection.stochastic.assumptions import Fertility, JumpOff, Migration, Mortality
from fmm.projection.stochastic.model import StochasticModel
from fmm_book.leslie import leslie_projection

TOY_WOMEN = (100, 105, 110, 100, 90, 60)
TOY_FERTILITY = (1.1, 1.5, 0.7)
#: The scales of fertility, mortality and migration in figures 27 and 28.
TOY_SCALES = ((0.06, 0.033, 0.84), (0.12, 0.066, 1.7))


def linear_toy() -> np.ndarray:
    """The six age groups of section 6.1 at the start and after each of five years.

    Examples
    --------
    >>> linear_toy()[-1].round(1)
    array([349.2, 157.3,  91.5, 102.3,  77. ,  11.5])
    """
    matrix = np.diag([0.6, 0.8, 0.8, 0.6, 0.5], k=-1)
    matrix[0, 2:5] = TOY_FERTILITY
    return leslie_projection(TOY_WOMEN, [matrix] * 5)


def stochastic_toy(scales: tuple[float, float, float] = TOY_SCALES[0]) -> StochasticModel:
    """The women of chapter 7. The paper prints no correlations, so the defaults stand in."""

    def women(*values: float) -> dict[str, object]:
        return {"female": values, "male": 0}

    return StochasticModel(
        jump_off=JumpOff(highest_age=5, sex_ratio=0, year=0, counts=women(*TOY_WOMEN)),
        fertility=Fertility(
            ages=(2, 4),
            initial=TOY_FERTILITY,
            total=3.8,
            total_years=3,
            mean_age=3.05,
            mean_age_years=3,
            scale=scales[0],
        ),
        mortality=Mortality(
            initial=(0.1, 0.4, 0.4, 0.6, 0.8, 0.12),
            decline=(0.04, 0.037, 0.034, 0.02, 0.017, 0.011),
            ultimate_decline=(0.038, 0.032, 0.029, 0.02, 0.013, 0.008),
            years=3,
            scale=scales[1],
        ),
        migration=Migration(
            initial=women(4, 12, 20, 16, 2, 0),
            ultimate=women(2, 10, 16, 10, -2, 0),
            years=3,
            scale=women(*[scales[2]] * 6),
        ),
    )


def finland() -> StochasticModel:
    """What chapter 9 prints of its assumptions. The rest is left to the data up to 2004.

    Its ultimate migration is only drawn, so the 4,000 a year that it quotes from Alho stand in.
    Its scale of migration, 2, has no unit, and is read as in the toy: persons of each age and sex.
    """
    return StochasticModel(
        fit_until=2004,
        fertility=Fertility(total=1.85, total_years=50, mean_age=31, mean_age_years=50, scale=0.06),
        mortality=Mortality(scale=0.033),
        migration=Migration(ultimate=4000, years=50, scale={0: 2}),
    )

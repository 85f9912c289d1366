"""A small invented population, in five-year groups, and components for it."""

import numpy as np
import pytest

from fmm.demography.surface import SEXES, surface

AGES, PERIODS = np.arange(0, 90, 5), [2000, 2005, 2010]


@pytest.fixture
def base():
    people = np.tile(np.linspace(1000, 100, AGES.size)[:, None], (2, 1, 1))
    return surface(people, AGES, [2000], last_width=np.inf, sexes=SEXES)


@pytest.fixture
def parts():
    abridged = np.insert(AGES, 1, 1)
    deaths = np.tile(2e-4 * np.exp(0.08 * abridged)[:, None], (2, 1, 3))
    moves = np.ones((2, 16, 15))
    return {
        "mortality": surface(deaths, abridged, PERIODS, last_width=np.inf, sexes=SEXES),
        "fertility": surface(np.full((4, 3), 0.1), [20, 25, 30, 35], PERIODS),
        "immigration": surface(3 * moves, AGES[:16], range(2000, 2015), sexes=SEXES),
        "emigration": surface(moves, AGES[:16], range(2000, 2015), sexes=SEXES),
    }

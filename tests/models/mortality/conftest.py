"""Small synthetic surfaces for the mortality models."""

import numpy as np
import pytest

from fmm.demography.surface import SEXES, surface


@pytest.fixture
def deaths_from():
    """``deaths_from(log_rates)``: rates with Poisson noise, from age 60 and the year 1980."""

    def deaths_from(logs, exposure=1e5, seed=0, step=1):
        counts = np.random.default_rng(seed).poisson(np.exp(logs) * exposure)
        ages, years = (step * np.arange(size) for size in logs.shape[-2:])
        return surface(
            counts / exposure,
            60 + ages,
            1980 + years,
            measure="mortality",
            exposure=exposure,
            sexes=SEXES if logs.ndim == 3 else None,
        )

    return deaths_from


@pytest.fixture
def logs():
    """Log rates of 12 ages and 16 years: Lee–Carter with a wave along the cohorts."""
    rng = np.random.default_rng(1)
    age, year = np.ogrid[:12, :16]
    index = np.cumsum(rng.normal(-0.3, 0.4, 16))
    return -4.5 + 0.1 * age + (0.14 - 0.01 * age) * index + 0.05 * np.sin(year - age)


@pytest.fixture
def rates(deaths_from, logs):
    return deaths_from(logs)

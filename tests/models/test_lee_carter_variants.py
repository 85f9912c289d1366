"""Lee–Carter's adjustments, second factor and chosen windows."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from fmm.demography.lifetable import life_expectancy
from fmm.demography.surface import surface
from fmm.errors import InputError
from fmm.models.classical import BoothMaindonaldSmith, LeeCarter, LeeMiller

AGES = np.r_[0, 1, 5:100:5]
A, B = -8.5 + 0.085 * AGES + 4 * np.exp(-AGES), 1.2 - AGES / 100


def observed(index, first=1930):
    logs = A[:, None] + np.outer(B, index)
    rates = np.random.default_rng(0).poisson(1e6 * np.exp(logs)) / 1e6
    return surface(rates, AGES, first + np.arange(index.size), last_width=np.inf, exposure=1e6)


@pytest.fixture
def rates():
    return observed(np.cumsum(np.random.default_rng(1).normal(-0.02, 0.03, 50)))


def test_the_adjustment_to_deaths_matches_each_years_total(rates):
    fit = LeeCarter(adjust="deaths").fit(rates)
    assert_allclose(fit.fitted.sum("age"), rates.sum("age"), rtol=1e-9)
    assert float(fit.parameters.k.sum()) == pytest.approx(0, abs=1e-9)


def test_the_poisson_adjustment_is_a_regression_on_b(rates):
    a, b, k = (LeeCarter(adjust="poisson").fit(rates).parameters[name].values for name in "abk")
    glm = sm.GLM(1e6 * rates.values[:, 7], b, sm.families.Poisson(), offset=a + np.log(1e6)).fit()
    assert k[7] == pytest.approx(glm.params[0])


def test_lee_miller_matches_life_expectancy_from_1950_and_starts_from_the_data(rates):
    fit = LeeMiller().fit(rates.drop_vars("exposure"))
    recent = {"year": slice(1950, None)}
    assert fit.summary().value["fitted from"] == 1950
    assert_allclose(life_expectancy(fit.fitted.sel(recent)), life_expectancy(rates.sel(recent)))
    step = fit.parameters.b * fit.parameters.drift
    assert_allclose(fit.forecast(1980).center[:, 0], rates[:, -1] * np.exp(step))


def test_booth_maindonald_smith_leaves_out_the_years_before_a_change_of_pace():
    fit = BoothMaindonaldSmith().fit(observed(-0.03 * np.maximum(np.arange(50) - 18, 0)))
    assert 1948 <= fit.summary().value["fitted from"] <= 1960
    assert float(fit.parameters.drift) == pytest.approx(-0.03 * B.sum(), rel=0.01)


def test_two_factors_hold_a_surface_of_rank_two_and_walk_together():
    walks = np.cumsum(np.random.default_rng(2).normal(0, 0.1, (2, 30)), axis=1)
    logs = A[:, None] + np.column_stack([B, np.cos(AGES / 20)]) @ walks
    fit = LeeCarter(factors=2, draws=20_000).fit(np.exp(logs))
    assert_allclose(fit.residuals, 0, atol=1e-12)
    paths, changes = np.log(fit.forecast(30).draws.values[..., 0]), np.diff(logs)
    assert_allclose(paths.std(axis=0), changes.std(axis=1, ddof=1) * np.sqrt(30 / 29), rtol=0.02)


@pytest.mark.parametrize("model", [LeeCarter(adjust="deaths"), BoothMaindonaldSmith()])
def test_deaths_cannot_be_counted_without_exposures(rates, model):
    with pytest.raises(InputError, match="lacks the exposure"):
        model.fit(rates.drop_vars("exposure"))

"""BMM, on counts that were simulated from it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from fmm.demography.surface import COMPONENTS, SEXES, surface
from fmm.errors import InputError
from fmm.evaluation.scores import ex_post
from fmm.models.bayes import BayesianLeeCarter, Priors
from fmm.models.bayes.cells import LARGE_COUNT, Cells
from fmm.models.methods import model_for

AGES, YEARS = np.arange(0, 30, 5), np.arange(1990, 2010)
A = np.array([-3.0, -4, -5, -6, -7, -9.5])
# The last two ages move against the rest, so that the loadings' plain sum is only 0.3.
B = np.array([0.25, 0.2, 0.1, 0.1, -0.25, -0.1])
NOISE = 0.08


@pytest.fixture(scope="module")
def simulated():
    rng = np.random.default_rng(1)
    shocks = rng.multivariate_normal([-0.4, -0.4], [[0.25, 0.2], [0.2, 0.25]], YEARS.size)
    k = shocks.cumsum(axis=0).T
    k -= k.mean(axis=1, keepdims=True)
    logs = A[:, None] + B[:, None] * k[:, None] + rng.normal(0, NOISE, (2, AGES.size, YEARS.size))
    exposure = np.full(logs.shape, 30_000.0)
    rates = rng.poisson(exposure * np.exp(logs)) / exposure
    rates[0, 2, 5], exposure[1, 3, 7] = np.nan, 0
    data = surface(rates, AGES, YEARS, measure="mortality", exposure=exposure, sexes=SEXES)
    return data, k


@pytest.fixture(scope="module")
def fit(simulated):
    return BayesianLeeCarter().fit(simulated[0])


def test_known_parameters_are_recovered(simulated, fit):
    data, k = simulated
    assert (data == 0).any()
    truth = {
        "a": A,
        "b": B,
        "k": k,
        "noise": NOISE,
        "drift": -0.4,
        "shock": 0.5,
        "correlation": 0.8,
    }
    for name, value in truth.items():
        draws = fit.posterior[name].values
        assert np.abs((draws.mean(axis=0) - value) / draws.std(axis=0)).max() < 3.5, name
    assert fit.parameters.b.values[:, :4] == pytest.approx(np.tile(B[:4], (2, 1)), abs=0.04)
    assert fit.parameters.correlation > 0.4
    assert (fit.posterior.b * fit.posterior.direction).sum("age").values == pytest.approx(1)
    assert fit.summary().loc["largest R-hat", "value"] <= 1.01


def test_only_the_band_with_noise_covers_the_observations(fit):
    assert 92 < ex_post(fit.in_sample, fit.data)["coverage"] < 100
    assert ex_post(fit.in_sample_mean, fit.data)["coverage"] < 75


def test_the_forecast_has_the_moments_of_a_correlated_random_walk(fit):
    p, steps = fit.posterior.sel(age=0), 10
    logs = np.log(fit.forecast(2019).draws.sel(age=0, year=2019))
    errors = logs - p.a - p.b * (p.k.isel(year=-1, drop=True) + steps * p.drift)
    z = (errors / np.sqrt(steps * (p.b * p.shock) ** 2 + p.noise**2)).values
    assert z.mean(axis=0) == pytest.approx(0, abs=0.08)
    assert z.std(axis=0) == pytest.approx(1, abs=0.06)
    assert np.corrcoef(z.T)[0, 1] == pytest.approx(float(p.correlation.mean()), abs=0.07)
    assert fit.forecast(2012, seed=1).draws.equals(fit.forecast(2012, seed=1).draws)


def test_net_migration_keeps_its_sign_and_each_age_its_own_size():
    rng = np.random.default_rng(2)
    size = np.array([1000, 500, -300, 50, -2, 0])[:, None]
    values = size * (1 + 0.2 * np.sin(YEARS / 2) + rng.normal(0, 0.05, (AGES.size, YEARS.size)))
    data = surface(values, AGES, YEARS, measure="net-migration")
    fit = model_for("bayes", "net-migration").fit(data)
    lower, upper = fit.forecast(2060).interval()
    assert fit.likelihood == "normal"
    assert (fit.parameters.slope < 1) and "correlation" not in fit.parameters
    assert (lower.values[:5] / size[:5] > 0.3).all() and (upper.values[:5] / size[:5] < 1.7).all()
    assert not lower[5].any() and not upper[5].any()


@pytest.mark.parametrize("noise", [0.02, 0.3])
def test_the_normal_stand_in_is_close_to_the_likelihood_of_a_large_count(noise):
    cell = Cells.poisson(np.array(float(LARGE_COUNT)), np.array(1.0))
    spread = np.sqrt(noise**2 + cell.variance)
    logs = cell.value + np.linspace(-3, 3, 6001)
    for mean in cell.value + spread * np.array([-2, 0, 2]):
        joint = stats.poisson.pmf(LARGE_COUNT, np.exp(logs)) * stats.norm.pdf(logs, mean, noise)
        exact = LARGE_COUNT * integrate.trapezoid(joint, logs)
        assert stats.norm.pdf(cell.value, mean, spread) == pytest.approx(exact, rel=0.05)


def test_the_method_covers_every_component():
    assert all(isinstance(model_for("bayes", one), BayesianLeeCarter) for one in COMPONENTS)


def test_bad_input_is_refused_before_sampling(simulated):
    data, model = simulated[0], BayesianLeeCarter()
    with pytest.raises(InputError, match="negative at age 0–4 in 1990"):
        model.fit(-data)
    with pytest.raises(InputError, match="unknown in every year of an age group: age 5–9"):
        model.fit(data.where(data.age != 5))
    with pytest.raises(InputError, match="each country on its own"):
        model.fit(data.expand_dims(country=["A", "B"]))
    with pytest.raises(InputError, match="works on logarithms"):
        replace(model, likelihood="poisson", scale="identity").fit(data)
    with pytest.raises(InputError, match="index must be one of"):
        BayesianLeeCarter(index="arma")
    with pytest.raises(InputError, match="drift's prior must be above 0"):
        Priors(drift=0)

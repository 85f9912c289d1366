"""BMM, on counts that were simulated from it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import fmm
from fmm.demography.surface import COMPONENTS, SEXES, surface
from fmm.errors import InputError
from fmm.evaluation.scores import coverage
from fmm.models.bayes.lee_carter import BayesianLeeCarter, Priors
from fmm.models.methods import model_for
from fmm_book.papers.thesis.measures import in_sample_mean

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
    assert 92 < coverage(fit.data, *fit.in_sample.interval()) < 100
    assert coverage(fit.data, *in_sample_mean(fit).interval()) < 75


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


@pytest.mark.parametrize("rare", [[2, 0, 1, 0], [0, 0, 0, 0]])
def test_small_counts_have_the_posterior_that_importance_sampling_gives(rare):
    counts = np.array([[9, 7, 3, 4], rare])
    model = BayesianLeeCarter(index="ar1", priors={"a": 0.04, "drift": 0.1}, draws=12_000)
    fit = model.fit(surface(counts, [0, 5], YEARS[:4], measure="immigration"))

    # Draw from the priors, with the first level near its posterior, and weight by the likelihood.
    rng, n = np.random.default_rng(0), 600_000
    a = rng.normal([1.6, -1], [1, 2], (n, 2))
    b = 1 + rng.normal(0, 0.5**0.5, (n, 1)) * [1, -1]
    slope = stats.truncnorm.rvs(-2.5, 2.5, 0.5, 0.2, n, random_state=rng)
    shock, noise = rng.lognormal(np.log(0.1), 1, n), 0.5 * np.abs(rng.standard_t(2.5, n))
    k, push = np.zeros((4, n)), rng.normal(0, 0.5, n)
    for year in range(1, 4):
        k[year] = rng.normal(push + slope * k[year - 1], shock)
    drift, k = push - (1 - slope) * k.mean(axis=0), k - k.mean(axis=0)
    logs = rng.normal(a[..., None] + b[..., None] * k.T[:, None], noise[:, None, None]).clip(max=50)
    weights = special.softmax(
        (counts * logs - np.exp(logs)).sum(axis=(1, 2))
        + (stats.norm.logpdf(a, 0, 2) - stats.norm.logpdf(a, [1.6, -1], [1, 2])).sum(axis=1)
        + (stats.norm.logpdf(drift, 0, 0.1**0.5) - stats.norm.logpdf(push, 0, 0.5))
    )

    p = fit.posterior
    assert (p.direction == 1).all()
    ours = np.column_stack([p.a, 2 * p.b, p.k / 2, p.drift / 2, p.slope, np.log(p.shock / 2)])
    ours = np.column_stack([ours, p.noise**0.5])
    theirs = np.column_stack([a, b, k.T, drift, slope, np.log(shock), noise**0.5])
    mean = weights @ theirs
    sd = np.sqrt(weights @ (theirs - mean) ** 2)
    assert (ours.mean(axis=0) - mean) / sd == pytest.approx(0, abs=0.07)
    assert ours.std(axis=0) / sd == pytest.approx(1, abs=0.06)


def test_ages_with_almost_no_births_do_not_set_the_noise_of_the_others():
    finland = fmm.load("FIN", data=[])
    rates = finland.with_exposure(finland.fertility(years=(1950, 1999), step=5))
    fit, inner = (BayesianLeeCarter().fit(one) for one in (rates, rates.sel(age=slice(15, 45))))
    assert fit.likelihood == "poisson" and "outer_noise" not in inner.parameters
    assert float(fit.parameters.noise) == pytest.approx(float(inner.parameters.noise), rel=0.05)
    assert fit.parameters.outer_noise > 3 * fit.parameters.noise
    first = fit.forecast(2004).draws.sum("age").median()
    assert float(first) == pytest.approx(float(rates[:, -1].sum()), rel=0.1)


@pytest.mark.parametrize("component", ["mortality", "net-migration"])
def test_a_window_of_three_or_four_periods_converges(component):
    data = fmm.load("KEN", data=[]).component(component, years=(1970, 2004))
    assert data.sizes["year"] <= 4
    assert model_for("bayes", component).fit(data).diagnostics.passed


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

"""The models of several populations recover the parameters that made their data."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from fmm.demography.surface import SEXES, surface
from fmm.errors import InputError
from fmm.models.mortality.populations import (
    Debon,
    Gravity,
    LiHardy,
    LiLee,
    RussolilloGiordanoHaberman,
)

A, B = np.array([[-6.0], [-5], [-3]]), np.array([[0.5], [0.3], [0.2]])
SHOCKS = np.random.default_rng(0).normal(0, 0.02, (2, 1500))
LEAD = np.cumsum(SHOCKS[0] - 0.005)


def both(female, male, exposure=None):
    logs = np.array([female, male])
    years = range(logs.shape[-1])
    return surface(np.exp(logs), [60, 61, 62], years, sexes=SEXES, exposure=exposure)


def test_russolillo():
    k = LEAD[:20] * 10 + 2
    found = RussolilloGiordanoHaberman().fit(both(A + B * k * 1.2, A + B * k * 0.8, 1e5)).parameters
    for name, truth in {"a": A[:, 0], "b": B[:, 0], "k": k, "I": [1.2, 0.8]}.items():
        assert_allclose(found[name], truth, atol=1e-5)


def test_debon_takes_countries_and_sexes_together():
    shared = A + B * LEAD[:20] * 10
    rates = both(shared - 0.2, shared + 0.2, 1e5)
    rates = xr.concat([rates / np.e, rates * np.e], xr.DataArray(["A", "B"], dims="country"))
    fit = Debon(draws=3).fit(rates)
    assert_allclose(fit.parameters.I.transpose("country", "sex"), [[-1.2, -0.8], [0.8, 1.2]])
    assert_allclose(np.log(fit.forecast(25).draws).diff("country"), 2)


def test_li_lee_finds_both_factors_and_its_forecasts_do_not_diverge():
    gap, own = lfilter([1], [1, -0.6], SHOCKS[1]), np.array([[0.1], [0.3], [0.6]])
    fit = LiLee(draws=1).fit(both(A + B * LEAD + own * gap, A + 0.5 + B * LEAD - own * gap))
    assert_allclose(fit.parameters.K, LEAD - LEAD.mean(), atol=1e-9)
    assert_allclose(fit.parameters.b, [own[:, 0]] * 2)
    assert_allclose(fit.parameters.k[0], gap - gap.mean(), atol=1e-9)
    ratio = np.log(fit.forecast(1560).center).diff("sex").values[0]
    assert_allclose(ratio[:, -1], 0.5 - 2 * own[:, 0] * gap.mean(), atol=1e-9)
    assert_allclose(np.diff(ratio)[:, 1] / np.diff(ratio)[:, 0], 0.6, atol=0.05)


def test_li_hardy_follows_the_larger_population():
    sizes = np.array([1e3, 1e6])[:, None, None]
    fit = LiHardy(draws=1).fit(both(A + B * (0.7 * LEAD + SHOCKS[1]), A + B * LEAD, sizes))
    assert_allclose(fit.parameters.beta, [0.7, 1], atol=0.002)
    slopes = np.log(fit.forecast(1520).center).diff("year")[:, 0, -1]
    assert_allclose(slopes, 0.5 * np.diff(LEAD).mean() * np.array([0.7, 1]), rtol=0.01)


def test_gravity_recovers_its_pull_and_closes_the_gap_at_that_rate():
    k = np.zeros(LEAD.size)
    for t in range(1, k.size):
        k[t] = k[t - 1] - 0.2 * (k[t - 1] - LEAD[t - 1]) - 0.005 + 0.6 * SHOCKS[0, t] + SHOCKS[1, t]
    fit = Gravity(leader="male", draws=4000).fit(both(A + B * k, A + B * LEAD))
    assert_allclose(fit.parameters.phi, [-0.2, 0], atol=0.03)
    assert_allclose(fit.parameters.C, [0.6, 1], atol=0.05)
    gaps = np.log(fit.forecast(1540).draws).diff("sex")[:, 0, 0] / 0.5
    assert float(gaps[:, -1].std()) == pytest.approx((k - LEAD).std(), rel=0.1)


@pytest.mark.parametrize("model", [Debon(), RussolilloGiordanoHaberman(), LiLee(), Gravity()])
def test_one_population_is_refused(model, rates):
    with pytest.raises(InputError, match="needs several"):
        model.fit(rates)


def test_an_unknown_leader_is_refused():
    with pytest.raises(InputError, match="leader must be one of 'female', 'male'"):
        LiHardy(leader="men").fit(both(A + B * LEAD, A + B * LEAD))

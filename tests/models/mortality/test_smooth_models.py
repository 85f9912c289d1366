"""Hyndman–Ullah and De Jong–Tickle, against known curves and a Kalman smoother."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.structural import UnobservedComponents

from fmm.demography.surface import surface
from fmm.models.mortality.smooth import DeJongTickle, HyndmanUllah, basis

AGES = np.arange(20, 100)
LEVEL = (-9 + 0.085 * AGES)[:, None]


@pytest.mark.parametrize(
    ("ages", "size"), [(np.arange(111), 30), (np.arange(35), 30), (np.r_[0, 1, 5:101:5], 15)]
)
def test_the_basis_has_full_rank_and_holds_a_line(ages, size):
    design, places = basis(ages + 0.5, size)
    assert np.linalg.matrix_rank(design, rtol=1e-6) == size
    assert_allclose(design @ places, (ages + 0.5) ** 0.4)


def test_smoothing_comes_closer_to_the_truth_than_the_data_and_rises_in_old_age():
    truth = LEVEL - 0.02 * np.arange(20)
    exposure = np.geomspace(1e5, 100, AGES.size)[:, None]
    counts = np.random.default_rng(0).poisson(np.exp(truth) * exposure)
    rates = surface(counts / exposure, AGES, range(20), measure="mortality", exposure=exposure)
    smooth = np.log(HyndmanUllah().fit(rates).parameters.smooth.values)
    assert np.std(smooth - truth) < 0.4 * np.std(np.log(rates.values) - truth)
    falling = rates.copy(data=rates.values * np.exp(-0.2 * np.maximum(AGES - 85, 0))[:, None])
    held, free = (HyndmanUllah(monotone_from=x).fit(falling).parameters.smooth for x in (65, None))
    assert np.diff(np.log(held.sel(age=slice(65, None))), axis=0).min() > -1e-6
    assert (free.sel(age=99) < free.sel(age=85)).all()


def test_two_components_span_the_curves_that_made_the_data():
    rng = np.random.default_rng(0)
    shapes = np.array([np.exp(-AGES / 50), np.sin(AGES / 15)])
    truth = LEVEL + shapes.T @ np.cumsum(rng.normal(0, 0.2, (2, 30)), axis=1)
    rates = surface(np.exp(truth + rng.normal(0, 0.02, truth.shape)), AGES, range(30))
    fit = HyndmanUllah(factors=2).fit(rates)
    b = fit.parameters.b.values
    assert_allclose(shapes @ b.T @ b, shapes, atol=0.03)
    assert np.std(np.log(fit.fitted.values) - truth) < 0.01


def test_the_weights_decay_geometrically_and_follow_a_change_of_pace():
    truth = LEVEL - 0.05 * np.maximum(np.arange(40) - 12, 0)
    rates = surface(np.exp(truth[:, :30]), AGES, range(30))
    fit = HyndmanUllah(decay=0.2).fit(rates)
    assert_allclose(fit.parameters.weight, 0.2 * 0.8 ** np.arange(29, -1, -1) / (1 - 0.8**30))
    plain, weighted = (
        np.abs(
            np.log(HyndmanUllah(decay=x, draws=1).fit(rates).forecast(39).center) - truth[:, 30:]
        )
        for x in (0, "auto")
    )
    assert weighted.max() < 0.01 < 0.1 < plain.max()


def test_de_jong_tickle_recovers_its_parameters():
    rng = np.random.default_rng(0)
    b, k = np.exp(-AGES / 50) / np.exp(-AGES / 50).sum(), np.cumsum(rng.normal(-0.3, 1, 400))
    logs = LEVEL + np.outer(b, k) + rng.normal(0, 0.1, (AGES.size, k.size))
    found = DeJongTickle().fit(surface(np.exp(logs), AGES, range(400))).parameters
    assert_allclose(found.b, b, atol=3e-4)
    assert float(found.sigma) == pytest.approx(0.1, rel=0.01)
    assert float(found.sigma_k) == pytest.approx(1, rel=0.15)


def test_de_jong_tickle_on_one_age_is_a_local_level_with_drift():
    rng = np.random.default_rng(1)
    series = np.cumsum(rng.normal(-0.1, 0.2, 60)) + rng.normal(0, 0.3, 60)
    fit = DeJongTickle(draws=40_000).fit(np.exp(series))
    kalman = UnobservedComponents(series, "lldtrend", use_exact_diffuse=True).fit(disp=False)
    assert_allclose([fit.parameters.sigma**2, fit.parameters.sigma_k**2], kalman.params, rtol=2e-3)
    assert_allclose(np.log(fit.fitted[0]), kalman.smoothed_state[0], atol=1e-3)
    ours, theirs = fit.forecast(69), kalman.get_forecast(10)
    assert_allclose(np.log(ours.center[0]), theirs.predicted_mean, atol=1e-3)
    assert_allclose(np.log(ours.draws[:, 0]).std("draw"), theirs.se_mean, rtol=0.015)

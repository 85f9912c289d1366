"""The random walks, against their closed forms and against simulated walks."""

import numpy as np
import pytest
from scipy import stats

from fmm.demography.surface import surface
from fmm.errors import RepairWarning
from fmm.models.methods import model_for
from fmm.models.per_age import RandomWalk


def test_the_drift_interval_is_students_t_with_the_drifts_error():
    values = np.array([10.0, 12, 11, 15, 16])
    changes = np.diff(values)
    forecast = RandomWalk(scale="identity").fit(values).forecast(to=7)
    ahead = np.arange(1, 4)
    scale = changes.std(ddof=1) * np.sqrt(ahead + ahead**2 / 4)
    expected = stats.t.interval(0.9, 3, 16 + 1.5 * ahead, scale)
    np.testing.assert_allclose(np.concatenate(forecast.interval(0.9)), expected)


@pytest.mark.parametrize("drift", [True, False])
def test_intervals_cover_true_random_walks(drift):
    steps = np.random.default_rng(1).normal(-0.02 * drift, 0.05, (4000, 12))
    walks = surface(np.exp(steps.cumsum(axis=1)), np.arange(4000), np.arange(12))
    lower, upper = RandomWalk(drift=drift).fit(walks[:, :8]).forecast(to=11).interval(0.8)
    held = ((lower <= walks[:, 8:]) & (walks[:, 8:] <= upper)).mean("age")
    np.testing.assert_allclose(held, 0.8, atol=0.02)


def test_only_mortality_drifts_and_net_migration_may_be_negative():
    falling = surface([[8, 4, 2]], [0], [2000, 2005, 2010])
    ahead = {
        component: model_for("naive", component).fit(falling).forecast(to=2019).center.item()
        for component in ("mortality", "fertility")
    }
    assert ahead == pytest.approx({"mortality": 1, "fertility": 2})
    assert model_for("naive", "net-migration").fit(-falling).forecast(to=2019).center == -2


def test_zeros_are_repaired_and_a_constant_age_can_be_sampled():
    counts = surface([[0, 0, 0], [3, 5, 4]], [0, 5], [2000, 2001, 2002], measure="immigration")
    with pytest.warns(RepairWarning):
        forecast = model_for("naive", "immigration").fit(counts).forecast(to=2060)
    draws = forecast.simulate(20).draws
    assert np.isfinite(draws).all()
    np.testing.assert_allclose(draws.sel(age=0), 0.5)

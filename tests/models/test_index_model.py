"""Selecting, averaging and imposing an index model."""

import numpy as np
import pandas as pd
import pytest

from fmm.errors import InputError
from fmm.models.index import IndexModel, IndexPriors

FALLING = pd.Series(-14.5 + 0.5 * np.arange(30)[::-1], range(1971, 2001))


@pytest.mark.parametrize(("choice", "expected"), [("M1", -15), ("M2", -14.5), ("M3", -15)])
def test_an_index_goes_on_from_its_last_value(choice, expected):
    fit = IndexModel(choice=choice).fit(FALLING)
    assert fit.chosen == choice
    assert fit.forecast(to=2001).center.sel(year=2001).item() == pytest.approx(expected, abs=1e-3)
    assert fit.fitted.values[0, -1] == pytest.approx(-14 if choice == "M2" else -14.5, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("M1", lambda t, last, e: 0.5 * t + e[t]),
        ("M2", lambda t, last, e: last + e[t]),
        ("M3", lambda t, last, e: last - 1 + e[t]),
        ("M4", lambda t, last, e: 2 - 0.7 * last + e[t]),
        ("M5", lambda t, last, e: 2 + e[t] - 0.9 * e[t - 1]),
        ("M6", lambda t, last, e: 0.7 * last + e[t] + 0.8 * e[t - 1]),
    ],
)
def test_each_model_is_chosen_for_a_long_series_of_its_own(name, step):
    errors, series = np.random.default_rng(0).normal(size=150), [0.0]
    for t in range(1, errors.size):
        series.append(step(t, series[-1], errors))
    assert IndexModel().fit(series).chosen == name


def test_occams_priors_halve_with_each_parameter():
    prior = IndexModel().fit(FALLING).evidence().prior
    np.testing.assert_allclose(prior, np.array([2, 8, 4, 2, 2, 1]) / 19)


def test_averaging_mixes_the_forecasts_by_their_probabilities():
    series, priors = FALLING[-14:] * 1.2, IndexPriors(models=[0, 1, 1, 0, 0, 0])

    def fit(choice):
        return IndexModel(choice=choice, priors=priors, draws=20_000).fit(series)

    shares = fit("average").evidence().probability
    assert pytest.approx(1) == shares.M2 + shares.M3
    assert min(shares.M2, shares.M3) > 0.001
    means = {
        name: fit(name).forecast(to=2010).draws.values.mean() for name in ("M2", "M3", "average")
    }
    expected = shares.M2 * means["M2"] + shares.M3 * means["M3"]
    assert means["average"] == pytest.approx(expected, abs=1e-3)


def test_explosive_paths_leave_the_centre_finite():
    forecast = IndexModel(choice="M4").fit([1.0, -0.5, 0.4]).forecast(to=1500)
    assert np.isinf(forecast.draws).any()
    assert np.isfinite(forecast.center).all()


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: IndexModel(choice="M7"), "'select', 'average', 'M1'"),
        (lambda: IndexModel(draws=101), "even number"),
        (lambda: IndexModel().fit(np.ones((2, 5))), "one series"),
        (lambda: IndexPriors(arma_sd=0), "arma_sd"),
        (lambda: IndexPriors(arma_mean=np.nan), "arma_mean"),
        (lambda: IndexPriors(models=(1, 1)), "six weights"),
    ],
)
def test_misuse_is_refused(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse()

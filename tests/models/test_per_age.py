"""The line and ARIMA at each age, against statsmodels' own forecasts."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from fmm.demography.surface import surface
from fmm.errors import InputError
from fmm.models.per_age import Arima, LinearTrend

SHOCKS = np.random.default_rng(0).normal(0, 0.1, 121)
SERIES = np.cumsum(SHOCKS[1:] - 0.5 * SHOCKS[:-1] - 0.02)


def test_the_line_has_the_prediction_error_of_least_squares():
    time = np.arange(0, 75, 5)
    fit = LinearTrend(draws=40_000).fit(surface(np.exp(SERIES[None, :10]), [0], 1950 + time[:10]))
    ols = sm.OLS(SERIES[:10], sm.add_constant(time[:10])).fit()
    ours, theirs = fit.forecast(2024), ols.get_prediction(sm.add_constant(time[10:]))
    assert_allclose([fit.parameters.a[0], fit.parameters.b[0]], ols.params)
    assert_allclose(np.log(ours.center[0]), theirs.predicted_mean)
    assert_allclose(np.log(ours.draws[:, 0]).std("draw"), theirs.se_obs, rtol=0.015)


@pytest.mark.parametrize("order", [(0, 1, 0), (0, 1, 1), (2, 1, 0), (1, 1, 1)])
def test_arima_has_the_mean_and_variance_of_the_kalman_filter(order):
    ours = Arima(order=order, draws=20_000).fit(np.exp(SERIES)).forecast(127)
    theirs = sm.tsa.ARIMA(SERIES * 10, order=order, trend="t").fit().get_forecast(8)
    assert_allclose(np.log(ours.center[0]), theirs.predicted_mean / 10, atol=1e-3)
    assert_allclose(np.log(ours.draws[:, 0]).std("draw"), theirs.se_mean / 10, rtol=0.02)


def test_two_differences_carry_on_a_parabola():
    fit = Arima(order=(1, 2, 0), scale="identity").fit(np.arange(8) ** 2)
    assert_allclose(fit.forecast(10).center[0], [64, 81, 100])


def test_arima_refuses_a_short_window():
    with pytest.raises(InputError, match=r"4 periods, and ARIMA\(0, 1, 1\) needs 5"):
        Arima().fit([4, 3, 2, 1])

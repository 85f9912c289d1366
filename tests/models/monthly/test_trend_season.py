from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fmm.errors import InputError, RepairWarning
from fmm.models.monthly.design import SPECIFICATIONS, Design, terms, waves
from fmm.models.monthly.model import TrendSeason
from fmm.models.monthly.posterior import Priors, cross_products
from fmm.models.monthly.series import as_monthly, window, yearly_totals

MONTHS = pd.date_range("2001-01", periods=96, freq="MS")
T = np.arange(1, 97)
WAVE = np.cos(np.pi * T / 6) + np.sin(np.pi * T / 6)
LINEAR = TrendSeason(specification="LMNI", order=1)


def series(alpha=0.0, shape=0.3 * WAVE, seed=1):
    errors = np.random.default_rng(seed).normal(0, 0.1, T.size)
    for t in range(1, T.size):
        errors[t] += alpha * errors[t - 1]
    return pd.Series(np.exp(6 + 0.5 * T / 96 + shape + errors), MONTHS, name="arrivals")


def columns(fit):
    months = fit.data.month.values.astype("datetime64[M]").astype(int)
    return fit.design.columns(fit.design.variables(months, None))


def test_flat_priors_give_least_squares_and_students_interval():
    y, x = np.log(series().values), np.column_stack([T**0, T / 96, WAVE])
    estimate, (squares,), *_ = np.linalg.lstsq(x, y)
    covariance = squares / 93 * np.linalg.inv(x.T @ x)
    fit = replace(LINEAR, priors="flat").fit(series())
    table = fit.posterior_table().loc[["intercept", "trend", "wave1"]]
    deviation = np.sqrt(np.diag(covariance))
    assert (np.abs(table["mean"] - estimate) < 0.15 * deviation).all()
    np.testing.assert_allclose(table["sd"], deviation, rtol=0.1)

    december = np.array([1, 108 / 96, 1])
    half = stats.t.ppf(0.9, 93) * np.sqrt(squares / 93 + december @ covariance @ december)
    last = fit.forecast(2009).to_frame(0.8).iloc[-1]
    assert (last["year"], last["month"]) == (2009, 12)
    expected = december @ estimate + np.array([-half, 0, half])
    np.testing.assert_allclose(np.log(last[["lower", "center", "upper"]]), expected, atol=0.02)


def test_the_sampler_agrees_with_quadrature_of_the_dense_model():
    """A spline, AR(1) errors and gaps: the three hyperparameters are integrated on a grid."""
    data = series(0.5, 0.3 * WAVE + 0.3 * np.sin(T / 9))[:60]
    data.iloc[[20, 21]] = np.nan
    priors = Priors(intercept=(6, 1), trend=(0.2, 0.3), autocorrelation=(0.2, 0.4), scale=0.5)
    fit = replace(LINEAR, trend=5, errors="ar1", priors=priors).fit(data)

    known = data.notna().values
    found, y, t = columns(fit), np.log(data.values[known]), T[:60][known]
    x, wiggly = found.matrix[known], np.not_equal(found.smooths, "")
    x = x - np.append(0, x[:, 1:].mean(axis=0))
    slope = np.equal(found.names, "f(trend)[0]")
    mean, deviation = 0.2 * slope, np.where(slope, 0.3, 0.5)
    mean[0], deviation[0] = 6, 1
    same_run = np.equal.outer(t < 21, t < 21)
    # The smoothing has a long tail towards zero, where the likelihood is flat.
    axes = np.linspace(-2.9, -1.7, 13), np.linspace(-11, 3, 43), np.linspace(-0.4, 0.98, 20)
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
    sigma, tau, alpha = np.exp(grid[:, 0]), np.exp(grid[:, 1]), grid[:, 2]
    logs = stats.norm.logpdf(alpha, 0.2, 0.4) + grid[:, :2].sum(axis=1)
    logs += stats.halfcauchy.logpdf([sigma, tau], scale=0.5).sum(axis=0)
    for at, (s, w, a) in enumerate(zip(sigma, tau, alpha, strict=True)):
        errors = s**2 / (1 - a**2) * a ** np.abs(np.subtract.outer(t, t)) * same_run
        covariance = errors + (x * np.where(wiggly, w, deviation) ** 2) @ x.T
        r = y - x @ mean
        logs[at] -= (np.linalg.slogdet(covariance)[1] + r @ np.linalg.solve(covariance, r)) / 2
    weights = np.exp(logs - logs.max())
    expected = weights @ grid / weights.sum()
    spread = np.sqrt(weights @ (grid - expected) ** 2 / weights.sum())

    drawn = fit.parameters
    sampled = np.column_stack([np.log(drawn.sigma), np.log(drawn.smoothing), drawn.alpha])
    assert (np.abs(sampled.mean(axis=0) - expected) < 0.15 * spread).all()
    np.testing.assert_allclose(sampled.std(axis=0), spread, rtol=0.15)


def test_cross_products_are_those_of_the_whitened_rows():
    table, alpha = np.random.default_rng(0).normal(size=(6, 3)), 0.7
    follows = np.array([False, True, True, False, True, False])
    lagged = table - alpha * np.roll(table, 1, axis=0)
    white = np.where(follows[:, None], lagged, np.sqrt(1 - alpha**2) * table)
    found = np.tensordot([1, alpha, alpha**2], cross_products(table, follows), axes=1)
    np.testing.assert_allclose(found, white.T @ white)


def test_a_free_phase_finds_a_season_that_the_fixed_one_cannot():
    data = series(shape=0.4 * (np.cos(np.pi * T / 6) - np.sin(np.pi * T / 6)))
    fixed, free = (replace(LINEAR, phase=phase).fit(data) for phase in ("fixed", "free"))
    assert fixed.parameters.sigma.mean() > 0.35
    means = free.posterior_table()["mean"]
    np.testing.assert_allclose(means[["cos1", "sin1", "σ"]], [0.4, -0.4, 0.1], atol=0.04)


def test_an_ar1_forecast_starts_from_the_last_error_and_forgets_it():
    data = series(0.7)
    data.iloc[-1] *= 1.5
    fit = replace(LINEAR, errors="ar1").fit(data)
    forecast = fit.forecast(2012)
    carried = np.log(forecast.center.values) - fit._regression(forecast.center).mean(axis=0)
    alpha = float(fit.parameters.alpha.mean())
    assert carried[0] == pytest.approx(alpha * float(fit.residuals[-1]), rel=0.1)
    assert abs(carried[-1]) < 0.002
    spread = np.log(forecast.draws).std("draw").values
    assert spread[0] == pytest.approx(float(fit.parameters.sigma.mean()), rel=0.1)
    assert spread[-1] > spread[0] / np.sqrt(1 - alpha**2)


def test_a_model_by_age_recovers_the_profile_and_labels_its_forecast():
    ages = np.arange(0, 60, 5)
    profile = -(((ages - 25) / 20) ** 2)
    data = pd.DataFrame(
        {age: series(seed=age) * np.exp(p) for age, p in zip(ages, profile, strict=True)}
    )
    data.iloc[-2:, 3] = np.nan
    fit = TrendSeason(specification="AMNI", order=1, trend="linear", errors="ar1").fit(data)
    forecast = fit.forecast("2009-12")
    truth = 6 + 0.5 * 108 / 96 + 0.3 + profile
    np.testing.assert_allclose(np.log(forecast.center[:, -1]), truth, atol=0.05)
    assert list(forecast.to_frame()) == ["year", "month", "age", "lower", "center", "upper"]
    yearly = forecast.yearly()
    np.testing.assert_allclose(yearly.draws[..., 0], forecast.draws.sum("month"))
    assert len(yearly.to_frame()) == ages.size


def test_the_horseshoe_shrinks_what_is_not_there_and_keeps_what_is():
    model = replace(LINEAR, order=5)
    flat, shrunk = (
        replace(model, priors=name).fit(series()).posterior_table()
        for name in ("flat", "horseshoe")
    )
    absent = ["wave2", "wave3", "wave4", "wave5"]
    assert (shrunk["mean"][absent] ** 2).sum() < (flat["mean"][absent] ** 2).sum()
    assert shrunk["mean"]["wave1"] == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize("specification", SPECIFICATIONS)
@pytest.mark.parametrize(("order", "phase"), [(1, "fixed"), (6, "fixed"), (6, "free")])
def test_every_order_and_phase_gives_finite_columns(specification, order, phase):
    design = Design(first_month=0, trend_months=48, order=order, phase=phase)
    variables = design.variables(np.arange(48), None)
    harmonics = [list(one) for one in waves(np.arange(1), order, phase)]
    design = replace(design, terms=terms(specification, variables, harmonics, None, None))
    found = design.columns(design.variables(np.arange(72), None))
    assert np.isfinite(found.matrix).all()
    assert len(set(found.names)) == found.matrix.shape[1]
    if phase == "free" and specification == "LMNI":
        assert np.linalg.matrix_rank(found.matrix) == 13  # the trend and any twelve months


def test_zeros_are_repaired_in_the_open():
    data = as_monthly(series().mask(T == 14, 0))
    with pytest.warns(RepairWarning, match="zero in 2002-02"):
        assert LINEAR.on_scale(data)[13] == np.log(0.5)
    with pytest.raises(InputError, match="zero in 2002-02"):
        replace(LINEAR, zeros="error").fit(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (series().mask(T == 3, -1), "negative in 2001-03"),
        (series().mask(T == 3, np.inf), "infinite in 2001-03"),
        (series()[:30], "30 months"),
        (series().mask(T % 2 == 0), "only 6 of the twelve"),
        (series() * 0 + 4, "constant"),
        (series().reset_index(drop=True), "must be dates"),
        (pd.concat([series(), series()[4:5]]), "2001-05 appears twice"),
        (np.arange(50.0), "dimension month"),
    ],
)
def test_unusable_data_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        LINEAR.fit(data)


@pytest.mark.parametrize(
    "options",
    [{"specification": "ami"}, {"order": 7}, {"trend": 2}, {"priors": "low"}, {"zeros": 0}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        TrendSeason(**options)


def test_only_whole_years_are_totalled():
    data = window(as_monthly(pd.Series(1.0, MONTHS.to_period())), "2001-02", "2004-11")
    assert yearly_totals(data).to_series().to_dict() == {2002: 12, 2003: 12}

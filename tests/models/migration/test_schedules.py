"""Model schedules against known parameters, and smoothers against other implementations."""

import numpy as np
import pytest
from scipy.interpolate import make_lsq_spline
from statsmodels.nonparametric.kernel_regression import KernelReg

from fmm.demography.surface import surface
from fmm.errors import InputError
from fmm.models.curves.curve import truncated_power
from fmm.models.methods import model_for
from fmm.models.migration.schedules import BSpline, KernelRegression, model_schedule

BASIC = {
    "c": 0.003,
    "a1": 0.02,
    "alpha1": 0.1,
    "a2": 0.06,
    "alpha2": 0.1,
    "mu2": 20,
    "lambda2": 0.4,
}
ELDERLY = {"a4": 1e-4, "alpha4": 0.05}
SKEWED = {"a3": 0.01, "alpha3": 0.25, "mu3": 64, "lambda3": 0.35}
SYMMETRIC = {"a3": 0.004, "mu3": 65, "sigma3": 4}
STUDENT = {"a5": 0.05, "alpha5": 1.0, "mu5": 18.5, "lambda5": 1.5}
AGES = np.arange(95)
FINE = AGES[:, None] + (np.arange(400) + 0.5) / 400


def written_out(x, p):
    total = p["c"] + p["a1"] * np.exp(-p["alpha1"] * x)
    for i in "235":
        if f"lambda{i}" in p:
            z = x - p[f"mu{i}"]
            total += p[f"a{i}"] * np.exp(-p[f"alpha{i}"] * z - np.exp(-p[f"lambda{i}"] * z))
    if "sigma3" in p:
        total += p["a3"] * np.exp(-(((x - p["mu3"]) / p["sigma3"]) ** 2))
    return total + p.get("a4", 0) * np.exp(p.get("alpha4", 0) * x)


def one_year(values, ages=AGES, **labels):
    return surface(values[:, None], ages, [2000], **labels)


def test_the_basic_schedule_at_age_20():
    assert model_schedule(20, **BASIC) == pytest.approx(0.027779472, abs=1e-9)


def test_a_stray_parameter_is_not_ignored():
    with pytest.raises(InputError, match="no whole term: a4"):
        model_schedule(20, **BASIC, a4=0.1)


@pytest.mark.parametrize(
    ("name", "extra"),
    [
        ("rogers-castro", {}),
        ("rogers-castro-9", ELDERLY),
        ("rogers-castro-11", SKEWED),
        ("rogers-castro-13", SKEWED | ELDERLY),
        ("rogers-castro-student", SKEWED | ELDERLY | STUDENT),
        ("wilson", SYMMETRIC | ELDERLY | STUDENT),
    ],
)
def test_known_parameters_are_recovered(name, extra):
    truth = BASIC | extra
    fit = model_for(name, "immigration").fit(one_year(written_out(FINE, truth).mean(axis=1)))
    assert {k: v.item() for k, v in fit.parameters.items()} == pytest.approx(truth, rel=5e-3)


def test_counts_in_five_year_groups_give_the_curve_per_year_of_age():
    counts = 1e4 * written_out(FINE, BASIC).mean(axis=1).reshape(19, 5).sum(axis=1)
    fit = model_for("rogers-castro", "immigration").fit(
        one_year(counts, AGES[::5], measure="immigration")
    )
    truth = BASIC | {"c": 30, "a1": 200, "a2": 600}
    assert {k: v.item() for k, v in fit.parameters.items()} == pytest.approx(truth, rel=1e-4)


def test_a_b_spline_of_equation_2_57_is_one_function_of_the_basis():
    knots = np.array([20.0, 25, 35, 40, 50])
    weights = [4 / np.prod(np.delete(knots, j) - knot) for j, knot in enumerate(knots)]
    values = (weights @ truncated_power(FINE.ravel(), knots, 3)).reshape(FINE.shape).mean(axis=1)
    fit = BSpline(knots=tuple(knots)).fit(one_year(values))
    # The equation's spline integrates to 1, and the basis sums to 1.
    np.testing.assert_allclose(fit.estimates[0], np.eye(9)[4] * 4 / (50 - 20), atol=1e-7)


def test_the_spline_agrees_with_scipy_s_on_noisy_data():
    values = written_out(AGES + 0.5, BASIC) + np.random.default_rng(0).normal(0, 1e-3, 95)
    knots = np.r_[[0] * 3, np.arange(0, 96, 5), [95] * 3]
    expected = make_lsq_spline(AGES + 0.5, values, knots)(AGES + 0.5)
    # SciPy fits at the middles and we fit means; the noise is twenty times this tolerance.
    np.testing.assert_allclose(BSpline().fit(one_year(values)).fitted[:, 0], expected, atol=5e-5)


def test_kernel_regression_agrees_with_statsmodels():
    values = written_out(AGES + 0.5, BASIC) + np.random.default_rng(0).normal(0, 3e-3, 95)
    theirs = KernelReg(
        values, AGES + 0.5, "c", reg_type="lc", bw=[2.0], rng=np.random.default_rng(0)
    )
    expected = theirs.fit(FINE[:, 10::20].ravel())[0].reshape(95, -1).mean(axis=1)
    fit = KernelRegression(bandwidth=2).fit(one_year(values))
    np.testing.assert_allclose(fit.fitted[:, 0], expected, atol=1e-5)
    chosen = KernelRegression().fit(one_year(values)).parameters.bandwidth.item()
    losses = [theirs.cv_loo(np.array([chosen * k]), theirs.est["lc"]) for k in (1, 0.8, 1.25)]
    assert np.argmin(losses) == 0

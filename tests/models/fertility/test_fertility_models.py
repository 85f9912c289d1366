"""Each fertility model against a schedule written out from its textbook form."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.special import expit

from fmm.demography.surface import surface
from fmm.models.fertility import parametric
from fmm.models.fertility.bases import (
    Brass,
    Logistic,
    PantazisClark,
    Polynomial,
    Spline,
    Topals,
    booth_standard,
    cumulated,
)
from fmm.models.fertility.parametric import (
    CURVES,
    FertilityCurve,
    fertility_control,
    natural_fertility,
)

SINGLE, FIVE = np.arange(15, 51), np.arange(15, 51, 5)


def schedule(function, edges=SINGLE, **labels):
    """The function's means over the groups, by a fine midpoint rule."""
    fine = (np.arange(1000) + 0.5) / 1000
    means = [[function(lo + (hi - lo) * fine).mean()] for lo, hi in pairwise(edges)]
    return surface(means, edges[:-1], [2000], measure="fertility", **labels)


def inverse_gaussian(x, b, c):
    shape = 2 * b**2 * c
    return np.sqrt(np.pi) * stats.invgauss.pdf(x, c / shape, scale=shape)


def bell(x, mode, sigma):
    return np.sqrt(np.pi) * sigma * stats.norm.pdf(x, mode, sigma / np.sqrt(2))


def coale_trussell(x):
    married = stats.gamma.sf(np.exp(-1.896 * ((x - 22) / 4 + 0.805)), 0.604)
    return 0.7 * married * natural_fertility(x) * np.exp(1.2 * fertility_control(x))


BETA, GAMMA = stats.beta(3, 4, 14, 36), stats.gamma(7, 13, 2.2)
KNOWN = {
    "beta": (lambda x: 2 * BETA.pdf(x), [2, BETA.mean(), BETA.std(), 14, 50]),
    "gamma": (lambda x: 2 * GAMMA.pdf(x), [2, GAMMA.mean(), GAMMA.std(), 13]),
    "hadwiger": (lambda x: 1.1 * inverse_gaussian(x, 3.4, 28), [1.1, 3.4, 28]),
    "hadwiger-mixture": (
        lambda x: 0.25 * inverse_gaussian(x, 5.5, 21) + 0.75 * inverse_gaussian(x, 4.5, 31),
        [1, 0.25, 5.5, 21, 4.5, 31],
    ),
    "coale-trussell": (coale_trussell, [0.7, 1.2, 22, 4]),
    "peristera-kostaki": (
        lambda x: 0.13 * np.where(x < 27, bell(x, 27, 6), bell(x, 27, 9)),
        [0.13, 27, 6, 9],
    ),
    "peristera-kostaki-2": (
        lambda x: 0.05 * bell(x, 21, 4) + 0.11 * bell(x, 31, 7),
        [0.05, 21, 4, 0.11, 31, 7],
    ),
    "gompertz": (lambda x: 2 * stats.gumbel_r.pdf(x, 26, 5), [2, 26, 0.2]),
    "gompertz-infertility": (
        lambda x: 2 * stats.gumbel_r.pdf(x, 26, 5) * np.clip((43 - x) / 10, 0, 1),
        [2, 26, 0.2],
    ),
    "gupta-pasupuleti": (
        lambda x: np.exp(-27) * x**9 * np.clip(1 - x / 49, 0, 1) ** 6,
        [-27, 9, 6],
    ),
    "exponential": (lambda x: 0.5 * np.exp(-0.07 * x), [0.5, -0.07]),
    "modified-exponential": (lambda x: 0.01 * np.exp(40 / x), [0.01, 40]),
    "logarithmic": (lambda x: 0.5 - 0.12 * np.log(x), [0.5, -0.12]),
    "reciprocal-logarithmic": (lambda x: 1 / (-20 + 10 * np.log(x)), [-20, 10]),
    "vapour-pressure": (lambda x: np.exp(101.6 - 648 / x) * x**-24.0, [101.6, -648, -24]),
}


@pytest.mark.parametrize("edges", [SINGLE, FIVE], ids=["single", "five"])
@pytest.mark.parametrize("name", CURVES)
def test_known_parameters_are_recovered(name, edges):
    function, parameters = KNOWN[name]
    fit = FertilityCurve(name).fit(schedule(function, edges))
    np.testing.assert_allclose(fit.parameters.to_dataarray().squeeze(), parameters, rtol=2e-3)


def test_coale_and_trussell_s_schedules_stand_at_the_middle_of_each_age():
    # Ages 15, 20 and 49 as Bohk-Ewald, Li and Myrskylä's validate-forecast-methods tabulates them.
    ages = np.array([15.5, 20.5, 49.5])
    np.testing.assert_allclose(natural_fertility(ages), [0.325, 0.477, 0.003])
    np.testing.assert_allclose(fertility_control(ages), [0, -0.004, -1.7])


def test_the_age_at_marriage_has_the_mean_and_deviation_that_it_is_given():
    def married(x):
        return parametric.coale_trussell(x, 1, 0, 22, 2) / natural_fertility(x)

    mean = 12 + quad(lambda x: 1 - married(x), 12, 49)[0]
    square = 12**2 + quad(lambda x: 2 * x * (1 - married(x)), 12, 49)[0]
    np.testing.assert_allclose([mean, np.sqrt(square - mean**2)], [22, 2], atol=5e-3)


def test_brass_recovers_a_line_between_gompits():
    gompits = np.array([-1.77306, -0.69130, 0.02564, 0.70000, 1.47872, 2.62602, 4.80970])
    born = 4 * np.array([0, *np.exp(-np.exp(-(-0.3 + 1.25 * gompits))), 1])
    fit = Brass().fit(surface(np.diff(born)[:, None] / 5, np.arange(10, 50, 5), [2000]))
    np.testing.assert_allclose(fit.estimates, [[4, -0.3, 1.25]], rtol=1e-6)


def test_topals_recovers_a_linear_spline_times_a_standard():
    def ratio(x):
        return np.interp(x, [15, 25, 35, 50], [0.5, 1.5, 1.0, 1.3])

    standard = schedule(lambda x: 0 * x + 1, np.arange(0, 71))
    fit = Topals(standard=standard, knots=(25, 35)).fit(schedule(lambda x: ratio(x) / 70))
    np.testing.assert_allclose(fit.estimates, [[0.5, 0.1, -0.15, 0.07]], atol=1e-9)


def test_topals_returns_a_multiple_of_its_standard_in_any_groups():
    fit = Topals().fit(3 * booth_standard())
    np.testing.assert_allclose(fit.estimates[0, 0], 3)
    np.testing.assert_allclose(fit.residuals, 0, atol=1e-12)


@pytest.mark.parametrize("degree", [2, 3])
def test_splines_recover_their_coefficients(degree):
    first, bends = [0.01, 0.004, 0.0002][:degree], [-2e-5, 3e-5]

    def spline(x):
        pieces = [c * (x - k) ** degree * (x > k) for c, k in zip(bends, (25, 33), strict=True)]
        return np.polynomial.polynomial.polyval(x - 15, first) + sum(pieces)

    fit = Spline(degree=degree, knots=(25, 33)).fit(schedule(spline, FIVE))
    np.testing.assert_allclose(fit.parameters.coefficient[:, 0], first + bends, rtol=1e-4)


def test_a_polynomial_recovers_its_coefficients():
    truth = np.polynomial.Polynomial.fromroots([14, 51, 55, 60]) * -1e-6
    np.testing.assert_allclose(
        Polynomial().fit(schedule(truth, FIVE)).estimates[0], truth.coef, 1e-4
    )


def test_the_logistic_model_maximises_the_poisson_likelihood_zeros_included():
    def rates(beta):
        logits = np.polynomial.Legendre(beta, domain=[15, 50])
        return schedule(lambda x: expit(logits(x)), FIVE).values

    exposure = np.array([[900], [800], [1500], [400], [700], [300], [100]])
    births = np.array([[25], [95], [210], [31], [20], [1], [0]])
    best = minimize(
        lambda beta: -stats.poisson.logpmf(births, exposure * rates(beta)).sum(), [-4, -2, -3]
    )
    fit = Logistic(degree=2).fit(surface(births / exposure, FIVE[:-1], [2000], exposure=exposure))
    np.testing.assert_allclose(fit.estimates[0], best.x, rtol=1e-3)


def test_pantazis_clark_is_the_best_approximation_of_its_rank():
    rates = np.random.default_rng(0).uniform(0.01, 0.2, (7, 12))
    data = surface(rates, FIVE[:-1], np.arange(1990, 2002))
    leading = np.linalg.eigh(rates @ rates.T).eigenvectors[:, -3:]
    fit = PantazisClark().fit(data)
    np.testing.assert_allclose(fit.fitted, leading @ leading.T @ rates, atol=1e-12)
    np.testing.assert_allclose(fit.estimates.T @ fit.estimates, np.eye(3), atol=1e-10)
    one_year = PantazisClark(standard=data.expand_dims(country=["A"])).fit(data.sel(year=1995))
    np.testing.assert_allclose(one_year.fitted, fit.fitted.sel(year=[1995]))


def test_a_smooth_standard_keeps_each_group_s_rate_and_has_one_peak():
    rates, edges = booth_standard().values[:, 0], np.arange(10, 51, 5)
    integral = cumulated(edges, rates)
    np.testing.assert_allclose(np.diff(integral(edges)) / 5, rates)
    np.testing.assert_allclose(integral([0, 100]), [0, 1], atol=1e-12)
    yearly = np.diff(integral(np.arange(10, 51)))
    assert yearly.min() >= 0
    assert np.count_nonzero(np.diff(np.sign(np.diff(yearly[3:])))) == 1

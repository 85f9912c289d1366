"""What every curve shares: group widths, refusals, convergence and the forecast."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from fmm import models
from fmm.demography.surface import surface
from fmm.errors import ConvergenceError, InputError
from fmm.models.curves.model import error_paths
from fmm.models.fertility.bases import Polynomial, Spline
from fmm.models.fertility.parametric import FertilityCurve, hadwiger
from fmm.models.methods import SCHEDULES, SMOOTHERS, fertility_curves, model_for
from fmm.models.migration.schedules import BSpline, KernelRegression, RogersCastro

FIVE = np.arange(15, 55, 5)


def hadwigers(means, edges=FIVE, step=1):
    """A Hadwiger schedule for each mean age, averaged over the groups by adaptive quadrature."""
    values = [
        [quad(hadwiger, lo, hi, (1, 3.5, mean))[0] / (hi - lo) for mean in means]
        for lo, hi in pairwise(edges)
    ]
    years = 1990 + step * np.arange(len(means))
    return surface(values, edges[:-1], years, measure="fertility", last_width=np.diff(edges)[-1])


def test_unequal_groups_give_the_same_curve_and_split_into_single_years():
    fit = FertilityCurve("hadwiger").fit(hadwigers([28], np.array([14, 18, 20, 30, 31, 40, 49])))
    np.testing.assert_allclose(fit.estimates, [[1, 3.5, 28]], rtol=1e-6)
    np.testing.assert_allclose(fit.single_years(), hadwigers([28], np.arange(14, 50)), atol=1e-7)


def test_a_count_is_the_integral_over_its_group():
    counts = surface([[10.0], [40.0], [50.0], [50.0]], [0, 1, 5, 10], [2000], measure="emigration")
    fit = Polynomial(degree=0).fit(counts)
    np.testing.assert_allclose(fit.fitted, counts)
    np.testing.assert_allclose(fit.single_years(), np.full((15, 1), 10))


def test_the_unit_of_the_data_changes_only_the_level():
    for unit in (1e-6, 1e6):
        fit = FertilityCurve("hadwiger").fit(unit * hadwigers([28]))
        np.testing.assert_allclose(fit.estimates, [[unit, 3.5, 28]], rtol=1e-5)


def test_a_fit_that_does_not_converge_names_its_year():
    with pytest.raises(ConvergenceError, match="did not converge in 1990"):
        FertilityCurve("peristera-kostaki-2", evaluations=2).fit(hadwigers([28]))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda f: RogersCastro(elderly=True).fit(f), "7 age groups, too few for the 9 parameters"),
        (lambda f: FertilityCurve().fit(f * [1, 0]), "zero at every age in 1991"),
        (lambda f: FertilityCurve().fit(f - 0.01), "negative at age"),
        (lambda f: FertilityCurve().fit(f.where(f.age != 20)), "no finite value at age 20–24"),
        (lambda f: FertilityCurve().fit(f).forecast(2000), "at least 3 periods, not 2"),
        (lambda f: FertilityCurve("hadwinger"), "name must be one of"),
        (lambda f: FertilityCurve(draws=0), "draws must be a whole number"),
        (lambda f: Spline(knots=(30, 20)).fit(f), "knots must be rising ages between 15 and 50"),
        (lambda f: Spline(knots=(46, 47, 48)).fit(f), "determine only 4 of the 6"),
        (lambda f: KernelRegression(bandwidth=0), "bandwidth must be positive"),
        (lambda f: models.Logistic().fit(1000 * f), "per 1,000"),
        (lambda f: models.PantazisClark().fit(f), "2 independent shapes, too few for 3"),
        (lambda f: models.Brass(standard=0 * f).fit(f), "A standard needs rates"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(hadwigers([27, 28]))


def test_the_centre_is_the_curve_at_the_extrapolated_parameters():
    data = hadwigers([26, 27, 28], step=5)
    still = FertilityCurve().fit(data).forecast(2014)
    drifting = FertilityCurve(drift=True).fit(data).forecast(2014)
    assert still.center.year.values.tolist() == [2005, 2010]
    np.testing.assert_allclose(still.center, hadwigers([28, 28]), atol=1e-6)
    np.testing.assert_allclose(drifting.center, hadwigers([29, 30]), atol=1e-6)


def test_net_migration_stays_negative_and_sexes_are_fitted_alone():
    values = np.random.default_rng(0).normal([[[-50]], [[50]]], 1, (2, 12, 6))
    ages, years, sexes = np.arange(0, 60, 5), np.arange(2000, 2006), ["female", "male"]
    data = surface(values, ages, years, measure="net-migration", sexes=sexes)
    lower, upper = BSpline().fit(data).forecast(2008).interval()
    assert (upper.sel(sex="female") < 0).all()
    assert (lower.sel(sex="male") > 0).all()


def test_the_variance_of_the_paths_is_the_mean_square_of_past_changes():
    observed = np.array([[0.0, 1, 2, 3, 2, 1, 0, 1, 2, 3, 2, 1, 0]])
    paths = error_paths(observed, observed - 0.5, 3, 100_000, np.random.default_rng(0))
    joined = np.tile(observed[0, :-1], 2)
    changes = [np.mean((joined[h : h + 12] - joined[:12]) ** 2) for h in (1, 2, 3)]
    students = 12 / (12 - 2)
    np.testing.assert_allclose(paths.var(axis=0)[0], 0.25 + students * np.array(changes), rtol=0.03)


def test_intervals_cover_a_random_walk():
    rng = np.random.default_rng(1)
    walks = 10 + 0.1 * rng.standard_normal((600, 35)).cumsum(axis=1)
    past = walks[:, :30]
    paths = past[:, -1:] + error_paths(past, past, 5, 1000, rng)
    lower, upper = np.quantile(paths, [0.025, 0.975], axis=0)
    assert 0.92 < ((lower <= walks[:, 30:]) & (walks[:, 30:] <= upper)).mean() < 0.98


@pytest.mark.parametrize("name", [*fertility_curves(), *SCHEDULES, *SMOOTHERS])
def test_every_method_fits_and_forecasts(name):
    if name in fertility_curves():
        component, data = "fertility", hadwigers([26, 27.5, 28])
    else:
        ages = np.arange(0, 90, 5)
        shape = 30 + 200 * np.exp(-ages / 10) + 500 * np.exp(-(((ages - 25) / 10) ** 2))
        counts = np.random.default_rng(0).poisson(shape[:, None] * [1, 1.1, 1.3])
        component = "immigration"
        data = surface(counts, ages, [1990, 1991, 1992], measure=component, last_width=np.inf)
    fit = model_for(name, component).fit(data)
    forecast = fit.forecast(1996, seed=3)
    lower, upper = forecast.interval()
    assert ((lower >= 0) & (lower <= forecast.center) & (forecast.center <= upper)).all()
    assert (upper - lower).sum("age")[-1] > (upper - lower).sum("age")[0]
    assert forecast.draws.equals(fit.forecast(1996, seed=3).draws)
    assert fit.summary().value["RMSE"] < data.std()

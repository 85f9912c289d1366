"""The age–period–cohort family against StMoMo's results, statsmodels' GLM and known parameters."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

from fmm.demography.surface import surface
from fmm.errors import ConvergenceError, InputError, RepairWarning
from fmm.models.factors import rank_one
from fmm.models.mortality import newton
from fmm.models.mortality.declarations import (
    AgePeriodCohort,
    CairnsBlakeDowd,
    Plat,
    PoissonLeeCarter,
    RenshawHaberman,
)


@pytest.fixture(scope="module")
def england(beside_data):
    cells = pd.read_csv(beside_data("oracles") / "england-wales-males.csv")
    cells = cells.pivot(index="age", columns="year").loc[55:89]
    rates = cells["deaths"] / cells["exposure"]
    return surface(rates, rates.index, rates.columns, exposure=cells["exposure"])


# The counts and AIC are printed in StMoMo's vignette; the deviances come from a rerun of it.
@pytest.mark.parametrize(
    ("model", "count", "aic", "deviance"),
    [
        (PoissonLeeCarter(), 119, 29866, 11085.574),
        (CairnsBlakeDowd(), 102, 34698, 15951.076),
        (AgePeriodCohort(), 162, 24469, 5602.489),
        (RenshawHaberman(cohort_trend=True), 197, 21779, 2842.197),
        (CairnsBlakeDowd(cohort="constant", quadratic=True), 229, 21406, 2405.436),
        (Plat(young=False), 211, 21624, 2659.184),
    ],
)
def test_england_and_wales(england, model, count, aic, deviance):
    cohort = england.year - england.age
    kept = (cohort >= cohort.min() + 3) & (cohort <= cohort.max() - 3)
    fit = replace(model, likelihood="binomial").fit(england.assign_coords(weight=kept))
    assert fit.deviance == pytest.approx(deviance, abs=5e-4)
    assert fit.parameter_count == count
    # StMoMo rounds the lives in the binomial coefficient, which shifts every model's AIC alike.
    deaths = (england * england.exposure).round().values
    lives = england.exposure.values + deaths / 2
    shift = np.log(lives / (lives - deaths)) * (lives.round() - lives)
    assert fit.aic - 2 * shift[kept.T.values].sum() == pytest.approx(aic, abs=0.5)


def test_poisson_lee_carter_on_england_and_wales(england):
    fit = PoissonLeeCarter().fit(england)
    assert fit.deviance == pytest.approx(11534.140, abs=5e-4)
    assert float(fit.parameters.b[0]) == pytest.approx(0.0321167, abs=1e-7)
    assert float(fit.parameters.k[0]) == pytest.approx(11.422148, abs=1e-5)


def design(rates, formula):
    """The design matrix of a formula such as ``"age year year*x"``, with redundant columns."""
    age, year = (grid.ravel() for grid in np.meshgrid(rates.age, rates.year, indexing="ij"))
    x = age - age.mean()
    axes = {"age": age, "year": year, "cohort": year - age}
    shapes = {"": 1 + 0 * x, "x": x, "xx": x**2, "young": np.maximum(-x, 0), "fade": 90 - age}
    parts = (term.partition("*") for term in formula.split())
    return np.hstack([pd.get_dummies(axes[a]).values * shapes[s][:, None] for a, _, s in parts])


@pytest.mark.parametrize(
    ("model", "formula"),
    [
        (AgePeriodCohort(), "age year cohort"),
        (CairnsBlakeDowd(), "year year*x"),
        (CairnsBlakeDowd(cohort="constant"), "year year*x cohort"),
        (CairnsBlakeDowd(cohort="constant", quadratic=True), "year year*x year*xx cohort"),
        (CairnsBlakeDowd(cohort="fading", fade_age=90), "year year*x cohort*fade"),
        (Plat(cohort="none"), "age year year*x year*young"),
        (Plat(), "age year year*x year*young cohort"),
        (Plat(quadratic=True), "age year year*x year*young year*xx cohort"),
        (Plat(cohort="fading", fade_age=90), "age year year*x year*young cohort*fade"),
    ],
)
def test_linear_models_equal_a_glm(deaths_from, logs, model, formula):
    rates = deaths_from(logs, exposure=400)
    assert (rates == 0).any()
    weight = np.random.default_rng(0).uniform(0.5, 2, rates.shape)
    fit = replace(model, corner_cohorts=0).fit(rates.assign_coords(weight=(rates.dims, weight)))
    used = np.isfinite(fit.residuals.values.ravel())
    left, singular, _ = np.linalg.svd(design(rates, formula)[used], full_matrices=False)
    columns = left[:, singular > 1e-8]
    glm = sm.GLM(
        (400 * rates.values.ravel())[used],
        columns,
        sm.families.Poisson(),
        exposure=np.full(used.sum(), 400.0),
        var_weights=weight.ravel()[used],
    ).fit()
    assert fit.parameter_count == columns.shape[1]
    assert (fit.deviance, fit.aic) == pytest.approx((glm.deviance, glm.aic), rel=1e-7)
    assert_allclose(400 * fit.fitted.values.ravel()[used], glm.mu, rtol=1e-4)
    assert_allclose(fit.residuals.values.ravel()[used], glm.resid_deviance, atol=1e-4)


@pytest.mark.parametrize("loading", [False, True])
def test_renshaw_haberman_recovers_its_parameters(loading):
    rng = np.random.default_rng(3)
    age, year = np.ogrid[:12, :16]
    a, b, k = rank_one(-4 + 0.1 * age + (0.14 - 0.01 * age) * np.cumsum(rng.normal(-0.3, 1, 16)))
    b0 = np.linspace(1, 2, 12) / 18 if loading else np.ones(12)
    gamma = rng.normal(0, 0.05 / b0.mean(), 27)
    gamma -= np.polyval(np.polyfit(range(27), gamma, 1), range(27))
    truth = a[:, None] + np.outer(b, k) + b0[:, None] * gamma[year - age + 11]
    rates = surface(np.exp(truth), range(60, 72), range(1980, 1996), exposure=1e5)
    found = RenshawHaberman(cohort_loading=loading, corner_cohorts=0).fit(rates).parameters
    for name, values in {"a": a, "b": b, "k": k, "gamma": gamma}.items():
        assert_allclose(found[name], values, atol=1e-5)
    assert found.cohort.values[[0, -1]].tolist() == [1980 - 71, 1995 - 60]


def test_the_shortcuts_for_many_ages_reach_the_same_optimum(deaths_from, monkeypatch):
    age, year = np.ogrid[:140, :12]
    index = np.cumsum(np.random.default_rng(0).normal(-0.05, 0.05, 12))
    rates = deaths_from(-5 + age / 50 + (1.2 - age / 140) * index + 0.05 * np.sin(year - age))
    quick = RenshawHaberman().fit(rates)
    monkeypatch.setattr(newton, "LARGE", 1000)
    assert_allclose(quick.fitted, RenshawHaberman().fit(rates).fitted, rtol=1e-5)


def test_least_squares_with_two_factors_is_the_svd(rates):
    fit = PoissonLeeCarter(factors=2).fit(rates.drop_vars("exposure"))
    logs = np.log(rates.values)
    left, singular, right = np.linalg.svd(logs - logs.mean(axis=1, keepdims=True))
    assert fit.likelihood == "normal"
    assert fit.deviance == pytest.approx((singular[2:] ** 2).sum())
    for j in (0, 1):
        found = np.outer(fit.parameters[f"b{j + 1}"], fit.parameters[f"k{j + 1}"])
        assert_allclose(found, singular[j] * np.outer(left[:, j], right[j]), atol=1e-8)
    errors = fit.residuals.values
    assert fit.log_likelihood == pytest.approx(stats.norm.logpdf(errors, 0, errors.std()).sum())


def test_zeros_are_taken_as_they_are_by_poisson_and_repaired_for_least_squares(rates, recwarn):
    rates[2, 3] = 0
    fit = PoissonLeeCarter().fit(rates)
    assert not recwarn
    assert float(fit.residuals[2, 3]) == pytest.approx(-np.sqrt(2e5 * float(fit.fitted[2, 3])))
    with pytest.warns(RepairWarning, match="age 62 in 1983"):
        PoissonLeeCarter(likelihood="normal").fit(rates)


def test_a_missing_cell_is_a_cell_of_weight_zero(rates):
    weight = xr.ones_like(rates)
    weight[4, 5] = 0
    weighted = RenshawHaberman().fit(rates.assign_coords(weight=weight))
    missing = RenshawHaberman().fit(rates.where(weight > 0))
    assert_allclose(missing.fitted, weighted.fitted)
    assert missing.cells == rates.size - 12 - 1
    assert np.isfinite(missing.fitted).all()


def test_a_cohort_without_deaths_is_left_out(rates):
    rates[0, -1] = 0
    fit = AgePeriodCohort(corner_cohorts=0).fit(rates)
    assert np.isnan(fit.parameters.gamma[-1])
    assert fit.forecast(2000).center.min() > 1e-3


def test_the_index_walks_on_from_its_last_value_with_the_textbook_variance(rates):
    fit = PoissonLeeCarter(draws=20_000).fit(rates.isel(age=[0, 1]))
    a, b, k = (fit.parameters[name].values for name in "abk")
    forecast, changes, ahead = fit.forecast(2000), np.diff(k), np.arange(1, 6)
    assert_allclose(np.log(forecast.center[0]), a[0] + b[0] * (k[-1] + ahead * changes.mean()))
    spread = b[0] * changes.std(ddof=1) * np.sqrt(ahead + ahead**2 / 15)
    assert_allclose(np.log(forecast.draws[:, 0]).std("draw"), spread, rtol=0.02)


def test_a_forecast_follows_a_cohort_along_its_diagonal():
    age, year = np.ogrid[:20, :35]
    truth = -5 + 0.1 * age - 0.02 * year + 0.3 * (year - age == 20)
    rates = surface(np.exp(truth[:, :30]), range(60, 80), range(30))
    center = AgePeriodCohort(cohort_degree=1, draws=1).fit(rates).forecast(34).center
    assert_allclose(np.log(center), truth[:, 30:], atol=0.03)


def test_a_smooth_cohort_effect_that_stands_in_for_age_does_not_derail_m7():
    age, year = np.ogrid[:20, :25]
    truth = -5 + 0.1 * age - 0.02 * year + 2e-4 * (age - 10) ** 3
    rates = surface(np.exp(truth[:, :15]), range(60, 80), range(15))
    fit = CairnsBlakeDowd(cohort="constant", quadratic=True, draws=1).fit(rates)
    assert_allclose(np.log(fit.forecast(24).center), truth[:, 15:], atol=1e-6)


@pytest.mark.parametrize("likelihood", ["poisson", "binomial", "normal"])
def test_the_bootstrap_matches_the_spread_over_new_samples(deaths_from, logs, likelihood):
    truth = rank_one(logs[:5, :8]).values()
    model = PoissonLeeCarter(likelihood=likelihood)
    again = [model.fit(deaths_from(truth, seed=seed)).parameters.k for seed in range(60)]
    spread = model.fit(deaths_from(truth)).bootstrap(100).k.var("draw").mean() ** 0.5
    assert float(spread) == pytest.approx(np.var(again, axis=0).mean() ** 0.5, rel=0.25)


def test_refits_widen_the_paths_and_leave_the_centre(deaths_from, logs):
    rates = deaths_from(logs, exposure=500)
    plain, refitted = (PoissonLeeCarter(refits=n).fit(rates).forecast(2005) for n in (0, 30))
    assert_allclose(refitted.center, plain.center)
    assert refitted.draws.shape == plain.draws.shape
    assert np.log(refitted.draws).var("draw").mean() > 1.2 * np.log(plain.draws).var("draw").mean()


@pytest.mark.parametrize(
    ("ages", "years", "group"),
    [([0, 1, 5, 10], range(1950, 2000, 5), "0"), ([50, 55, 60, 65], range(1990, 2000), "50–54")],
)
def test_cohort_models_refuse_unequal_steps(ages, years, group):
    rates = surface(np.full((4, 10), 0.01), ages, years)
    with pytest.raises(InputError, match=f"follows cohorts.*age group {group}\\."):
        RenshawHaberman().fit(rates)


@pytest.mark.parametrize(
    ("model", "change", "message"),
    [
        (Plat(likelihood="poisson"), lambda r: r.drop_vars("exposure"), "lacks the exposure"),
        (Plat(), lambda r: r.where(r.age != 62, -1), "negative rate or exposure at age 62"),
        (Plat(likelihood="binomial"), lambda r: r.where(r.age != 71, 3), "above 2 at age 71"),
        (Plat(), lambda r: r.where(r.age != 62, 0), "deaths in 0 of its usable cells at age 62"),
        (Plat(), lambda r: r.where(r.year != 1990), "usable cells in 1990"),
        (Plat(), lambda r: r.assign_coords(weight=-r), "weights must be"),
        (Plat(min_age=80), lambda r: r, "no age group from 80"),
        (CairnsBlakeDowd(), lambda r: r[:2], "too few for the 32 parameters"),
    ],
)
def test_unusable_data_are_refused(rates, model, change, message):
    with pytest.raises(InputError, match=message):
        model.fit(change(rates))


def test_a_fit_that_has_not_converged_is_withheld(rates, monkeypatch):
    monkeypatch.setattr(newton, "MAX_STEPS", 1)
    with pytest.raises(ConvergenceError, match="RenshawHaberman did not converge on mortality"):
        RenshawHaberman().fit(rates)


def test_a_runaway_cohort_effect_is_withheld(logs):
    age, year = np.ogrid[:12, :16]
    rates = np.exp(rank_one(logs).values() + 0.3 * np.sin(year - age) * (age + 0.3) / 11)
    rates[0, -1] *= 1.5
    with pytest.raises(ConvergenceError, match="the cohort term ran away"):
        RenshawHaberman(cohort_loading=True, cohort_trend=True, corner_cohorts=0).fit(rates)

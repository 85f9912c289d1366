import numpy as np
import pytest
import xarray as xr

from fmm.demography.lifetable import thesis_survival
from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm.fuzzy import FuzzyArray
from fmm.models.forecast import FuzzyForecast, SimulatedForecast
from fmm.projection.model import project


def fuzzy(data, spread=0.1):
    return FuzzyForecast.triangular(FuzzyArray(np.log(data.values), spread), data, "log")


def simulated(data, seed=0, draws=60):
    noise = np.random.default_rng(seed).normal(0, 0.1, (draws, *data.shape))
    return SimulatedForecast(data.expand_dims(draw=draws) * np.exp(noise), data)


def width(forecast):
    lower, upper = forecast.interval()
    return (upper - lower).values


def balanced(result):
    rows = result.accounts
    change = rows.births - rows.deaths + rows.migration
    np.testing.assert_allclose(rows.population + change, result.total.center, rtol=1e-13)
    np.testing.assert_allclose(rows.population[1:], rows.next[:-1], rtol=1e-13)
    return (rows.deaths > 0).all()


def test_with_no_migration_the_population_is_closed(base, parts):
    result = project(base, mortality=parts["mortality"], fertility=parts["fertility"], to=2015)
    assert balanced(result)
    assert not result.accounts.migration.any()
    assert not width(result.total).any()


@pytest.mark.parametrize("kind", [fuzzy, simulated])
def test_the_centre_is_the_projection_of_the_centres(base, parts, kind):
    result = project(base, **{name: kind(part) for name, part in parts.items()}, to=2015)
    xr.testing.assert_allclose(result.center, project(base, **parts, to=2015).center)
    assert balanced(result)
    np.testing.assert_allclose(result.accounts.migration, 2 * 2 * 16 * 5)
    assert (np.diff(width(result.total)) > 0).all()


def test_net_migration_is_immigration_less_emigration(base, parts):
    gross = project(base, **parts, to=2015)
    net = parts.pop("immigration") - parts.pop("emigration")
    xr.testing.assert_allclose(
        project(base, **parts, net_migration=net, to=2015).center, gross.center
    )


@pytest.mark.parametrize("kind", [fuzzy, simulated])
def test_accounts_balance_where_emigration_would_exceed_a_cohort(base, parts, kind):
    parts["emigration"] = kind(100 * parts["emigration"])
    with pytest.warns(RepairWarning, match="exceed some cohorts"):
        result = project(base, **parts, to=2015)
    assert balanced(result)
    assert result.interval().lower.min() == 0
    assert (result.accounts.migration > -97 * 2 * 16 * 5).all()


@pytest.mark.parametrize("name", ["mortality", "fertility", "immigration", "emigration"])
def test_one_fuzzy_component_spans_the_projections_of_its_ends(base, parts, name):
    ends = [project(base, **parts | {name: parts[name] * np.exp(e)}, to=2005) for e in (-0.1, 0.1)]
    ends = np.sort([end.center.values for end in ends], axis=0)
    cut = project(base, **parts | {name: fuzzy(parts[name])}, to=2005).population.cut(0)
    # Mortality enters products with itself, in which the weakest t-norm varies one factor.
    np.testing.assert_allclose(cut, ends, rtol=2e-3 if name == "mortality" else 1e-12)


def test_a_product_keeps_the_larger_of_its_two_spreads(base, parts):
    rates = {"mortality": fuzzy(parts["mortality"]), "fertility": parts["fertility"]}
    result = project(base, **rates, to=2010, survival="thesis").population
    ratio, worst = (thesis_survival(parts["mortality"][0, :, 0] * f) for f in (1, np.exp(0.1)))
    start = base.sel(sex="female", age=60).item()
    cell = result.sel(sex="female", age=70, year=2010)
    assert cell.center == pytest.approx(start * ratio[13] * ratio[14])
    lowest = min(worst[13] * ratio[14], ratio[13] * worst[14])
    assert cell.cut(0).lower == pytest.approx(start * lowest)


def test_the_rules_for_a_total(base, parts):
    parts = {name: fuzzy(part) for name, part in parts.items()}
    result = project(base, **parts, to=2015)
    np.testing.assert_allclose(width(result.total), width(result).sum(axis=(0, 1)))
    above = (result.interval().upper - result.center).max(["sex", "age"])
    np.testing.assert_allclose(
        result.sum(rule="weakest").interval().upper, result.total.center + above
    )
    assert (
        width(project(base, **parts, to=2015, norm="weakest").total) < width(result.total)
    ).all()
    mothers = result.sum(sex="female", ages=(15, 49)).center
    np.testing.assert_allclose(mothers, result.indicators()["childbearing"])
    with pytest.raises(InputError, match="no paths"):
        result.sum(rule="quantiles")


def test_each_draw_passes_through_the_step(base, parts):
    paths = {name: simulated(part, seed) for seed, (name, part) in enumerate(parts.items())}
    result = project(base, **paths, to=2015)
    seventh = project(base, **{name: one.draws[7] for name, one in paths.items()}, to=2015)
    xr.testing.assert_allclose(result.paths.draws[7], seventh.center)
    totals = result.paths.draws.sum(["sex", "age"])
    np.testing.assert_allclose(result.total.interval(0.9), np.quantile(totals, [0.05, 0.95], 0))
    np.testing.assert_allclose(width(result.sum(rule="plain")), width(result).sum(axis=(0, 1)))
    assert (width(result.total) < width(result.sum(rule="plain")) / 1.5).all()


def test_fuzzy_and_simulated_components_meet_in_fuzzy_arithmetic(base, parts):
    parts["mortality"] = fuzzy(parts["mortality"])
    mixed = project(base, **parts | {"fertility": simulated(parts["fertility"])}, to=2010)
    assert mixed.paths is None
    assert (width(mixed.total) > width(project(base, **parts, to=2010).total)).all()


def test_observed_years_lead_up_to_a_forecast(base, parts):
    rates = parts["fertility"]
    late = parts | {"fertility": fuzzy(rates.sel(year=[2005, 2010]))}
    with pytest.raises(MissingDataError, match="needs 2000–2014"):
        project(base, **late, to=2015)
    result = project(
        base, **late, to=2015, observed={"fertility": rates.where(rates.year < 2005, 9)}
    )
    xr.testing.assert_allclose(result.center, project(base, **parts, to=2015).center)
    assert (width(result.total) > 0).tolist() == [False, True, True]


def test_a_year_between_steps_is_passed_with_a_note(base, parts):
    with pytest.warns(RepairWarning, match="runs to 2010"):
        assert project(base, **parts, to=2007).center.year.values.tolist() == [2005, 2010]


def test_bad_input_is_named(base, parts):
    with pytest.raises(InputError, match="that of 2000"):
        project(base, **parts, to=2000)
    with pytest.raises(InputError, match=r"like 1\.05"):
        project(base, **parts, to=2005, sex_ratio=105)
    with pytest.raises(InputError, match=r"Population is missing.* age 10–14"):
        project(base.where(base.age != 10), **parts, to=2005)
    parts["mortality"][1, 3, 1] = np.nan
    with pytest.raises(InputError, match=r"Mortality is missing.* 2005–2009 \(male\)"):
        project(base, **parts, to=2010)

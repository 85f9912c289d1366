"""The embedded data, against figures that do not come from the packages that ship them."""

import subprocess
import sys

import numpy as np
import pytest

import fmm
from fmm.data.embedded import embedded_countries
from fmm.demography.surface import year_step
from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm_book.windows import default_window, default_windows


@pytest.fixture(scope="module")
def finland():
    return fmm.load("FIN", data=[])


def test_surfaces_can_be_fitted_for_small_and_troubled_countries_too():
    for code in [*embedded_countries()[::8], "AND", "KHM", "MCO", "QAT", "RWA"]:
        country = fmm.load(code, data=[])
        mortality, fertility = country.mortality(), country.fertility()
        assert np.isfinite(mortality.values).all() and (mortality.values[:, -1] > 0).all(), code
        assert mortality.age.values[-1] >= 75 and year_step(mortality) in (1, 10), code
        assert 0.5 < 5 * fertility.values.sum(0).min() < 5 * fertility.values.sum(0).max() < 9, code


def test_finnish_populations_agree_with_the_published_counts(finland):
    # Statistics Finland: 5,525,292 at the end of 2019, so mid-2020 is a little more.
    assert 0 < finland.population(years=(2020, 2020)).sum() - 5_525_292 < 10_000
    # Table 5.1 of the thesis: 5,350,822 on 1 January 2010 and 5,471,011 on 1 January 2015.
    people = finland.population().sum(["sex", "age"])
    assert people.sel(year=2009) < 5_350_822 < people.sel(year=2010)
    assert people.sel(year=2014) < 5_471_011 < people.sel(year=2015)


def test_the_two_publishers_agree_on_finnish_mortality(finland):
    office = finland.mortality(years=(2010, 2010), step=5, period=1).sel(age=slice(50, 85))
    with_un_only = finland.mortality(years=(2020, 2020)).sel(age=slice(50, 85))
    assert office.attrs["publisher"] == "Statistics Finland"
    assert with_un_only.attrs["publisher"] == "UN World Population Prospects 2024"
    gain = with_un_only.values / office.values  # Ten years of decline, for each sex.
    assert ((gain > 0.6) & (gain < 1)).all()


def test_projections_are_kept_apart():
    kenya = fmm.load("Kenya", data=[])
    assert kenya.mortality().year[-1] == kenya.population().year[-1] == 2020
    assert kenya.fertility().year[-1] == kenya.population("total").year[-1] == 2021
    assert kenya.un_projection().year.values.tolist() == list(range(2030, 2101, 10))
    assert kenya.un_projection("fertility").year[0] == 2022
    with pytest.raises(MissingDataError, match=r"from 2024.*1950–2020 every 10 years"):
        kenya.mortality(years=(2024, None))


def test_grouped_rates_do_not_depend_on_the_window(finland):
    long = finland.mortality(years=(1955, 2009), step=5, max_age=99)
    short = finland.mortality(years=(1990, 2009), step=5, max_age=99)
    np.testing.assert_allclose(long.sel(year=short.year), short, rtol=1e-12)
    assert "exposure" in short.coords and "exposure" not in long.coords
    assert "life-table weights" in long.attrs["source"]


def test_a_partial_last_period_is_left_out_with_a_note(finland):
    with pytest.warns(RepairWarning, match="2010–2013 is left out"):
        rates = finland.mortality(step=5)
    assert rates.year.values[[0, -1]].tolist() == [1955, 2005]
    assert "2010–2013 is left out" in rates.attrs["source"]


def test_a_window_of_whole_periods_is_kept_as_asked(finland):
    assert finland.fertility(years=(1991, 2000), step=5).year.values.tolist() == [1991, 1996]


def test_total_mortality_lies_between_the_sexes():
    japan = fmm.load("JPN", data=[])
    both, total = japan.mortality(max_age=89), japan.mortality("total", max_age=89)
    assert ((both.min("sex") <= total) & (total <= both.max("sex"))).all()
    np.testing.assert_allclose(total.exposure, both.exposure.sum("sex"))


def test_net_migration_is_the_residual_and_shows_known_flows():
    flows = fmm.load("QAT", data=[]).net_migration()
    assert flows.attrs["basis"] == "cohort" and "computed, not recorded" in flows.attrs["source"]
    men, women = (flows.sel(sex=sex, year=2000).sum() for sex in ("male", "female"))
    assert men > 3 * women > 0


@pytest.mark.parametrize("code", ["FIN", "KEN", "MCO"])
@pytest.mark.parametrize("component", ["mortality", "fertility", "net-migration"])
def test_the_default_window_leaves_years_to_fit_and_to_test(code, component):
    country = fmm.load(code, data=[])
    fitted = country.component(component, years=default_window(country, component))
    assert fitted.sizes["year"] >= 5
    assert fitted.year[-1] < country.component(component).year[-1]


@pytest.mark.parametrize(
    ("code", "labels"),
    [("FIN", ["1990–2009", "2010–2012"]), ("KEN", ["1950–2009", "2010–2019 in 10-year periods"])],
)
def test_a_residual_between_mid_years_is_labelled_as_fitted_or_as_tested_not_both(code, labels):
    assert default_windows(fmm.load(code, data=[])).loc["Net migration"].tolist() == labels


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sex": "women"}, "sex must be"),
        ({"years": 1990}, "years must be a pair"),
        ({"years": (2000, 1990)}, "starts in 2000"),
        ({"step": 0}, "step must be"),
        ({"open_age": 110}, "cannot have open_age=110"),
        ({"years": (1991, 1993), "step": 5}, "no whole period"),
    ],
)
def test_bad_options(finland, options, message):
    with pytest.raises(InputError, match=message):
        finland.mortality(**options)


def test_what_is_missing_says_how_to_get_it(finland):
    assert not finland.has("immigration") and finland.has("net-migration")
    with pytest.raises(MissingDataError, match="fmm data fetch FIN"):
        finland.immigration()
    with pytest.raises(InputError, match=r"Did you mean Finland \(FIN\)\?"):
        fmm.load("Finnland")
    with pytest.raises(MissingDataError, match="no data for England and Wales"):
        fmm.load("GBRTENW")


def test_loading_imports_nothing_heavy():
    script = (
        "import sys, fmm; fmm.load('FIN', data=[]).mortality(); "
        "print({'httpx', 'matplotlib', 'python_calamine', "
        "'nutpie', 'scipy.stats'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"

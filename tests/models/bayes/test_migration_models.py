"""The hierarchical AR(1) and the model of reported flows recover what they were simulated from."""

import csv
import pkgutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from fmm._files import resource
from fmm.demography.surface import surface
from fmm.errors import InputError
from fmm.models.bayes.hierarchical import AzoseRaftery
from fmm_book.papers.thesis.literature.bayesian_migration import recovery, simulate_reports
from fmm_book.papers.thesis.literature.reported_flows import fit_reported_flows


def by_country(per_thousand):
    years = 1900 + 5 * np.arange(per_thousand.shape[1])
    parts = [surface([row / 1000], [0], years, last_width=np.inf) for row in per_thousand]
    return xr.concat(parts, pd.Index([f"C{at}" for at in range(len(parts))], name="country"))


def test_the_hierarchy_recovers_the_world_and_its_countries():
    rng, countries = np.random.default_rng(0), 30
    truth = {
        "mean": rng.normal(2, 4, countries),
        "slope": rng.uniform(0, 1, countries),
        "noise": np.sqrt(6 / rng.gamma(3, size=countries)),
    }
    mean, slope, noise = truth.values()
    path = [mean]
    for _ in range(25):
        path.append(rng.normal(mean + slope * (path[-1] - mean), noise))
    rates = np.transpose(path)
    rates[0, :5] = rates[1, 10] = np.nan
    fit = AzoseRaftery().fit(by_country(rates))

    world = {"world_mean": 2, "world_spread": 4, "variance_shape": 3, "variance_scale": 6}
    for name, value in world.items():
        assert 0.005 < (fit.posterior[name] < value).mean() < 0.995, name
    for name, values in truth.items():
        lower, upper = fit.posterior[name].quantile([0.025, 0.975], "draw").values
        assert ((lower < values) & (values < upper)).mean() > 0.8, name
        assert np.corrcoef(fit.parameters[name], values)[0, 1] > 0.7, name

    p = fit.posterior
    expected = (p["mean"] + p.slope * (rates[:, -1] - p["mean"])).mean("draw").values
    ahead = 1000 * fit.forecast(2030).draws.sel(age=0, year=2030).mean("draw").values
    assert ahead == pytest.approx(expected, abs=0.25)


def test_the_hierarchy_names_a_country_that_it_cannot_use():
    rates = np.random.default_rng(0).normal(size=(4, 6))
    rates[2] = 0
    with pytest.raises(InputError, match="of C2 needs"):
        AzoseRaftery().fit(by_country(rates))
    with pytest.raises(InputError, match="three countries or more"):
        AzoseRaftery().fit(rates[0])


def test_two_noisy_reports_give_the_true_shares_and_each_reporters_noise():
    truth = simulate_reports()
    found = fit_reported_flows(truth.reports)
    assert (abs(found.noise.mean("draw") - truth.noise) < 3 * found.noise.std("draw")).all()
    assert found.shares.sel(origin="A", destination="B").sum(
        ["sex", "age"]
    ).values == pytest.approx(1)
    table = recovery(found, truth)
    assert table["MAPE (%)"].iloc[2] < table["MAPE (%)"].iloc[:2].min()
    assert table["coverage (%)"].iloc[2] > 88
    assert table["coverage (%)"].iloc[3] > 75


def test_reports_must_be_labelled_counts():
    reports = simulate_reports().reports
    with pytest.raises(InputError, match="need the dimensions"):
        fit_reported_flows(reports.isel(reporter=0))
    with pytest.raises(InputError, match="not negative"):
        fit_reported_flows(-reports)


def test_every_equation_of_the_section_leads_to_a_function():
    with resource("book", "equations", "bayes.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["equation"] for row in rows] == [f"2.{number}" for number in range(69, 79)]
    assert all(callable(pkgutil.resolve_name(row["function"])) for row in rows)

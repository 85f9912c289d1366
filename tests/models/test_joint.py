"""Sample paths of a fuzzy forecast, against the normal law that its cuts were made from."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from fmm.demography.surface import SEXES, surface
from fmm.errors import InputError
from fmm.models.forecast import SimulatedForecast
from fmm.models.joint import TAILS, JointForecast, cuts_of


def normal(correlation, sexes=SEXES):
    """Two ages of each sex and four years, each cell N(10, 1), with one correlation throughout."""
    shape = (len(sexes), 2, 4)
    data = surface(np.ones((*shape[:2], 1)), [0, 5], [2000], sexes=sexes)
    cells = 2 * len(sexes)
    loadings = np.linalg.cholesky(correlation + (1 - correlation) * np.eye(cells))
    half = np.multiply.outer(stats.norm.isf(TAILS), np.ones(shape))
    years = np.arange(2001, 2005)
    return JointForecast.around(
        np.full(shape, 10.0), half, loadings.reshape(-1, 2, cells), data, years, "identity"
    )


def test_the_paths_give_back_the_cuts():
    forecast = normal(0.3)
    again = cuts_of(forecast.simulate(20_000))
    for alpha in (0.05, 0.5, 1):
        np.testing.assert_allclose(again.cut(alpha), forecast.cut(alpha), atol=0.07)


@pytest.mark.parametrize("correlation", [0, 0.5, 0.99])
def test_a_total_has_the_spread_that_the_correlation_implies(correlation):
    total = cuts_of(normal(correlation).simulate(20_000).map(lambda x: x.sum(("sex", "age"))))
    expected = 40 + 1.96 * np.sqrt(4 + 12 * correlation)
    np.testing.assert_allclose(total.interval(0.95).upper, expected, atol=0.25)


def test_errors_persist_like_a_random_walk():
    paths = normal(0).sel(sex="male", age=5).simulate(20_000).draws.values
    assert np.corrcoef(paths[:, 0], paths[:, 3])[0, 1] == pytest.approx(np.sqrt(1 / 4), abs=0.03)


def test_the_errors_of_a_reverting_series_pass():
    paths = replace(normal(0), carry=0.5).sel(sex="male", age=5).simulate(20_000).draws.values
    assert np.corrcoef(paths[:, 0], paths[:, 3])[0, 1] == pytest.approx(0.5**3, abs=0.03)


def test_forecasts_made_apart_are_independent():
    countries = xr.DataArray(["A", "B"], dims="country", name="country")
    both = JointForecast._concat([normal(0.9), normal(0.9)], countries)
    paths = both.sel(sex="male", year=2002).simulate(20_000).draws.values
    assert np.corrcoef(paths[:, 0, 0], paths[:, 1, 0])[0, 1] == pytest.approx(0, abs=0.03)
    assert np.corrcoef(paths[:, 1, 0], paths[:, 1, 1])[0, 1] == pytest.approx(0.9, abs=0.03)


def test_a_seed_fixes_the_paths():
    first, same, other = (normal(0.3).simulate(5, seed=seed).draws for seed in (1, 1, 2))
    assert first.sizes["draw"] == 5
    assert first.equals(same)
    assert not first.equals(other)
    with pytest.raises(InputError, match="draws"):
        normal(0.3).simulate(1)


def test_cuts_hold_a_centre_that_lies_outside_the_paths():
    cuts = cuts_of(SimulatedForecast(xr.DataArray([1.0, 2, 3], dims="draw"), xr.DataArray(5.0)))
    assert (cuts.upper == 5).all()
    assert (np.diff(cuts.lower) >= 0).all()


def test_a_total_of_the_cuts_cannot_be_sampled():
    with pytest.raises(InputError, match="Simulate first"):
        normal(0.3).map(lambda ends: ends.sum("age")).simulate(4)

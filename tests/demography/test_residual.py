import numpy as np
import pytest

import fmm
from fmm.demography.regroup import regroup
from fmm.demography.residual import net_migration
from fmm.demography.surface import SEXES, surface
from fmm.errors import MissingDataError
from fmm.projection.model import project

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")


@pytest.mark.parametrize(
    ("code", "step", "date"),
    [
        ("FIN", 1, "mid-year"),
        ("FIN", 1, "january"),
        ("FIN", 5, "january"),
        ("QAT", 5, "mid-year"),
        ("RWA", 5, "mid-year"),
    ],
)
def test_projecting_with_the_residual_gives_back_the_population(code, step, date):
    country = fmm.load(code, data=[])
    people = country.population(step=step, open_age=85).assign_attrs(date=date)
    rates = {"mortality": country.mortality(), "fertility": country.fertility()}
    flows = net_migration(people, **rates)
    first, last = int(flows.year[0]), int(flows.year[-1] + flows.year_width[-1])
    result = project(people.sel(year=first), **rates, net_migration=flows, to=last).center
    shared = np.intersect1d(result.year, people.year)
    assert shared.size >= 5
    np.testing.assert_allclose(result.sel(year=shared), people.sel(year=shared), 1e-9, 1e-6)


@pytest.fixture
def steady():
    """A population that neither dies before its open age nor moves, with 100 of each age."""
    ages, years = range(6), range(2000, 2004)
    people = surface(np.full((2, 6, 4), 100), ages, years, last_width=np.inf, sexes=SEXES)
    rates = (people * 0).where(people.age < 5, 1.0)
    return people, rates, people[:, :1].rename("births")


def test_a_cohort_that_grows_has_immigrants(steady):
    people, rates, births = steady
    people.loc["male", 2, 2001] += 7
    flows = net_migration(people, rates, births).sel(age=slice(0, 4))
    assert flows.sel(sex="male", age=2, year=2000) == pytest.approx(7)
    assert flows.sel(sex="male", age=3, year=2001) == pytest.approx(-7)
    assert abs(flows).sum() == pytest.approx(14)


def test_a_moved_border_is_not_migration(steady):
    people, rates, births = steady
    closing = people.where(people.year == 2003).values
    people.loc[..., 2003] *= 1.1
    flows = net_migration(people.assign_coords(closing=(people.dims, closing)), rates, births)
    np.testing.assert_allclose(flows.sel(age=slice(0, 4)), 0, atol=1e-9)


def test_one_population_is_not_enough(steady):
    people, rates, births = steady
    with pytest.raises(MissingDataError, match="two populations"):
        net_migration(people[..., :1], rates, births)


def test_the_residual_follows_finlands_recorded_flows(reference_data):
    residual, recorded = (
        regroup(
            fmm.load("FIN", data=data).net_migration("female", years=(1990, 2013)), step=5, period=1
        )
        .sel(age=slice(5, 69), year=slice(1990, 2012))
        .values.ravel()
        for data in ([], reference_data / "eurostat")
    )
    assert np.corrcoef(residual, recorded)[0, 1] == pytest.approx(0.97, abs=0.005)

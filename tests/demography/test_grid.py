import numpy as np
import pytest

from fmm.demography.grid import Grid, in_cohorts
from fmm.demography.surface import SEXES, surface
from fmm.errors import InputError, MissingDataError


def both(values, ages, years, **options):
    values = np.broadcast_to(values, (2, len(ages), len(years)))
    return surface(values, ages, years, sexes=SEXES, **options)


def grid(step=5, starts=(2000,), groups=5, mid_year=False):
    return Grid(step, np.array(starts), np.ones(groups), mid_year)


def test_rates_are_averaged_where_known_and_interpolated_between():
    yearly = surface([np.arange(10.0) ** 2], [0], range(2000, 2010))
    assert grid().rates(yearly).item() == pytest.approx(6)
    assert grid(mid_year=True).rates(yearly).item() == pytest.approx((30 + 25 / 2) / 5)
    tenths = surface([[0, 10]], [0], [2000, 2010], year_width=1)
    assert grid(starts=(2000, 2005), mid_year=True).rates(tenths).ravel().tolist() == [2.5, 7.5]
    periods = surface([[0, 10]], [0], [2000, 2005])
    assert grid(starts=(2000, 2002), mid_year=True).rates(periods).ravel().tolist() == [0, 4]


def test_a_constant_force_gives_the_same_survival_on_any_ages():
    for ages in (range(41), [0, 1, *range(5, 45, 5)], [0, 1, 5, 10, 20, 40]):
        ratios = grid().survival(both(0.01, ages, [2000], year_width=5, last_width=np.inf))
        np.testing.assert_allclose(ratios[0, 0, 2:], np.exp(-0.05), atol=5e-4)


def test_fertility_keeps_its_total():
    rates = surface([[0.01], [0.1], [0.02]], [7, 10, 15], [2000], last_width=np.inf, year_width=5)
    np.testing.assert_allclose(grid().fertility(rates)[0], [0, 0.006, 0.1, 0.02, 0])
    assert grid(1, groups=30).fertility(rates).sum() == pytest.approx(0.63)


def test_half_of_a_steps_migrants_reach_the_next_group():
    yearly = both([[2], [4], [0]], [0, 5, 10], range(2000, 2005))
    assert grid().migration(yearly)[0, 0].tolist() == [5, 15, 10, 0, 0]


def test_cohorts_are_followed_to_the_end_of_the_step():
    yearly = np.zeros((20, 5))
    yearly[8, 0], yearly[8, 4] = 1, 10
    yearly = both(yearly, range(20), range(2000, 2005)).assign_attrs(basis="cohort")
    assert grid().migration(yearly)[0, 0].tolist() == [0, 10, 1, 0, 0]
    decade = both([[6], [0], [8]], [0, 5, 10], [2000], year_width=10).assign_attrs(basis="cohort")
    flows = grid(starts=(2000, 2005)).migration(decade, even=False)[:, 0]
    assert flows.tolist() == [[0, 4, 0, 0, 0], [6, 0, 4, 0, 0]]


def test_a_decades_migrants_are_shared_evenly_between_its_steps():
    # Each step brings 6 who end it aged 0–4, and 6 aged 5–9. By age at the decade's end that is:
    decade = both([[6], [12], [6]], [0, 5, 10], [2000], year_width=10).assign_attrs(basis="cohort")
    flows = grid(starts=(2000, 2005)).migration(decade)[:, 0]
    assert flows.sum(axis=1).tolist() == [12, 12]
    assert [flows[1, 0], flows[0, 0] + flows[1, 1], flows[0, 1] + flows[1, 2]] == [6, 12, 6]
    yearly = grid(1, groups=30, starts=range(2000, 2010)).migration(decade)[:, 0]
    np.testing.assert_allclose(yearly.sum(axis=1), 2.4)


def test_an_open_group_of_migrants_is_shared_out_like_the_population():
    flows = both([[0], [8]], [0, 2], [2000], last_width=np.inf).assign_attrs(basis="cohort")
    shared = Grid(1, np.array([2000]), np.array([9, 9, 5, 2, 1])).migration(flows)
    np.testing.assert_allclose(shared[0, 0], [0, 0, 5, 2, 1])


def test_the_lower_open_age_wins():
    people = both(1.0, range(101), [2000], last_width=np.inf)
    cohorts = in_cohorts(people, both(0.1, [0, 1, *range(5, 90, 5)], [2000]), 5)
    assert cohorts[0, -2:, 0].values.tolist() == [5, 16]
    assert cohorts.age[-1] == 85


def test_what_cannot_be_reconciled_is_refused():
    people = both(1.0, range(0, 50, 5), [2000])
    with pytest.raises(InputError, match="Use a step of 5"):
        in_cohorts(people, people, 1)
    with pytest.raises(InputError, match="both sexes"):
        in_cohorts(people[0], people, 5)
    with pytest.raises(MissingDataError, match="needs 2000–2004"):
        grid().require(people)
    with pytest.raises(InputError, match=r"4\.33"):
        grid().survival(people, "thesis")

import numpy as np
import pytest

from fmm.models.monthly.design import ThinPlate, waves


def points(t):
    first, second = waves(np.array(t) - 1, 2, "fixed")
    return np.column_stack([np.array(t) / 120, first["wave1"], second["wave2"]])


# From mgcv 1.8-41, for t = 1, …, 96: smoothCon(s(...), absorb.cons = TRUE), then smooth2random.
# A basis is unique only up to rotation, so these are the inner products of its row at t = 110 with
# its rows at t = 5, 50 and 110: for the wiggly columns, then for the free ones.
MGCV = [
    (
        [0],
        10,
        [-0.1010315244, -0.1322856895, 0.7872690466],
        [-3.483776451, 0.1201302225, 4.925339121],
    ),
    ([1], 6, [-0.0236173121, 0.04227047337, 0.04227047337], [-0.5, 1.866025404, 1.866025404]),
    (
        [0, 1],
        12,
        [-0.1701262911, 0.2627374191, 0.373239823],
        [-3.983776451, 1.986155626, 6.791364525],
    ),
    (
        [0, 1, 2],
        30,
        [-0.1766486958, 0.3304701233, 0.3781722702],
        [1.812586876, 1.99323302, 25.49043797],
    ),
]


@pytest.mark.parametrize(("variables", "size", "wiggly", "free"), MGCV)
def test_the_basis_and_its_penalty_are_those_of_mgcv(variables, size, wiggly, free):
    spline = ThinPlate.through(points(range(1, 97))[:, variables], size)
    found = spline.columns(points([5, 50, 110])[:, variables])
    for columns, expected in zip(found, (free, wiggly), strict=True):
        np.testing.assert_allclose(columns @ columns[2], expected, rtol=1e-6)


def test_a_spline_in_one_variable_is_centred_and_runs_straight_beyond_its_data():
    x = np.random.default_rng(0).uniform(size=(1500, 1))
    spline = ThinPlate.through(x, 8)
    np.testing.assert_allclose(np.hstack(spline.columns(x)).mean(axis=0), 0, atol=1e-9)
    beyond = np.hstack(spline.columns(np.array([[2.0], [3.0], [4.0]])))
    np.testing.assert_allclose(np.diff(beyond, 2, axis=0), 0, atol=1e-7)


def test_a_variable_of_two_values_has_only_a_straight_part():
    x = np.tile([-1.0, 1.0], 20)[:, None]
    free, wiggly = ThinPlate.through(x, 6).columns(x)
    np.testing.assert_allclose(free, x)
    assert wiggly.shape == (40, 0)

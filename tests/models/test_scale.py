"""The declared repair of zeros."""

import numpy as np
import pytest

from fmm.demography.surface import surface
from fmm.errors import InputError, RepairWarning
from fmm.models.scale import repair_zeros, to_scale


def table(values=((0, 0.4, 0.2), (0, 0, 0), (3, 2, 0.1)), measure="mortality", **options):
    return surface(values, [0, 1, 5], [2000, 2001, 2002], measure=measure, **options)


@pytest.mark.parametrize(
    ("data", "repaired"),
    [
        (table(measure="emigration"), [0.5, 0.5, 0.5, 0.5]),
        (table(exposure=[10, 100, 0]), [0.05, 0.05, 0.005, 0.05]),
        (table(), [0.1, 0.05, 0.05, 0.05]),
    ],
)
def test_a_zero_becomes_half_an_event_and_is_counted(data, repaired):
    with pytest.warns(RepairWarning, match="zero at age 0 in 2000 and 3 more cells"):
        values = repair_zeros(data).values
    empty = data.values == 0
    np.testing.assert_allclose(values[empty], repaired)
    np.testing.assert_array_equal(values[~empty], data.values[~empty])


def test_the_identity_scale_repairs_nothing():
    np.testing.assert_array_equal(to_scale(-table(), "identity"), -table())


@pytest.mark.parametrize(
    ("data", "zeros", "message"),
    [
        (table(), "error", "zero at age 0 in 2000"),
        (table(np.zeros((3, 3))), 0.5, "no logarithm"),
        (-table(), 0.5, "negative at age 0 in 2001"),
        *[(table() + 1, zeros, "zeros must be") for zeros in (0, -1, np.inf, "half", None)],
    ],
)
def test_what_cannot_be_repaired_is_refused(data, zeros, message):
    with pytest.raises(InputError, match=message):
        to_scale(data, "log", zeros)


@pytest.mark.parametrize(("deaths", "strong"), [(10, True), (100, False)])
def test_a_repair_that_moves_the_events_names_a_method_that_needs_none(deaths, strong):
    rates = surface([[0, deaths / 1000]], [5], [2000, 2001], measure="mortality", exposure=1000)
    with pytest.warns(RepairWarning) as caught:
        repair_zeros(rates)
    assert ("adds 5.0 % to the events" in str(caught[0].message)) == strong
    assert ("pooled" in str(caught[0].message)) == strong

"""The knots of splines, and their truncated powers."""

import numpy as np

from fmm.errors import InputError

Knots = tuple[float, ...] | None


def choose_knots(given: Knots, edges: np.ndarray, other_terms: int) -> np.ndarray:
    """The inner knots for age groups: those given, or else one at every fifth birthday.

    Where the groups are too few for that, there is a knot for every second group, evenly spaced,
    so that the spline smooths and does not interpolate.

    Examples
    --------
    >>> choose_knots(None, np.arange(15, 36), other_terms=2)
    array([20., 25., 30.])
    >>> choose_knots(None, np.arange(15, 51, 5), other_terms=2)
    array([24., 32., 41.])
    """
    first, last, groups = edges[0], edges[-1], edges.size - 1
    if given is not None:
        knots = np.array(given, dtype=float)
        if knots.ndim != 1 or not (np.diff([first, *knots, last]) > 0).all():
            raise InputError(f"knots must be rising ages between {first} and {last}, not {given}.")
        return knots
    knots = np.arange(0.0, last - 1, 5)
    knots = knots[knots > first + 1]
    most = max(min(groups // 2, groups - other_terms - 1), 0)
    return knots if knots.size <= most else np.linspace(first, last, most + 2)[1:-1].round()


def truncated_power(x: np.ndarray, knots: np.ndarray, degree: int) -> np.ndarray:
    """``(x − knot)^degree`` after each knot and zero before it, as knots by ages (equation 2.58).

    Examples
    --------
    >>> truncated_power(np.array([19.0, 22.0]), np.array([20.0]), 3)
    array([[0., 8.]])
    """
    return (x - knots[:, None]).clip(min=0) ** degree

"""Smooth curves over age: a B-spline basis, and penalised fits to every year at once."""

import numpy as np

#: Bending the age axis by this power gives infancy and youth the knots that they need.
AGE_POWER = 0.4
#: The weight, relative to the data's, that holds a curve monotone.
STIFF = 1e6


def basis(ages: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """At most ``size`` cubic B-splines at these ages, and the place of each on the bent axis."""
    from scipy.interpolate import BSpline

    bent = ages**AGE_POWER
    size = min(size, ages.size)
    if size == ages.size:
        return np.eye(size), bent
    # Even spacing, drawn towards equal numbers of ages as far as needed to leave no span empty.
    shares = np.linspace(0, 1, size - 2)
    even = np.interp(bent[0] + shares * np.ptp(bent), bent, np.arange(ages.size))
    spare = 1 - size / ages.size
    ranks = spare * even + (1 - spare) * shares * (ages.size - 1)
    knots = np.pad(np.interp(ranks, np.arange(ages.size), bent), 3, mode="edge")
    knots[-4:] = bent[-1]
    places = np.convolve(knots[1:-1], np.ones(3) / 3, mode="valid")
    return BSpline.design_matrix(bent, knots, 3).toarray(), places


def smooth(
    values: np.ndarray,
    weights: np.ndarray,
    ages: np.ndarray,
    *,
    size: int,
    rising_from: float | None = None,
) -> np.ndarray:
    """A penalised spline through each column of ``values``, which are ages by years (2.13).

    The penalty on curvature is the same in every year, and is chosen by generalised
    cross-validation. From the age ``rising_from`` no curve may fall.
    """
    if ages.size < 4:
        return values
    design, places = basis(ages, size)
    slopes = np.diff(np.eye(places.size), axis=0) / np.diff(places)[:, None]
    bends = np.diff(slopes, axis=0) / np.sqrt(places[2:] - places[:-2])[:, None]
    information = (design.T * weights.T[:, None]) @ design
    moments = ((weights * values).T @ design)[..., None]
    scale = np.trace(information.mean(axis=0))
    roughness = bends.T @ bends * scale / (bends**2).sum()

    def score(penalty: float) -> float:
        inverse = np.linalg.inv(information + penalty * roughness)
        errors = values - design @ (inverse @ moments)[..., 0].T
        return (weights * errors**2).sum() / (values.size - (inverse * information).sum()) ** 2

    system = information + min(np.logspace(-4, 4, 17), key=score) * roughness
    old = ages >= (np.inf if rising_from is None else rising_from)
    rises = np.diff(design[old], axis=0)
    held = np.zeros((values.shape[1], len(rises)), dtype=bool)
    while True:
        ties = STIFF * scale * (rises.T * held[:, None]) @ rises
        coefficients = np.linalg.solve(system + ties, moments)[..., 0]
        falling = (coefficients @ rises.T < 0) & ~held
        if not falling.any():
            break
        held |= falling
    curves = design @ coefficients.T
    # The ties are stiff but not rigid, and leave falls in the fifth decimal place.
    curves[old] = np.maximum.accumulate(curves[old])
    return curves

"""The priors of the monthly models: the paper's own, its alternatives and its three scenarios."""

import math
from dataclasses import dataclass, replace

from fmm.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Priors:
    """Beliefs about a monthly model. The defaults are equations (21) and (23) of the paper.

    A pair is the mean and the standard deviation of a normal distribution, and an infinite
    standard deviation is a flat prior.

    Attributes
    ----------
    intercept : tuple
        The level at the centre of the data. A mean of None is the mean of the series, which is
        how the paper arrives at 9 for Switzerland.
    trend : tuple
        The linear trend's coefficient. For a smooth trend it is that of the spline's straight
        part, which is measured in standard deviations of the trend.
    coefficients : float
        The standard deviation of every other coefficient that has no penalty.
    autocorrelation : tuple
        The errors' α, cut to lie between −1 and 1.
    scale, tails : float
        The scale and the degrees of freedom of the half Student's t on the errors' standard
        deviation and on each smoothing parameter. One degree of freedom is the half-Cauchy.
    horseshoe : bool
        Shrink the trend and the other unpenalised coefficients by a horseshoe prior instead.
    relative : bool
        Count ``trend``, ``coefficients``, ``scale`` and the intercept's standard deviation in
        robust standard deviations of the series, so that they suit values of any size.
    """

    intercept: tuple[float | None, float] = (None, 0.5)
    trend: tuple[float, float] = (0.0, 0.5)
    coefficients: float = 0.5
    autocorrelation: tuple[float, float] = (0.0, math.inf)
    scale: float = 2.0
    tails: float = 1.0
    horseshoe: bool = False
    relative: bool = False

    def __post_init__(self) -> None:
        pairs = self.intercept, self.trend, self.autocorrelation
        spreads = [spread for _, spread in pairs] + [self.coefficients, self.scale, self.tails]
        finite = [mean or 0 for mean, _ in pairs] + [self.scale, self.tails]
        if not (all(spread > 0 for spread in spreads) and all(map(math.isfinite, finite))):
            raise InputError(f"Priors need finite means and positive spreads, not {self}.")


_FLAT = Priors(
    intercept=(None, math.inf), trend=(0, math.inf), coefficients=math.inf, scale=1, tails=3
)

#: Section 3.2's priors and their two alternatives, the scenarios of Table 5, and ``vague``, which
#: is ``flat`` in the units of the series.
PRIORS = {
    "paper": Priors(),
    "flat": _FLAT,
    "horseshoe": replace(_FLAT, horseshoe=True),
    "vague": replace(_FLAT, relative=True),
    "historical": Priors(trend=(0, 1), coefficients=1, autocorrelation=(0, 1)),
    "middle": Priors(trend=(1.5, 0.2), autocorrelation=(0.5, 0.25)),
    "high": Priors(trend=(2, 0.1), autocorrelation=(0.8, 0.1)),
}

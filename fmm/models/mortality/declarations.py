"""The Lee–Carter, Cairns–Blake–Dowd and Plat models, each as a list of terms for one fitter.

All of them take the options of :class:`~fmm.models.mortality.family.Family`. In the equations η
is ln m_{x,t}, or logit q_{x,t} under the binomial likelihood.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fmm._options import checked, require_choice, require_count, require_number
from fmm.models.mortality.family import Family
from fmm.models.mortality.newton import Term

Cohort = Literal["none", "constant", "fading"]

AGE = Term("a", "age")
LEE_CARTER = Term("k", "year", loadings=(("b", "age"),), constraints=1)


@dataclass(frozen=True, kw_only=True)
class PoissonLeeCarter(Family):
    """Lee–Carter by maximum likelihood: ``η = a_x + b_x k_t`` (2.2), or more ``factors`` (2.3).

    Each b sums to one and each k to zero. Several factors are orthogonal, the largest first.

    This model, `RenshawHaberman`, `CairnsBlakeDowd` and `Plat` leave out missing cells, and weigh
    each cell's log-likelihood by a coordinate ``weight`` if the data have one. Their period effects
    go on as one random walk with drift. Their fits have deviance ``residuals``, ``deviance``,
    ``log_likelihood``, ``parameter_count``, ``aic`` and ``bic``, and ``bootstrap(draws, seed=0)``
    refits the parameters to data drawn from the fit.

    Parameters
    ----------
    factors : int
        The number of terms ``b_x k_t``.

    Examples
    --------
    >>> import fmm
    >>> rates = np.exp([[-5.0], [-3.0]] + np.outer([0.75, 0.25], [1.0, 0.2, -0.4, -0.8]))
    >>> data = fmm.surface(rates, [60, 70], range(2000, 2004), exposure=1e4)
    >>> fit = fmm.PoissonLeeCarter().fit(data)
    >>> fit.parameters.b.values.round(6), fit.parameter_count
    (array([0.75, 0.25]), 6)
    """

    factors: int = checked(1, require_count)

    def _terms(self, x: np.ndarray) -> list[Term]:
        if self.factors == 1:
            return [AGE, LEE_CARTER]
        numbers = range(1, self.factors + 1)
        return [AGE, *(Term(f"k{j}", "year", None, ((f"b{j}", "age"),), 1) for j in numbers)]


@dataclass(frozen=True, kw_only=True)
class AgePeriodCohort(Family):
    """``η = a_x + k_t + γ_{t−x}``: equation 2.5 with the same loading at every age."""

    def _terms(self, x: np.ndarray) -> list[Term]:
        return [AGE, Term("k", "year", constraints=1), Term("gamma", "cohort", constraints=2)]


@dataclass(frozen=True, kw_only=True)
class RenshawHaberman(Family):
    """Lee–Carter with a cohort effect: ``η = a_x + b_x k_t + b⁰_x γ_{t−x}`` (2.4).

    Parameters
    ----------
    cohort_loading : bool
        Whether to estimate b⁰. Without it the loading is 1 (2.5). With it the likelihood often has
        no finite maximum, and the fit then raises ConvergenceError.
    cohort_trend : bool
        Whether γ may have a linear trend. When k is nearly straight, the data can hardly tell that
        trend from k's. The two may then grow without bound in opposite directions, or settle at
        values that forecast badly. Forbidding the trend costs one parameter.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).mortality("male", years=(1985, 2009), step=5, max_age=89)
    >>> sorted(fmm.RenshawHaberman(min_age=55).fit(rates).parameters)
    ['a', 'b', 'gamma', 'k']
    """

    cohort_loading: bool = False
    cohort_trend: bool = False

    def _terms(self, x: np.ndarray) -> list[Term]:
        cohort = Term("gamma", "cohort", constraints=1 if self.cohort_trend else 2)
        if self.cohort_loading:
            cohort = cohort._replace(loadings=(("b0", "age"),))
        return [AGE, LEE_CARTER, cohort]


@dataclass(frozen=True, kw_only=True)
class _Polynomial(Family):
    """The options that the Cairns–Blake–Dowd and Plat models share."""

    cohort: Cohort = checked("none", require_choice, Cohort)
    quadratic: bool = False
    fade_age: float | None = checked(None, require_number)

    def _with_cohort(self, terms: list[Term], x: np.ndarray) -> list[Term]:
        """Add γ, less the powers of the year of birth that the other terms can express.

        The n-th power of t − x holds powers of x up to n. Period effects absorb those up to their
        own degree, and an age effect absorbs the highest. A fading loading raises the power by one.
        """
        powers = 2 + self.quadratic + any(term.axis == "age" for term in terms)
        if self.cohort == "constant":
            return [*terms, Term("gamma", "cohort", constraints=powers)]
        if self.cohort == "fading":
            fade_age = x[-1] + (x[-1] - x[0]) / 2 if self.fade_age is None else self.fade_age
            return [*terms, Term("gamma", "cohort", fade_age - x, constraints=powers - 1)]
        return terms


@dataclass(frozen=True, kw_only=True)
class CairnsBlakeDowd(_Polynomial):
    """A line in age for each year, ``η = k¹_t + (x − x̄) k²_t`` (2.16). It suits ages above 50.

    Parameters
    ----------
    cohort : {"none", "constant", "fading"}
        Adds ``γ_{t−x}`` (2.17, M6), or ``(x_c − x) γ_{t−x}`` (2.19, M8).
    quadratic : bool
        Adds ``b_x k³_t`` with ``b_x = (x − x̄)² − mean((x − x̄)²)``. With a constant cohort it
        is 2.18, M7.
    fade_age : float, optional
        x_c, the age at which a fading cohort effect would vanish. By default it lies half the
        range of ages beyond the oldest.

    Examples
    --------
    >>> import fmm
    >>> rates = np.exp([-4.0, -4.1, -4.2] + np.outer([-1, 0, 1], [0.09, 0.1, 0.11]))
    >>> fit = fmm.CairnsBlakeDowd().fit(fmm.surface(rates, [70, 71, 72], [2000, 2001, 2002]))
    >>> fit.parameters.k2.values.round(6)
    array([0.09, 0.1 , 0.11])
    """

    def _terms(self, x: np.ndarray) -> list[Term]:
        shapes = [np.ones(x.size), x - x.mean()] + [curvature(x)] * self.quadratic
        period = [Term(f"k{j}", "year", shape) for j, shape in enumerate(shapes, 1)]
        return self._with_cohort(period, x)


@dataclass(frozen=True, kw_only=True)
class Plat(_Polynomial):
    """``η = a_x + k¹_t + (x̄ − x) k²_t + (x̄ − x)⁺ k³_t + γ_{t−x}`` (2.22), for ages above 20.

    Parameters
    ----------
    cohort : {"constant", "none", "fading"}
        Without γ it is 2.21, and with ``(x_c − x) γ_{t−x}`` 2.24.
    quadratic : bool
        Adds ``b_x k⁴_t`` (2.23), with b as in `CairnsBlakeDowd`.
    young : bool
        Whether to keep the term for the ages below x̄, which old ages alone do not need.
    fade_age : float, optional
        x_c, as in `CairnsBlakeDowd`.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).mortality("male", years=(1985, 2009), step=5, max_age=89)
    >>> sorted(fmm.Plat(min_age=20).fit(rates).parameters)
    ['a', 'gamma', 'k1', 'k2', 'k3']
    """

    cohort: Cohort = "constant"
    young: bool = True

    def _terms(self, x: np.ndarray) -> list[Term]:
        below = x.mean() - x
        shapes = [np.ones(x.size), below]
        shapes += [np.maximum(below, 0)] * self.young + [curvature(x)] * self.quadratic
        period = [Term(f"k{j}", "year", shape, constraints=1) for j, shape in enumerate(shapes, 1)]
        return self._with_cohort([AGE, *period], x)


def curvature(x: np.ndarray) -> np.ndarray:
    """The quadratic loading ``(x − x̄)² − mean((x − x̄)²)`` (2.20).

    Examples
    --------
    >>> curvature(np.arange(60, 65))
    array([ 2., -1., -2., -1.,  2.])
    """
    return (x - x.mean()) ** 2 - x.var()

"""One level of the method: a fuzzy Lee–Carter term, fitted to some of the age groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fmm.fuzzy import FuzzyArray
from fmm.models.fuzzy_lee_carter.estimation import Parameters, Solver, estimate, starting_values
from fmm.models.fuzzy_lee_carter.fuzzification import Fuzzification, Regressor, fuzzify


@dataclass(frozen=True, eq=False)
class FuzzyTerm:
    """The country profile of Level I (4.9), or one class's cluster factor of Level II (4.23).

    Attributes
    ----------
    rows : numpy.ndarray
        The positions of its age groups.
    fuzzification : Fuzzification
    parameters : Parameters
    estimated : bool
        Whether the estimation phase ran. If not, the spreads are the fuzzification's own.
    """

    rows: np.ndarray
    fuzzification: Fuzzification
    parameters: Parameters
    estimated: bool

    def at(self, k: np.ndarray, delta: np.ndarray) -> FuzzyArray:
        """The term's fuzzy values along a path of its index."""
        if self.estimated:
            return self.parameters.at(k, delta)
        # f and k are the same index but for their origin and scale.
        known, f = self.parameters.k, self.fuzzification.f
        return self.fuzzification.at(f.mean() + k * (known @ f) / (known @ known or 1))

    @property
    def numbers(self) -> FuzzyArray:
        """The term's fuzzy values in the fitting window."""
        return self.at(self.parameters.k, self.parameters.delta)

    @property
    def objective(self) -> float:
        """The summed Diamond distance of the parameters from the fuzzified data."""
        return self.parameters.objective(self.fuzzification.numbers)


def fit_term(
    values: np.ndarray, rows: np.ndarray, estimator: Regressor, h: float, solver: Solver
) -> FuzzyTerm:
    """Fuzzify these rows of ``values``, then estimate their fuzzy parameters."""
    fuzzification = fuzzify(values[rows], estimator, h)
    parameters = estimate(fuzzification.numbers, starting_values(fuzzification), solver)
    return FuzzyTerm(rows, fuzzification, parameters, estimated=solver != "none")


def combined(profile: FuzzyArray, clusters: Sequence[FuzzyArray]) -> FuzzyArray:
    """The profile ⊕ the cluster factors (4.11), whose classes follow one another in age."""
    if not clusters:
        return profile
    centres = np.concatenate([cluster.center for cluster in clusters])
    return profile + FuzzyArray(centres, np.concatenate([cluster.spread for cluster in clusters]))

"""The five specifications of Milivinti and Benini (2019), as columns of a regression."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fmm.models.monthly.splines import ThinPlate

Specification = Literal["LMNI", "AMNI", "LMI", "AMI", "NPM"]
Phase = Literal["fixed", "free"]
SPECIFICATIONS: tuple[Specification, ...] = ("LMNI", "AMNI", "LMI", "AMI", "NPM")

# The sizes of the bases. The paper gives none; these are in its authors' published source.
TREND_SIZE, WAVE_SIZE, AGE_SIZE, INTERACTION_SIZE, SURFACE_WIGGLES = 10, 6, 10, 12, 100

Variables = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Term:
    """A product of variables, or a spline in them.

    Splines of one ``name`` share a smoothing parameter.
    """

    name: str
    variables: tuple[str, ...]
    spline: ThinPlate | None = None


class Columns(NamedTuple):
    """A design matrix, and for each column its name and its smoothing parameter or ``""``."""

    matrix: np.ndarray
    names: list[str]
    smooths: list[str]


def waves(months: np.ndarray, order: int, phase: Phase) -> list[Variables]:
    """The Fourier terms of each harmonic, for numbered months. January is at t = 1.

    With the paper's fixed phase a harmonic is the one variable cos + sin, which peaks at an eighth
    of its period. With a free phase the cosine and the sine are two.

    Examples
    --------
    >>> waves(np.array([0, 2]), order=1, phase="fixed")
    [{'wave1': array([1.3660254, 1.       ])}]
    """
    harmonics = []
    for i in range(1, order + 1):
        angle = np.pi / 6 * (i * (months + 1) % 12)
        cos, sin = np.cos(angle), np.sin(angle)
        parts = {"wave": cos + sin} if phase == "fixed" else {"cos": cos, "sin": sin}
        # Rounding makes equal values identical, so that a spline counts them as one knot.
        rounded = {f"{name}{i}": values.round(12) for name, values in parts.items()}
        harmonics.append({name: values for name, values in rounded.items() if name != "sin6"})
    return harmonics


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Design:
    """The terms of a fitted model, which turn any months and ages into columns."""

    first_month: int
    trend_months: int
    order: int
    phase: Phase
    terms: tuple[Term, ...] = ()

    def variables(self, months: np.ndarray, ages: np.ndarray | None) -> Variables:
        """The trend, the waves and the age of each cell."""
        found = {"trend": (months - self.first_month + 1) / self.trend_months}
        for harmonic in waves(months, 1, "free") + waves(months, self.order, self.phase):
            found |= harmonic
        return found if ages is None else found | {"age": ages}

    def columns(self, variables: Variables) -> Columns:
        """The design matrix, with the intercept first."""
        blocks, names, smooths = [np.ones((len(variables["trend"]), 1))], ["intercept"], [""]
        for term in self.terms:
            points = np.column_stack([variables[name] for name in term.variables])
            if term.spline is None:
                blocks.append(points.prod(axis=1, keepdims=True))
                names.append(term.name)
                smooths.append("")
                continue
            free, wiggly = term.spline.columns(points)
            blocks += [free, wiggly]
            label = f"f({', '.join(term.variables)})"
            names += [f"{label}[{at}]" for at in range(free.shape[1] + wiggly.shape[1])]
            smooths += [""] * free.shape[1] + [term.name] * wiggly.shape[1]
        return Columns(np.hstack(blocks), names, smooths)


def terms(
    specification: Specification,
    variables: Variables,
    harmonics: list[list[str]],
    trend: int | Literal["linear"] | None,
    size: int | None,
) -> tuple[Term, ...]:
    """The terms of equations (5) to (7), (18) and (19), or with a linear trend (24) to (26)."""

    def product(*names: str) -> Term:
        return Term(" × ".join(names), names)

    def spline(size: int, *names: str, shared: str | None = None) -> Term:
        points = np.column_stack([variables[name] for name in names])
        return Term(shared or ", ".join(names), names, ThinPlate.through(points, size))

    season = [(f"wave{i}", name) for i, names in enumerate(harmonics, 1) for name in names]
    names = [name for _, name in season]
    age = ["age"] if "age" in variables else []
    if trend is None and specification != "NPM":
        trend = TREND_SIZE if specification.startswith("A") else "linear"
    found = (
        [] if trend is None else [product("trend") if trend == "linear" else spline(trend, "trend")]
    )

    if specification == "NPM":
        # A surface over many waves would need hundreds of polynomials. One over the first cosine
        # and sine is a function of the place in the year, and so holds every harmonic.
        few = len(names) <= 2 and names[0] == "wave1"
        arguments = ["trend", *(names if few else ["cos1", "sin1"]), *age]
        default = {2: 30, 3: 10 + SURFACE_WIGGLES, 4: 15 + SURFACE_WIGGLES}[len(arguments)]
        return (*found, spline(size or default, *arguments))
    if specification.startswith("L"):
        found += [product(name) for name in names]
        found += [product("trend", name) for name in names if specification == "LMI"]
        return (*found, *map(product, age))
    found += [spline(WAVE_SIZE, name, shared=wave) for wave, name in season]
    if specification == "AMI":
        found += [
            spline(size or INTERACTION_SIZE, "trend", name, shared=f"trend, {wave}")
            for wave, name in season
        ]
    return (*found, *(spline(AGE_SIZE, name) for name in age))

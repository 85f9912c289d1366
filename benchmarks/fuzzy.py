"""FMM's Level I beside our own version of the thesis's procedure, and at ten times the size."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import fmean

import numpy as np
from scipy.optimize import linprog

import fmm
from benchmarks.harness import Comparison, speed_up, timed
from fmm.models.factors import rank_one
from fmm.models.fuzzy_lee_carter.estimation import (
    Fuzzification,
    FuzzyTerm,
    fit_term,
    fuzzify,
    nelder_mead,
    starting_values,
)
from fmm_book.papers.thesis.measures import objective_of
from fmm_book.papers.thesis.methodology.appendices import appendix_b

AGES, YEARS = 101, 70
OUR_OWN = "Our own reimplementation of the thesis in SciPy"


def run() -> list[Comparison]:
    """Both surfaces are simulated, so that the benchmark needs no download."""
    printed, _ = appendix_b()
    rng = np.random.default_rng(2019)
    small = printed.center + printed.spread * rng.uniform(-1, 1, printed.shape)
    return [
        fuzzification(log_rates(AGES, YEARS)),
        estimation(small),
        *scaling(10 * AGES, YEARS, "ten times the ages"),
        *scaling(AGES, 10 * YEARS, "ten times the years"),
    ]


def log_rates(ages: int, years: int, seed: int = 2019) -> np.ndarray:
    """A Lee–Carter surface, with more noise where deaths are rare."""
    rng = np.random.default_rng(seed)
    age = np.linspace(0, 1, ages)[:, None]
    index = np.cumsum(rng.normal(-1.5 / years, 0.2 / np.sqrt(years), years))
    noise = (0.2 - 0.16 * age) * rng.standard_normal((ages, years))
    return -9 + 8 * age + (1.5 - age) * index + noise


def level_one(values: np.ndarray) -> FuzzyTerm:
    """Fuzzification and estimation as fmm does them."""
    return fit_term(values, np.arange(len(values)), "column-sums", 0, "exact")


def linear_programmes(values: np.ndarray) -> Fuzzification:
    """The thesis's fuzzification: a linear programme for each age (4.16–4.19)."""
    c0, c1, f = rank_one(values, "column-sums")
    terms = np.column_stack([np.ones(f.size), np.abs(f)])
    residuals = values - c0[:, None] - np.outer(c1, f)
    spreads = [linprog(terms.sum(axis=0), -terms, -np.abs(row)).x for row in residuals]
    s0, s1 = np.transpose(spreads).clip(min=0)
    return Fuzzification(c0, c1, s0, s1, f)


def thesis_procedure(values: np.ndarray) -> FuzzyTerm:
    """The linear programmes, and then Nelder–Mead with MATLAB's budget of evaluations."""
    fuzzified = linear_programmes(values)
    found = nelder_mead(fuzzified.numbers, starting_values(fuzzified))
    return FuzzyTerm(np.arange(len(values)), fuzzified, found, estimated=True)


def fuzzification(values: np.ndarray) -> Comparison:
    """Both sides go from the same logarithms to the fuzzified data."""
    our_time, ours = timed(lambda: fuzzify(values))
    their_time, theirs = timed(lambda: linear_programmes(values))
    return speed_up(
        f"FMM's fuzzification, {values.shape[0]} ages × {values.shape[1]} years",
        f"{OUR_OWN}: a linear programme for each age",
        (our_time, their_time),
        (ours.numbers.spread.sum(), theirs.numbers.spread.sum()),
        "sum of the spreads",
        50,
    )


def estimation(values: np.ndarray) -> Comparison:
    """Both sides go from the same logarithms to the fuzzy parameters."""
    our_time, ours = timed(lambda: level_one(values))
    their_time, theirs = timed(lambda: thesis_procedure(values))
    return speed_up(
        f"The whole of FMM's Level I, {values.shape[0]} ages × {values.shape[1]} years",
        f"{OUR_OWN}: the linear programmes, then Nelder–Mead",
        (our_time, their_time),
        (objective_of(ours), objective_of(theirs)),
        "distance from the data",
        50,
    )


def scaling(ages: int, years: int, name: str) -> list[Comparison]:
    """The whole fit, in time and in memory.

    A round of the descent sorts the cells, so its work grows as n·log n. The number of rounds
    depends on the data, so the time is a mean over five surfaces.
    """
    model = fmm.FuzzyLeeCarter()
    sizes = [
        [partial(model.fit, np.exp(log_rates(*shape, seed))) for seed in range(5)]
        for shape in ((ages, years), (AGES, YEARS))
    ]
    measures = {
        ("time", "s", 15): [fmean(timed(fit)[0] for fit in fits) for fits in sizes],
        ("memory", "MB", 11): [peak_megabytes(fits[0]) for fits in sizes],
    }
    return [
        Comparison(
            work=f"FMM Level I at {name}, {ages} × {years}",
            beside=f"Itself at {AGES} × {YEARS}",
            ours=ours,
            theirs=theirs,
            ratio=ours / theirs,
            target=f"≤ {limit} × the {what}",
            met=ours <= limit * theirs,
            unit=unit,
            section="scaling",
        )
        for (what, unit, limit), (ours, theirs) in measures.items()
    ]


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most memory that ``work`` holds at one time."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()

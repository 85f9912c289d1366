"""The results that Appendices A to C print, from the data that they were computed on."""

from collections.abc import Iterator

import numpy as np

from fmm.errors import MissingDataError
from fmm.models.fuzzy_lee_carter.estimation import fuzzify
from fmm.models.scale import to_scale
from fmm_book.ledger import Finding
from fmm_book.papers.thesis.inputs import FETCH, Finland

REVISED = "Probably a revision of the data: the other values of this series agree."
NOT_UNIQUE = (
    "The spreads of the index are not unique: where a δ_t is too small to matter, any such value "
    "fits as well. The thesis's are where Nelder–Mead stopped, and some are negative. Ours are the "
    "exact solver's, at a lower objective."
)


def appendix_a(finland: Finland) -> Iterator[Finding]:
    """Girls' infant mortality, and the index and coefficients of its fuzzification."""
    if not finland.country.has("mortality", years=(1925, 1925)):
        raise MissingDataError(f"Needs Finland's mortality from 1925: `{FETCH}`.")
    rates = finland.country.mortality("female", years=(1925, 2009), step=5, max_age=99)
    values = to_scale(rates, "log")
    fuzzified = fuzzify(values)
    for year, y, f in zip(rates.year.values, values[0], fuzzified.f, strict=True):
        yield Finding("Appendix A", f"y, age 0, {year}", y, REVISED)
        yield Finding("Appendix A", f"f, {year}", f, REVISED)
    yield Finding("Appendix A", "c0, age 0", fuzzified.c0[0], REVISED)
    yield Finding("Appendix A", "c1, age 0", fuzzified.c1[0], REVISED)


def appendix_b(finland: Finland) -> Iterator[Finding]:
    """Women's fuzzified emigration."""
    fit = finland.flows["emigration"].fuzzy_fits()["female"]
    fuzzified, ages, years = fit.profile.fuzzification, fit.data.age.values, fit.data.year.values
    for age, mean in zip(ages, fuzzified.c0, strict=True):
        yield Finding("Appendix B", f"a, age {age}", mean, REVISED)
    for name, values in {"c": fuzzified.numbers.center, "e": fuzzified.numbers.spread}.items():
        for (row, column), value in np.ndenumerate(values):
            yield Finding("Appendix B", f"{name}, age {ages[row]}, {years[column]}", value, REVISED)


def appendix_c(finland: Finland) -> Iterator[Finding]:
    """The spreads of the index of women's emigration, and the indices of its eight classes."""
    parameters = finland.flows["emigration"].fuzzy_fits()["female"].parameters
    for year, delta in parameters.delta.to_series().items():
        yield Finding("Appendix C", f"delta, {year}", delta, NOT_UNIQUE)
    misprint = "Probably a misprinted sign: the printed series does not sum to zero, as it must."
    for (number, year), value in parameters.r.to_series().items():
        cause = misprint if abs(value) > 0.05 else "The flows have been revised since."
        yield Finding("Appendix C", f"class {number}, {year}", value, cause)

"""The worked examples that the thesis prints in its Appendices A to C."""

import numpy as np
import pandas as pd

from fmm.fuzzy import FuzzyArray
from fmm.models.factors import rank_one
from fmm.models.fuzzy_lee_carter.estimation import (
    Fuzzification,
    estimate,
    minimum_spreads,
    starting_values,
)
from fmm_book.ledger import printed_values
from fmm_book.papers.thesis.measures import objective


def _rows(appendix: str) -> pd.DataFrame:
    """An appendix's numbers, as ``series, age, year, printed``."""
    values = printed_values("thesis", f"Appendix {appendix}")
    labels = values.index.str.extract(
        r"(?P<series>[^,]+)(?:, age (?P<age>\d+))?(?:, (?P<year>\d+))?"
    )
    return labels.astype({"age": float, "year": float}).assign(printed=values.to_numpy(float))


def appendix_a() -> tuple[pd.Series, Fuzzification]:
    """Girls' log infant mortality in 1925–2009, and its fuzzification by the printed index."""
    rows = _rows("A")
    y, f, c0, c1 = (rows[rows.series == name] for name in ("y", "f", "c0", "c1"))
    observed = y.set_index(y.year.astype(int)).printed.rename("log mortality")
    index, intercept, slope = (part.printed.to_numpy() for part in (f, c0, c1))
    s0, s1 = minimum_spreads((observed.to_numpy() - intercept - slope * index)[None], index)
    return observed, Fuzzification(intercept, slope, s0, s1, index)


def appendix_b() -> tuple[FuzzyArray, Fuzzification]:
    """Women's fuzzified log emigration, 16 ages by 1990–2010, and the coefficients behind it.

    The appendix prints centres and spreads alone. The index comes back as the column sums of the
    centres, and ``s0`` and ``s1`` by regressing the spreads on its size.
    """
    rows = _rows("B")
    centres, spreads = (
        rows[rows.series == name].pivot(index="age", columns="year", values="printed").to_numpy()
        for name in ("c", "e")
    )
    c0, c1, f = rank_one(centres, "column-sums")
    s1, s0 = np.polyfit(np.abs(f), spreads.T, 1).clip(min=0)
    return FuzzyArray(centres, spreads), Fuzzification(c0, c1, s0, s1, f)


def appendix_c() -> pd.DataFrame:
    """The series that the thesis forecast for women's emigration: δ_t and eight class indices."""
    rows = _rows("C").astype({"year": int})
    return rows.pivot(index="year", columns="series", values="printed")[rows.series.unique()]


def compare_solvers() -> tuple[pd.Series, pd.DataFrame]:
    """Both solvers on Appendix B: their summed distances, and their δ_t beside Appendix C's."""
    target, coefficients = appendix_b()
    start = starting_values(coefficients)
    ends = {
        "Exact solver": estimate(target, start, "exact"),
        "Nelder–Mead": estimate(target, start, "nelder-mead"),
    }
    distances = {"Starting values": objective(start, target)}
    distances |= {name: objective(end, target) for name, end in ends.items()}
    printed = appendix_c()["delta"]
    spreads = pd.DataFrame({name: end.delta for name, end in ends.items()}, printed.index)
    return pd.Series(distances, name="Distance"), spreads.assign(Printed=printed)

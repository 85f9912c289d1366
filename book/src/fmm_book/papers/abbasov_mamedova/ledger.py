"""Abbasov and Mamedova: Tables 1 to 3, the fuzzy sets of equation 3, and the example of 1990."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from fmm.models.fuzzy_time_series import FuzzyTimeSeriesFit, relation
from fmm_book.ledger import Finding, Tolerance
from fmm_book.papers.abbasov_mamedova.inputs import EXAMPLE, MODEL, POPULATION, as_printed
from fmm_book.papers.abbasov_mamedova.tables import prospective, retrospective

KINDS = {
    "difference": Tolerance("None: it is the difference of two printed numbers"),
    "membership": Tolerance("Arithmetic by hand, which may cut a digit off", absolute=0.005),
    "forecast": Tolerance("Memberships off by 0.01, carried through step 6", absolute=0.35),
    "error": Tolerance("A forecast's tolerance, as a percentage of 7 million", absolute=0.005),
}

SLIP = "Equation 2 does not give the printed membership for the printed change: a slip or misprint."
CHAINED = (
    "Each forecast feeds the next, so the differences of the arithmetic by hand are carried on, "
    "and add up in the population."
)


def reproduce(data: list[Path], seed: int) -> Iterator[Finding]:
    """A finding for each printed number. The paper prints its own input, so none needs data."""
    fit = MODEL.fit(POPULATION)
    assert isinstance(fit, FuzzyTimeSeriesFit)
    for year, change in fit.changes().items():
        yield Finding("1", f"{year}, change", change)
    yield from _memberships("1", fit.memberships())
    yield from _table_2(fit)
    yield from _table_3(fit)
    sets, recent = fit.partition(), fit.memberships().loc[EXAMPLE - fit.window : EXAMPLE - 1]
    names = [f"A{number + 1}" for number in range(sets.intervals)]
    yield from _memberships("Text", sets.table(pd.Series(sets.midpoints, names)))
    rows = [f"R({EXAMPLE}), {year}" for year in recent.index[:-1]]
    matrices = pd.DataFrame(relation(recent.to_numpy()), rows, recent.columns)
    matrices.loc[f"F({EXAMPLE})"] = matrices.max()
    cause = "It follows from a slip in Table 1, which has 0.26 for 0.20 in the last set of 1989."
    yield from _memberships("Text", matrices, cause)


def _memberships(table: str, values: pd.DataFrame, cause: str = SLIP) -> Iterator[Finding]:
    for (row, name), value in values.stack().items():
        yield Finding(table, f"{row}, {name}", value, cause)


def _table_2(fit: FuzzyTimeSeriesFit) -> Iterator[Finding]:
    ours, theirs = retrospective(fit), as_printed("2")
    by_hand = as_printed("1").drop(columns="change")
    implied = 100 * (theirs.population / POPULATION - 1).abs().dropna()
    for year, row in ours.iterrows():
        recent = by_hand.loc[year - fit.window : year - 1].to_numpy()
        again = fit.partition().defuzzify(relation(recent).max(axis=0))
        cause = (
            f"The paper was computed by hand. From its own memberships the change is "
            f"{again:.1f}; it prints {theirs.change[year]:.1f}, and a population that is "
            f"{theirs.population[year] - POPULATION[year - 1]:.1f} above the year before."
        )
        yield Finding("2", f"{year}, population", row.population, cause)
        yield Finding("2", f"{year}, change", row.change, cause)
        if abs(implied[year] - theirs.error[year]) > 0.01:
            cause = f"A slip: the printed populations give an error of {implied[year]:.2f}."
        yield Finding("2", f"{year}, error", row.error, cause)
    cause = (
        f"The printed populations give a mean of {implied.mean():.3f}. The printed mean counts the "
        f"error of 1997 as {theirs.error[1997]:.2f}, a slip for {implied[1997]:.2f}."
    )
    yield Finding("2", "mean error", ours.error.mean(), cause)


def _table_3(fit: FuzzyTimeSeriesFit) -> Iterator[Finding]:
    ours, theirs, sets = prospective(fit), as_printed("3"), fit.partition()
    for (year, name), value in ours.stack().items():
        yield Finding("3", f"{year}, {name}", value, CHAINED)
    from_print = sets.table(theirs.change)
    for (year, name), value in sets.table(ours.change).stack().items():
        follows = abs(from_print[name][year] - theirs[name][year]) <= 0.01
        cause = f"It is the membership of the printed change, not of ours. {CHAINED}"
        yield Finding("3", f"{year}, {name}", value, cause if follows else SLIP)

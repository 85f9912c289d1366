"""Abbasov and Mamedova: Tables 1 to 3, the fuzzy sets of equation 3, and the example of 1990."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fmm.models.fuzzy_time_series import FuzzyTimeSeries, FuzzyTimeSeriesFit, relation
from fmm_book.ledger import Finding, Tolerance, printed_values

PAPER = "abbasov-mamedova"
KINDS = {
    "difference": Tolerance("None: it is the difference of two printed numbers"),
    "membership": Tolerance("Arithmetic by hand, which may cut a digit off", absolute=0.005),
    "forecast": Tolerance("Memberships off by 0.01, carried through step 6", absolute=0.35),
    "error": Tolerance("A forecast's tolerance, as a percentage of 7 million", absolute=0.005),
}

#: The paper's input: Azerbaijan's population in thousands, from its Table 1.
POPULATION = pd.Series(
    [
        *(6114.3, 6206.7, 6308.8, 6406.3, 6513.3, 6622.4, 6717.9, 6822.7, 6928.0, 7021.2, 7131.9),
        *(7218.5, 7324.1, 7440.0, 7549.6, 7643.5, 7726.2, 7799.8, 7879.7, 7953.4, 8016.2, 8081.0),
    ],
    pd.RangeIndex(1980, 2002, name="year"),
)
#: The paper's options, for a series in thousands.
MODEL = FuzzyTimeSeries(window=7, intervals=7, c=0.1, universe=(61, 117))
EXAMPLE, HORIZON = 1990, 2012

SLIP = "Equation 2 does not give the printed membership for the printed change: a slip or misprint."
CHAINED = (
    "Each forecast feeds the next, so the differences of the arithmetic by hand are carried on, "
    "and add up in the population."
)


def azerbaijan() -> FuzzyTimeSeriesFit:
    """The paper's model, fitted to the paper's series."""
    fit = MODEL.fit(POPULATION)
    assert isinstance(fit, FuzzyTimeSeriesFit)
    return fit


def retrospective() -> pd.DataFrame:
    """Table 2: the forecast ``population`` and ``change``, and the ``error`` in per cent."""
    fitted = azerbaijan().fitted[0].to_series()
    errors = 100 * (fitted / POPULATION - 1).abs()
    columns = {"population": fitted, "change": fitted - POPULATION.shift(), "error": errors}
    return pd.DataFrame(columns).dropna()


def prospective() -> pd.DataFrame:
    """Table 3: the forecast ``population`` and ``change`` of 2002 to 2012."""
    ahead = azerbaijan().forecast(HORIZON).center[0].to_series()
    return ahead.to_frame("population").assign(change=np.diff(ahead, prepend=POPULATION.iloc[-1]))


def as_printed(table: str) -> pd.DataFrame:
    """One of Tables 1 to 3, with a row for each year."""
    values = printed_values(PAPER, table).drop("mean error", errors="ignore")
    values.index = values.index.str.split(", ", expand=True)
    return values.unstack().rename(index=int).rename_axis("year").astype(float)


def beside_print(table: str) -> pd.DataFrame:
    """The populations and changes of Table 2 or 3, printed and recomputed."""
    ours, theirs = {"2": retrospective, "3": prospective}[table](), as_printed(table)
    return pd.DataFrame(
        {
            f"{name}, {source}": frame[name]
            for name in ("population", "change")
            for source, frame in (("printed", theirs), ("ours", ours))
        }
    )


def reproduce(data: list[Path], seed: int) -> Iterator[Finding]:
    """A finding for each printed number. The paper prints its own input, so none needs data."""
    fit = azerbaijan()
    for year, change in fit.changes().items():
        yield Finding("1", f"{year}, change", change)
    yield from _memberships("1", fit.memberships())
    yield from _table_2(fit)
    yield from _table_3(fit)
    sets, working = fit.partition(), fit.working(EXAMPLE)
    names = [f"A{number + 1}" for number in range(sets.intervals)]
    yield from _memberships("Text", sets.table(pd.Series(sets.midpoints, names)))
    matrices = working.relation.rename(index=lambda year: f"R({EXAMPLE}), {year}")
    matrices.loc[f"F({EXAMPLE})"] = working.forecast
    cause = "It follows from a slip in Table 1, which has 0.26 for 0.20 in the last set of 1989."
    yield from _memberships("Text", matrices, cause)


def _memberships(table: str, values: pd.DataFrame, cause: str = SLIP) -> Iterator[Finding]:
    for (row, name), value in values.stack().items():
        yield Finding(table, f"{row}, {name}", value, cause)


def _table_2(fit: FuzzyTimeSeriesFit) -> Iterator[Finding]:
    ours, theirs = retrospective(), as_printed("2")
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
    ours, theirs, sets = prospective(), as_printed("3"), fit.partition()
    for (year, name), value in ours.stack().items():
        yield Finding("3", f"{year}, {name}", value, CHAINED)
    from_print = sets.table(theirs.change)
    for (year, name), value in sets.table(ours.change).stack().items():
        follows = abs(from_print[name][year] - theirs[name][year]) <= 0.01
        cause = f"It is the membership of the printed change, not of ours. {CHAINED}"
        yield Finding("3", f"{year}, {name}", value, cause if follows else SLIP)

"""What a backtest found, and the scores that sum it up: as tables, files and text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from fmm._files import write_csv
from fmm.errors import InputError
from fmm.evaluation.backtest.trials import LEVELS, Design
from fmm.evaluation.scores import inside
from fmm.models.scale import natural_scale

NAIVE = "naive"
LABELS = ("country", "sex", "origin", "horizon", "year", "age", "method")
PLACE = ["country", "origin", "sex", "age", "year"]
SCORES = ("mape", "mae", "bias", "coverage", "width", "interval_score")


def interval_score(
    outcome: np.ndarray, lower: np.ndarray, upper: np.ndarray, level: float
) -> np.ndarray:
    """The interval's width, plus ``2 / (1 − level)`` times the distance by which it missed.

    It is least, on average, for the true quantiles, so neither a narrow nor a wide guess pays.

    Examples
    --------
    >>> interval_score(np.array([1.0, 3.0]), np.zeros(2), np.full(2, 2.0), 0.5)
    array([2., 6.])
    """
    miss = np.maximum(lower - outcome, 0) + np.maximum(outcome - upper, 0)
    return upper - lower + 2 / (1 - level) * miss


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Forecasts beside their outcomes.

    Attributes
    ----------
    design : object
        The arguments of `backtest` that decide the results, as attributes: ``design.level``.
    cells : pandas.DataFrame
        A row per country, method, origin, sex, age and year: ``observed``, ``lower``, ``center``,
        ``upper``, the ``horizon`` in years, and the ``least_level`` whose interval held.
    failures, repairs : pandas.DataFrame
        ``country, origin, method, message``: the trials that gave nothing, and what was mended.
    sources : dict
        The provenance of each country's outcomes.
    """

    design: Design
    cells: pd.DataFrame
    failures: pd.DataFrame
    repairs: pd.DataFrame
    sources: dict[str, str]

    def scores(self, by: str | Sequence[str] = (), *, common: bool = True) -> pd.DataFrame:
        """Mean scores for each method, and the number of ``cells`` behind them.

        ``mape`` and ``coverage`` are in per cent. ``mae``, ``bias`` (forecast less outcome),
        ``width`` and ``interval_score`` are on logarithms, but in persons for net migration. On
        logarithms an outcome of zero is not scored. The two ratios are to the naive forecast of
        the same cells, so below 1 is better than naive.

        Parameters
        ----------
        by : str or several, optional
            Score within groups of ``country``, ``sex``, ``origin``, ``horizon``, ``year`` or
            ``age``.
        common : bool
            Score only the cells that every method in the group forecast. Otherwise each has all of
            its own, and one that covers only some ages, or failed somewhere, is comparable with
            the others by the ratios alone.
        """
        keys = self._keys(by)
        scored = self._common(keys) if common else self._scored
        groups = scored.groupby(keys, observed=True)
        table = groups[list(SCORES)].mean()
        paired = scored.dropna(subset="naive_mae").groupby(keys, observed=True)
        for score in ("mape", "interval_score"):
            naive = paired[f"naive_{score}"].mean()
            table[f"{score}_ratio"] = paired[score].mean() / naive.where(naive > 0)
        return table.assign(cells=groups.size()).reset_index().astype({"method": str})

    def calibration(self, by: str | Sequence[str] = (), *, common: bool = True) -> pd.DataFrame:
        """The ``coverage`` of the intervals at each nominal ``level``, both in per cent.

        ``by`` and ``common`` are as for `scores`.
        """
        keys = self._keys(by)
        scored = self._common(keys) if common else self._scored
        held = pd.DataFrame({100 * level: scored["least_level"] <= level for level in LEVELS})
        shares = 100 * held.groupby([scored[key] for key in keys], observed=True).mean()
        table = shares.rename_axis(columns="level").stack().rename("coverage")
        return table.reset_index().astype({"method": str})

    def where(self, condition: pd.Series) -> Self:
        """The same backtest on the cells that meet a ``condition``, such as ``cells.age >= 65``."""
        return replace(self, cells=self.cells[condition])

    def _keys(self, by: str | Sequence[str]) -> list[str]:
        keys = [by] if isinstance(by, str) else list(by)
        if unknown := set(keys) - set(self.cells):
            raise InputError(f"Scores go by {', '.join(LABELS)}, not by {unknown.pop()!r}.")
        return list(dict.fromkeys([*keys, "method"]))

    def _common(self, keys: list[str]) -> pd.DataFrame:
        """The scored cells that have a row for each method of their group."""
        scored, groups = self._scored, [key for key in keys if key != "method"]
        methods = scored["method"]
        within = [scored[key] for key in groups] or np.zeros(len(scored))
        rivals = methods.groupby(within, observed=True).transform("nunique")
        return scored[scored.groupby(PLACE)["method"].transform("size") >= rivals]

    @cached_property
    def _scored(self) -> pd.DataFrame:
        logged = natural_scale(self.design.component) == "log"
        cells = self.cells[self.cells["observed"] > 0] if logged else self.cells
        values = cells[["observed", "lower", "center", "upper"]].to_numpy().T
        observed, lower, center, upper = values
        scored = cells.assign(
            mape=100 * np.abs(center / np.where(observed == 0, np.nan, observed) - 1),
            coverage=100.0 * inside(observed, lower, upper),
        )
        if logged:
            # A forecast of zero has no logarithm, and counts as a thousandth of the outcome.
            observed, lower, center, upper = np.log(np.where(values > 0, values, observed / 1000))
        scored = scored.assign(
            mae=np.abs(center - observed),
            bias=center - observed,
            width=upper - lower,
            interval_score=interval_score(observed, lower, upper, self.design.level),
        )
        naive = scored[scored["method"] == NAIVE].set_index(PLACE)
        return scored.join(naive[["mape", "mae", "interval_score"]].add_prefix("naive_"), on=PLACE)

    def __repr__(self) -> str:
        trials = len(self.cells[["country", "origin", "method"]].drop_duplicates())
        return (
            f"<Backtest of {self.design.component}: {trials} trials, {len(self.failures)} failed>"
        )


def write_tables(found: Backtest, folder: Path) -> None:
    """Write the scores at four levels of detail, and the notes."""
    apart = _apart(found)
    tables = {
        "scores": found.scores(["country", "sex", "origin", "horizon"]),
        "summary": found.scores(apart),
        "by-horizon": found.scores([*apart, "horizon"]),
        "by-age": found.scores(["sex", "age"]),
        "calibration": found.calibration(apart),
        "failures": found.failures,
        "repairs": found.repairs,
    }
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")


def overview(found: Backtest) -> str:
    """The mean scores of each method on the cells that all share, as aligned text."""
    table = found.scores(_apart(found))
    # Net migration is often near zero, where an error in per cent means nothing.
    hidden = ["mape", "mape_ratio"] if found.design.component == "net-migration" else ["mae"]
    shown = table.drop(columns=[*hidden, "cells"])
    text = shown.to_string(index=False, float_format=lambda x: f"{x:.{3 if abs(x) < 10 else 1}f}")
    shared, most = (
        max(found.scores(common=common)["cells"], default=0) for common in (True, False)
    )
    if shared < most:
        ages = found.cells.groupby("method", observed=True)["age"].min()
        late = [f" {name} starts at age {age}." for name, age in ages.items() if age > ages.min()]
        text += f"\nScored on the {shared:,} of {most:,} cells that every method forecast."
        text += "".join(late)
    return text


def _apart(found: Backtest) -> list[str]:
    """A population's total is never averaged with its age groups."""
    return ["sex"] if found.design.component == "population" else []

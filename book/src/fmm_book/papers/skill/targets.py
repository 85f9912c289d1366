"""The targets that were set for the pooled method before it was built, and the figures reached."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import pandas as pd

from fmm_book import studies


class Target(NamedTuple):
    """Figures that must all lie between two bounds."""

    test: str
    figures: list[float]
    least: float = -inf
    most: float = inf
    digits: int = 2

    @property
    def verdict(self) -> str:
        met = [self.least <= figure <= self.most for figure in self.figures]
        return "met" if all(met) else "partly met" if any(met) else "missed"

    @property
    def bounds(self) -> str:
        if self.least == -inf:
            return f"≤ {self.most:g}"
        return f"≥ {self.least:g}" if self.most == inf else f"{self.least:g} to {self.most:g}"


def table() -> pd.DataFrame:
    """Each target, the figures that the stored studies reached, and the verdict."""
    targets = [*_against_the_un(), *_by_age(), *_checks(), *_every_country()]
    rows = [
        (one.test, one.bounds, "; ".join(f"{x:.{one.digits}f}" for x in one.figures), one.verdict)
        for one in targets
    ]
    return pd.DataFrame(rows, columns=["Test", "Target", "Reached", "Verdict"])


def _against_the_un() -> Iterator[Target]:
    """Each has a figure for the 2012 revision and one for the 2019 revision."""
    results = studies.stored("against_un")
    scores = results["scores"].query("method == 'pooled'").groupby("indicator").agg(list)
    limits = {"total fertility": 0.92, "life expectancy": 0.98, "population": 1.0}
    for indicator, most in limits.items():
        ours, name = scores.loc[indicator], indicator.capitalize()
        yield Target(f"{name}: error / the UN's", ours["error_ratio"], most=most, digits=3)
        yield Target(f"{name}: interval score / the UN's", ours["interval_score_ratio"], most=0.75)
        yield Target(f"{name}: coverage (%)", ours["coverage"], 88, 98, 0)
    covered = results["ages"].set_index("method")["coverage"]["pooled"]
    yield Target("Age groups of 2020: coverage (%)", [covered], least=90, digits=1)


def _by_age() -> Iterator[Target]:
    rows = studies.stored("skill")["rankings"].query("part == 'all'").set_index(["test", "method"])
    for test in ("mortality", "fertility"):
        ours, rival = (rows.loc[test, method] for method in ("pooled", "calibrated"))
        ratios = [ours[score] / rival[score] for score in ("mape", "interval_score")]
        name = f"{test.capitalize()} by age: MAPE and interval score / the calibrated method's"
        yield Target(name, ratios, most=1)


def _checks() -> Iterator[Target]:
    results = studies.stored("pooled")
    covered = results["long"].query("cells == 'total' and level == 95")["coverage"].tolist()
    yield Target("Totals 30 years after 1990: coverage (%)", covered, 90, 98, 0)
    pandemic = results["pandemic"].query("method == 'pooled'")[["error", "shift"]].abs()
    name = "Life expectancy from a fit to 2021"
    yield Target(f"{name}: mean error in 2023 (years)", [pandemic["error"].mean()], most=0.5)
    yield Target(
        f"{name}: largest shift of the 2050 forecast (years)", [pandemic["shift"].max()], most=1
    )
    errors = results["small"].query("method == 'pooled'").set_index("size")["error"]
    for size, most in {5_000: 2, 30_000: 1, 300_000: 0.5}.items():
        name = f"Life expectancy in a town of {size:,}: mean error (years)"
        yield Target(name, [errors[size]], most=most)


def _every_country() -> Iterator[Target]:
    world = studies.stored("pooled")["world"]
    bands, name = world["band_ratio"], "Width of the total's interval in 2050 / the UN's"
    yield Target(f"{name}: the median country", [bands.median()], most=1.4)
    yield Target(f"{name}: nine countries in ten", [bands.quantile(0.9)], most=2)
    ends = [world["lowest_fertility"].min(), world["highest_fertility"].max()]
    yield Target("Total fertility in 2050: lowest and highest bound of any country", ends, 0.45, 7)
    for year, most in {2050: 97, 2100: 108}.items():
        highest = [world[f"highest_life_{year}"].max()]
        yield Target(f"Life expectancy in {year}: highest bound", highest, most=most, digits=1)
    lowest = [world["lowest_share"].min()]
    yield Target("The total in 2100: lowest bound (% of the base)", lowest, least=1, digits=1)

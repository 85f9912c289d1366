"""Estimate every constant of the pooled method again, and print it beside the one that ships.

    python -m fmm_book.papers.skill.refit DATA [CONSTANT]...

``DATA`` is the folder of the publishers' files. A constant is either measured directly, or moved
one number at a time for as long as a loss of `Losses` falls. The losses are flat, so the
values that ship are round ones that lose little. The whole run takes about five minutes.
"""

import re
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from inspect import getsource
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from fmm.errors import RepairWarning
from fmm.models.pooled import constants
from fmm.models.pooled.ages import interpolate
from fmm.models.pooled.history import without_mortality_crises
from fmm.models.pooled.model import LEVELS_OF
from fmm_book.papers.skill import un_tables
from fmm_book.papers.skill.losses import Losses
from fmm_book.papers.skill.un_tables import BASE_YEARS, ESTIMATES, LATEST, read

#: The constants that are searched for: the loss, the levels that it scores, and the step's factor.
#: Without levels it scores the one that a number is listed under, or else all.
SEARCHED: dict[str, tuple[str, tuple[str, ...], float]] = {
    "MEMORY": ("centers", (), 1.5),
    "RIDGE": ("centers", (), 2),
    "HUBER": ("centers", (), 1.5),
    "TRANSITION": ("centers", ("fertility",), 1.1),
    "FERTILITY_KNOTS": ("centers", ("fertility",), 1.1),
    "LIFE_KNOTS": ("centers", ("life-expectancy",), 1.03),
    "LARGEST_CHANGE": ("centers", (), 1.5),
    "BEYOND_RECORD": ("centers", ("life-expectancy",), 1.5),
    "OWN_TREND": ("lives", (), 1.3),
    "USUAL_GAP": ("centers", ("gap",), 1.1),
    "MODERATE_RATE": ("centers", ("migration",), 1.5),
    "CRISIS_FALL": ("centers", ("life-expectancy",), 1.5),
    "GAIN_IN_CRISIS": ("centers", ("life-expectancy",), 1.5),
    "WAVE": ("centers", ("migration",), 1.5),
    "FIRST_GROWTH": ("first_years", (), 1.5),
    "PRIOR_GROWTH": ("intervals", (), 1.2),
    "VOLATILITY_FLOOR": ("intervals", (), 2),
    "MIRRORED": ("intervals", (), 1.4),
    "FERTILITY_CEILING": ("intervals", ("fertility",), 1.2),
    "RESPONSE": ("ages", ("mortality",), 1.25),
    "PATTERN_ERROR": ("ages", (), 1.2),
    "AGE_CORRELATION": ("populations", (), 2),
    "PATTERN_FADES": ("populations", (), 2),
    "LAST_MIGRANTS": ("populations", (), 1.1),
}
#: These act only at horizons that no backtest reaches, so no data can set them.
JUDGED = ("LATE_GROWTH", "GROWTH_FADES")
#: The most steps that a search takes in one direction.
MOST_STEPS = 3


def search(name: str, losses: Losses) -> tuple[Any, float]:
    """A constant's best value, and the per cent by which it lowers the loss."""
    kind, levels, factor = SEARCHED[name]
    value, gain = getattr(constants, name), 0.0
    for path in _paths(value):
        loss = partial(
            getattr(losses, kind), levels or tuple(k for k in path if isinstance(k, str))
        )
        with patch.object(constants, name, value):
            least = first = loss()
        for step in (factor, 1 / factor):
            for _ in range(MOST_STEPS * (least == first)):
                with patch.object(constants, name, trial := _scaled(value, path, step)):
                    if not (found := loss()) < least - 1e-4:
                        break
                value, least = trial, found
        gain += 100 * (first - least)
    return value, gain


def _paths(value: Any) -> Iterator[tuple]:
    """The keys that lead to each number of a constant."""
    if not isinstance(value, dict | tuple):
        yield ()
        return
    for key, part in value.items() if isinstance(value, dict) else enumerate(value):
        yield from ((key, *path) for path in _paths(part))


def _scaled(value: Any, path: tuple, factor: float) -> Any:
    if not path:
        return round(value * factor, 3)
    parts = dict(value) if isinstance(value, dict) else dict(enumerate(value))
    parts[path[0]] = _scaled(parts[path[0]], path[1:], factor)
    return parts if isinstance(value, dict) else tuple(parts.values())


def revisions(data: list[Path]) -> dict[str, dict[float, float]]:
    """How far each past revision's last estimates lie from those of later revisions."""
    latest = {name: read(data, f"un/{LATEST}/{stem}") for name, stem in ESTIMATES.items()}
    totals, tables = un_tables.latest_totals(data), []
    for year, base in BASE_YEARS.items():
        old = {sex: read(data, f"un/{year}/e0{sex[0].upper()}")[base - 5] for sex in _SEXES}
        old["fertility"] = read(data, f"wpp/{year}/tfr")[base - 5]
        new = {name: un_tables.over_period(table, base - 5) for name, table in latest.items()}
        people = _base_populations(data, year, base).sum(axis=1)
        changes = {
            "fertility": np.log(new["fertility"] / old["fertility"]),
            "life-expectancy": new["female"] - old["female"],
            "gap": new["female"] - new["male"] - old["female"] + old["male"],
            "total": np.log(totals[base] / people),
            "births": old["fertility"],
            "years": old["female"],
        }
        tables.append(pd.DataFrame(changes).loc[people.index].dropna())
    tables[0]["age group"] = _revised_shares(data).loc[:, :55].mean(axis=1)
    table = pd.concat(tables).abs()
    return {
        name: _through_knots(
            table["births" if name == "fertility" else "years"], table[name], knots
        )
        for name, knots in constants.REVISIONS.items()
    }


def revision_by_age(data: list[Path]) -> dict[float, float]:
    """How much more the old were revised than the young, from the 2012 to the 2019 revision."""
    sizes = _revised_shares(data).median()
    sizes /= sizes.loc[:55].mean()
    return _through_knots(sizes.index.to_series() + 2.5, sizes, constants.REVISION_BY_AGE)


def crisis_fades(data: list[Path]) -> float:
    """The decay of a shortfall in the year after a crisis began, in yearly estimates to 2005."""
    left = []
    for _, series in read(data, f"un/{LATEST}/e0F").loc[:, :2005].iterrows():
        history = without_mortality_crises(series.index.to_numpy(), 1, series.to_numpy())
        shortfall = history.underlying - history.observed
        starts = np.flatnonzero((shortfall[:-2] == 0) & (shortfall[1:-1] > 0)) + 1
        left += list(np.minimum(shortfall[starts + 1] / shortfall[starts], 1))
    return round(float(-1 / np.log(np.mean(left))), 2)


def usual_rate(data: list[Path]) -> float:
    """The median country's mean absolute net migration rate up to 2010."""
    series = Losses(data).pool.series(LEVELS_OF["net-migration"][0], 2010).values()
    return round(float(np.median([np.abs(one["value"]).mean() for one in series])), 1)


MEASURED: dict[str, Callable[[list[Path]], Any]] = {
    "CRISIS_FADES": crisis_fades,
    "REVISIONS": revisions,
    "REVISION_BY_AGE": revision_by_age,
    "USUAL_RATE": usual_rate,
}
_SEXES = ("female", "male")


def _base_populations(data: list[Path], revision: int, year: int) -> pd.DataFrame:
    """The populous countries' populations in one year, with a column for each age."""
    countries = un_tables.populous(un_tables.revision(data, revision, ("popF", "popM")), year)
    people = {code: one.population(years=(year, year)) for code, one in countries.items()}
    return pd.DataFrame({k: x.sum(["sex", "year"]).to_series() for k, x in people.items()}).T


def _revised_shares(data: list[Path]) -> pd.DataFrame:
    """The absolute log change of each age's share in 2010, between the two past revisions."""
    old, new = (_base_populations(data, year, 2010) for year in BASE_YEARS)
    ratio = (new / old).mul(old.sum(axis=1) / new.sum(axis=1), axis=0)
    return np.log(ratio.where((ratio > 0) & (ratio < np.inf))).abs()


def _through_knots(x: pd.Series, y: pd.Series, knots: dict) -> dict[float, float]:
    """The least-squares line through the points that bends at the keys of ``knots``."""
    known = y.notna().to_numpy()
    basis = [interpolate({k: k == knot for k in knots}, x.to_numpy()[known]) for knot in knots]
    values = np.linalg.lstsq(np.transpose(basis), y.to_numpy()[known])[0]
    return {knot: float(f"{value:.2g}") for knot, value in zip(knots, values, strict=True)}


def shipped() -> pd.DataFrame:
    """Each constant's value, its meaning as the code gives it, and how it is set."""
    meanings = re.findall(r"^#: (.*)\n([A-Z_]+)\b", getsource(constants), re.MULTILINE)
    how = dict.fromkeys(SEARCHED, "by backtest")
    how |= dict.fromkeys(MEASURED, "measured") | dict.fromkeys(JUDGED, "judgement")
    rows = [(name, getattr(constants, name), meaning, how[name]) for meaning, name in meanings]
    return pd.DataFrame(rows, columns=["constant", "value", "meaning", "set"])


def main(folder: str, *names: str) -> None:
    """Print each constant as it ships and as it is estimated now."""
    data = [Path(folder)]
    losses = Losses(data)
    for name in names or shipped()["constant"]:
        print(f"{name}\n  ships  {getattr(constants, name)}")
        if name in MEASURED:
            print(f"  refit  {MEASURED[name](data)}", flush=True)
        elif name in SEARCHED:
            value, gain = search(name, losses)
            print(f"  refit  {value}, which gains {gain:.1f} %", flush=True)
        else:
            print("  No backtest reaches the horizons at which it acts.")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", RepairWarning)
    main(*sys.argv[1:])

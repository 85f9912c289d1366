"""Rankings of every method out of sample, for mortality, fertility and gross migration."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from fmm.data.country import Country, load_all
from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm.evaluation.backtest import Backtest, backtest
from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter
from fmm.models.fuzzy_lee_carter.trends import MortalityTrend
from fmm_book.papers.skill.ranking import combined, rank_methods
from fmm_book.papers.skill.un_tables import revision

#: The methods that need one series alone, and with them the default, for rates of all ages.
ALONE = ("calibrated", "thesis", "lee-carter")
MAIN = ("pooled", *ALONE)
#: The literature's models of all ages, and those that suit the old only.
ALL_AGES = (
    "poisson-lee-carter",
    "lee-miller",
    "booth-maindonald-smith",
    "de-jong-tickle",
    "hyndman-ullah",
    "hyndman-ullah-weighted",
    "li-lee",
)
OLD_AGES = ("apc", "renshaw-haberman-2", "cbd", "m7", "plat")

HMD = ("CHE", "DNK", "ESP", "FIN", "FRA", "GBRTENW", "JPN", "NLD", "NOR", "SWE", "USA")
#: HFD populations that are parts or sums of others.
OVERLAPPING = ("DEUTE", "DEUTW", "GBR_NP")
#: Other members of the HMD, for which the UN's 2019 estimates stand in.
EAST = ("BGR", "BLR", "CZE", "EST", "HRV", "HUN", "LTU", "LVA", "POL", "RUS", "SVK", "SVN", "UKR")
WEST = ("AUS", "AUT", "BEL", "CAN", "DEU", "GRC", "IRL", "ISR", "ITA", "LUX", "NZL", "PRT")

ABRIDGED: dict[str, Any] = {"step": 5, "max_age": 99, "years": (1950, 2019)}
FLOWS: dict[str, Any] = {"step": 5, "period": 1, "open_age": 75}

MORTALITY: dict[str, Any] = {"origins": (1994, 1999, 2004), "horizon": 15}
FERTILITY: dict[str, Any] = {"origins": (1989, 1999), "horizon": 15, "min_age": 15, "max_age": 44}
MIGRATION: dict[str, Any] = {"origins": (2005, 2010), "horizon": 5}


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        countries = load_all(data)
        tests = _mortality(countries, data) | _elsewhere(data)
        rates = long_fertility(countries)
        tests["fertility"] = backtest(rates, "fertility", method=MAIN, data=data, **FERTILITY)
        tests["migration"] = _migration(countries)
    main = {name: tests[name] for name in ("mortality", "fertility", "migration")}
    main = {name: x.where(x.cells["method"].isin([*MAIN, "naive"])) for name, x in main.items()}
    by_country = main["mortality"].scores("country", common=False)
    return {
        "rankings": stacked({name: rank_methods(found) for name, found in tests.items()}),
        "calibration": stacked(
            {name: found.calibration(common=False) for name, found in main.items()}
        ),
        "horizons": stacked(
            {name: found.scores("horizon", common=False) for name, found in main.items()}
        ),
        "ages": stacked({name: found.scores("age", common=False) for name, found in main.items()}),
        "countries": by_country[by_country["method"].isin(MAIN[:2])],
    }


def _mortality(countries: dict[str, Country], data: list[Path]) -> dict[str, Backtest]:
    rates = surfaces(countries, "mortality", "Human Mortality", **ABRIDGED)
    rates = {"FRA" if code == "FRATNP" else code: x for code, x in rates.items()}
    if missing := [code for code in (*HMD, "ISL") if code not in rates]:
        raise MissingDataError(
            f"The backtests need the HMD's deaths and exposures of {missing[0]}."
        )
    run: Callable[..., Backtest] = partial(backtest, component="mortality", data=data, **MORTALITY)
    eleven = {code: rates[code] for code in HMD}
    ours = FuzzyLeeCarter.calibrated("mortality")
    variants = {
        "level-2": FuzzyLeeCarter(levels=2),
        "observed-start": FuzzyLeeCarter(start="observed"),
        "trend-only": FuzzyLeeCarter(trend=ours.trend),
        "own-decline-only": replace(ours, trend=MortalityTrend(own=1)),
    }
    return {
        "mortality": run(eleven, method={x: x for x in (*MAIN, *ALL_AGES)} | variants),
        "old ages": run(eleven, method=(*ALONE[::2], *OLD_AGES), min_age=55, max_age=89),
        "Iceland": run({"ISL": rates["ISL"]}, method=MAIN[:2]),
    }


def long_fertility(countries: dict[str, Country]) -> dict[str, xr.DataArray]:
    """The HFD's series that start by 1980."""
    rates = surfaces(countries, "fertility", "Human Fertility")
    return {code: x for code, x in rates.items() if code not in OVERLAPPING and x.year[0] <= 1980}


def _migration(countries: dict[str, Country]) -> Backtest:
    methods = {name: name for name in ALONE} | {"level-1": FuzzyLeeCarter(levels=1)}
    flows = {}
    for flow in ("immigration", "emigration"):
        counts = surfaces(countries, flow, "Eurostat", **FLOWS)
        flows[flow] = {
            code: x for code, x in counts.items() if x.year[0] <= 1998 and x.year[-1] > 2005
        }
    return combined([backtest(x, flow, method=methods, **MIGRATION) for flow, x in flows.items()])


def _elsewhere(data: list[Path]) -> dict[str, Backtest]:
    countries = revision(data, 2019, ("mxF", "mxM"))
    groups = {"Eastern Europe": EAST, "other rich countries": WEST}
    run = partial(backtest, component="mortality", method=MAIN[:2], data=data, max_age=99)
    return {
        name: run({code: countries[code] for code in codes}, **MORTALITY)
        for name, codes in groups.items()
    }


def surfaces(
    countries: dict[str, Country], component: str, publisher: str, **grid: Any
) -> dict[str, xr.DataArray]:
    """The surfaces that one publisher gives on a grid. No other source stands in."""
    found = {}
    for code, country in countries.items():
        try:
            data = country.component(component, **grid)
        except InputError:
            continue
        if publisher in data.attrs["publisher"]:
            found[code] = data
    if not found:
        raise MissingDataError(f"The backtests need {component} from {publisher}.")
    return found


def stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["test"]).reset_index("test").reset_index(drop=True)

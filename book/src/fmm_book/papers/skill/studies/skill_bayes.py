"""BMM beside the other methods. A fit takes seconds, so the test is a small one."""

from pathlib import Path

import pandas as pd

from fmm.data.country import load
from fmm.evaluation.backtest import backtest
from fmm_book.papers.skill.ranking import league
from fmm_book.papers.skill.studies import skill

#: None of them had a say in the calibrated method's constants.
COUNTRIES = ("DNK", "ESP", "FIN")


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    countries = {code: load(code, data) for code in COUNTRIES}
    tests = {
        "mortality": ("Human Mortality", skill.ABRIDGED, skill.MORTALITY),
        "fertility": ("Human Fertility", {}, skill.FERTILITY),
        "immigration": ("Eurostat", skill.FLOWS, skill.MIGRATION),
    }
    leagues = {}
    for component, (publisher, grid, design) in tests.items():
        observed = skill.surfaces(countries, component, publisher, **grid)
        latest = design | {"origins": design["origins"][-1:]}
        table = league(backtest(observed, component, method=(*skill.MAIN, "bayes"), **latest))
        leagues[component] = table[table["part"] == "all"]
    return {"leagues": skill.stacked(leagues)}

"""BMM beside the other methods. A fit takes seconds, so the test is a small one."""

from pathlib import Path

import pandas as pd

from fmm.data.country import load
from fmm.evaluation.backtest import backtest
from fmm_book.papers.skill.ranking import rank_methods
from fmm_book.papers.skill.studies import skill

#: None of them helped to set the constants of our methods' age patterns.
COUNTRIES = ("DNK", "ESP", "FIN")


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    countries = {code: load(code, data) for code in COUNTRIES}
    tests = {
        "mortality": ("Human Mortality", skill.ABRIDGED, skill.MORTALITY),
        "fertility": ("Human Fertility", {}, skill.FERTILITY),
        "immigration": ("Eurostat", skill.FLOWS, skill.MIGRATION),
    }
    rankings = {}
    for component, (publisher, grid, design) in tests.items():
        observed = skill.surfaces(countries, component, publisher, **grid)
        latest = design | {"origins": design["origins"][-1:]}
        methods = (*(skill.ALONE if component == "immigration" else skill.MAIN), "bayes")
        table = rank_methods(backtest(observed, component, method=methods, data=data, **latest))
        rankings[component] = table[table["part"] == "all"]
    return {"rankings": skill.stacked(rankings)}

"""Fit one mortality model with pystmomo, and print the CPU seconds and the deviance.

Usage: python mortality_pystmomo.py CELLS.csv MODEL, in an environment that has pystmomo.
"""

import sys
import time

import pandas as pd
import pystmomo
from scipy.special import rel_entr

MODELS = {
    "lee_carter": pystmomo.lc("logit"),
    # pystmomo's own rh() estimates the cohort loading, which is another model.
    "renshaw_haberman": pystmomo.StMoMo(
        "logit", True, (pystmomo.NonParametricAgeFun(),), pystmomo.ConstantAgeFun()
    ),
    "m7": pystmomo.m7("logit"),
}

if __name__ == "__main__":
    cells = pd.read_csv(sys.argv[1]).pivot(index="age", columns="year")
    deaths, lives, weight = (cells[name].to_numpy(float) for name in ("deaths", "lives", "weight"))
    ages, years = cells.index.to_numpy(), cells["deaths"].columns.to_numpy()
    seconds: list[float] = []
    for _ in range(10):
        started = time.process_time()
        fit = MODELS[sys.argv[2]].fit(deaths, lives, ages, years, wxt=weight)
        seconds.append(time.process_time() - started)
    expected = fit.fitted_rates * lives
    shares = rel_entr(deaths, expected) + rel_entr(lives - deaths, lives - expected)
    print(min(seconds), 2 * shares[weight > 0].sum())

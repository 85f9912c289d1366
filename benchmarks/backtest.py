"""How a backtest scales with its workers and with its countries."""

import time
from functools import partial

import fmm
from benchmarks.harness import Comparison, timed
from fmm.data.embedded import embedded_countries
from fmm.evaluation.backtest import backtest

FEW, MANY = 6, 60


def run() -> list[Comparison]:
    rates = {code: fmm.load(code, data=[]).mortality() for code in embedded_countries()[:MANY]}
    few = dict(list(rates.items())[:FEW])
    test = partial(backtest, component="mortality", method=("calibrated", "thesis", "lee-carter"))
    once = partial(timed, repeats=1, clock=time.perf_counter)
    test(dict(list(rates.items())[-1:]), workers=1)  # Loads the modules.
    small, _ = once(lambda: test(few, workers=1))
    one, alone = once(lambda: test(rates, workers=1))
    two, shared = once(lambda: test(rates, workers=2))
    same = alone.cells.equals(shared.cells) and alone.failures.empty
    trials = alone.cells.groupby(["country", "origin", "method"], observed=True).ngroups
    return [
        Comparison(
            work=f"Backtest of {trials} trials on 2 workers",
            beside="1 worker",
            ours=two,
            theirs=one,
            ratio=one / two,
            target="≥ 1.7 × faster",
            met=same and one / two >= 1.7,
            answers=f"The forecasts are {'identical' if same else 'not identical'}.",
            section="scaling",
        ),
        Comparison(
            work=f"Backtest of {MANY} countries",
            beside=f"{FEW} countries",
            ours=one,
            theirs=small,
            ratio=one / small,
            target="≤ 12 × the time",
            met=one / small <= 12,
            section="scaling",
        ),
    ]

"""Rolling-origin backtests of any model, component and set of countries."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fmm._options import Seed, integer_seed, require_count, seeded
from fmm._reporting import Report
from fmm.data.country import Country, load
from fmm.data.folders import Data
from fmm.data.pool import Pool, load_pool, pool_of
from fmm.demography.surface import SurfaceLike
from fmm.errors import InputError, MissingDataError, issue_note
from fmm.evaluation.backtest.result import LABELS, NAIVE, Backtest
from fmm.evaluation.backtest.running import Result, results
from fmm.evaluation.backtest.trials import Design, Trial
from fmm.models.base import Model
from fmm.models.methods import model_for
from fmm.models.pooled.model import Pooled

__all__ = ["Backtest", "backtest"]

Countries = str | Country | Iterable[str | Country] | Mapping[str, Country | SurfaceLike]
Methods = str | Iterable[str] | Mapping[str, Model | str]
Note = tuple[str, int | None, str, str]


def backtest(
    country: Countries,
    component: str,
    *,
    method: Methods = "pooled",
    data: Data = None,
    origins: Sequence[int] | None = None,
    horizon: int | None = None,
    step: int | None = None,
    period: int | None = None,
    fit_from: int | None = None,
    min_age: int | None = None,
    max_age: int | None = None,
    level: float = 0.95,
    seed: Seed = 0,
    workers: int | None = 1,
    executor: Executor | None = None,
    cache: Path | str | None = None,
    report: Report | None = None,
) -> Backtest:
    """Fit up to each origin, forecast, and compare with what followed, beside a naive forecast.

    Parameters
    ----------
    country : str, Country, several of them, or a mapping from labels to surfaces
        The populations to test on.
    component : str
        ``mortality``, ``fertility``, ``immigration``, ``emigration``, ``net-migration`` or
        ``population``.
    method : str, several of them, or a mapping from labels to models
        ``naive`` is always added.
    data : path or list of paths, optional
        As for `load`. Its countries are also the pool of the method ``pooled``, which by default
        comes from the files that the first country was loaded from.
    origins : sequence of int, optional
        The last calendar year of each fit. By default the latest three, five years apart, that
        leave the horizon to test on.
    horizon : int, optional
        The years ahead: by default 15 for rates, 10 for a population and 5 for migration.
    step : int, optional
        The years in an age group and in a period, but yearly migration stays yearly. By default
        as fine as the data, or 5 for all methods if ``bayes`` is among them.
    period : int, optional
        The years in a period, if not as ``step`` says.
    fit_from : int, optional
        The first year of every fit. By default 1950, or the first year of the data.
    min_age, max_age : int, optional
        The ages to fit and to score.
    level : float
        That of the intervals that are scored.
    seed : int or numpy.random.Generator
        The seed of all draws. A model of your own that has a ``seed`` keeps it for its fit.
    workers : int or None
        The local processes that run the trials. 1 is this process, and None one for each core.
        With more than one, a script needs the usual ``if __name__ == "__main__":``.
    executor : concurrent.futures.Executor, optional
        Where the trials run, in place of ``workers``. The results are the same on each.
    cache : path, optional
        A folder for finished trials, from which a later run resumes.
    report : callable, optional
        Called as ``report(done, total, label)`` after each trial.

    Examples
    --------
    >>> found = backtest("KEN", "mortality", data=[], origins=[2000], horizon=20)
    >>> found.scores()[["method", "cells"]].values.tolist()
    [['pooled', 84], ['naive', 84]]
    """
    if workers is not None:
        require_count("workers", workers)
    design = Design(
        component=component,
        origins=None if origins is None else np.atleast_1d(origins).tolist(),
        horizon=horizon,
        step=step,
        period=period,
        fit_from=fit_from,
        min_age=min_age,
        max_age=max_age,
        level=level,
        seed=integer_seed(seed),
    )
    sources = _sources(country, data)
    first = next(iter(sources.values()), None)
    pool: Callable[[], Pool] = partial(load_pool, data, report=report)
    if data is None and isinstance(first, Country):
        pool = partial(pool_of, first, report)
    models = _models(method, design, pool)
    if step is None and all(isinstance(source, Country) for source in sources.values()):
        design = replace(design, step=_usual_step(models))
    trials, failures = _planned(design, sources, models)
    if folder := None if cache is None else Path(cache):
        folder.mkdir(parents=True, exist_ok=True)
    done: dict[Trial, Result] = {}
    with closing(results(trials, executor, workers, folder)) as finished:
        for trial, result in finished:
            done[trial] = result
            if report:
                report(len(done), len(trials), f"{trial}{' failed' * bool(result.error)}")
    return _collected(design, {trial: done[trial] for trial in trials}, failures, list(models))


def _models(method: Methods, design: Design, pool: Callable[[], Pool]) -> dict[str, Model]:
    """Each method's model. A population's is that of mortality, which stands for all three."""
    names = [method] if isinstance(method, str) else method
    given = dict(names) if isinstance(names, Mapping) else {name: name for name in names}
    models: dict[str, Model] = {}
    for label, entry in (given | {NAIVE: given.get(NAIVE, NAIVE)}).items():
        if not isinstance(entry, str | Model) or not isinstance(label, str):
            raise InputError(
                "Give methods by name, or models as a mapping such as {'mine': model}."
            )
        parts = [design.component]
        if design.component == "population":
            parts = ["mortality", "fertility", "net-migration"]
            if entry != label:
                raise InputError("A population takes methods by name, such as 'pooled'.")
        if isinstance(entry, str):
            model, *_ = (seeded(model_for(entry, part), design.seed) for part in parts)
            entry = replace(model, pool=pool()) if isinstance(model, Pooled) else model
        models[label] = entry
    return models


def _usual_step(models: dict[str, Model]) -> int | None:
    """The step that a method takes by default, if one does. The others must share its cells."""
    return max(filter(None, (model.usual_step for model in models.values())), default=None)


def _sources(country: Countries, data: Data) -> Mapping[str, Country | SurfaceLike]:
    if isinstance(country, Mapping):
        return country
    given = [country] if isinstance(country, str | Country) else country
    loaded = (one if isinstance(one, Country) else load(one, data) for one in given)
    return {one.code: one for one in loaded}


def _planned(
    design: Design, sources: Mapping[str, Country | SurfaceLike], models: dict[str, Model]
) -> tuple[list[Trial], list[Note]]:
    trials: list[Trial] = []
    failures: list[Note] = []
    for label, source in sources.items():
        try:
            for trial in design.trials(label, source, models):
                if isinstance(trial, Trial):
                    trials.append(trial)
                else:
                    failures.append((label, trial[0], "", str(trial[1])))
        except InputError as error:
            if len(sources) == 1:
                raise
            failures.append((label, None, "", str(error)))
    return trials, failures


def _collected(
    design: Design, done: dict[Trial, Result], failures: list[Note], methods: list[str]
) -> Backtest:
    """The results in the order of the plan, whichever finished first."""
    failures += [(t.country, t.origin, t.method, r.error) for t, r in done.items() if r.error]
    repairs = [(t.country, t.origin, t.method, x) for t, r in done.items() for x in r.repairs]
    sound = {trial: result.rows for trial, result in done.items() if not result.error}
    if not sound:
        cause = f"{failures[0][0]}: {failures[0][3]}" if failures else "No country was given."
        raise MissingDataError(f"Nothing could be scored. {cause}")
    rows = list(sound.values())
    columns = {name: np.concatenate([part[name] for part in rows]) for name in rows[0]}
    sizes = [part["age"].size for part in rows]
    for name in ("country", "origin", "method"):
        columns[name] = np.repeat([getattr(trial, name) for trial in sound], sizes)
    cells = pd.DataFrame({name: columns[name] for name in dict.fromkeys([*LABELS, *columns])})
    cells["method"] = pd.Categorical(cells["method"], methods)
    if repairs:
        label, origin, name, first = repairs[0]
        summary = f"The backtest lists {len(repairs)} repairs, such as for {label} {name} {origin}"
        issue_note(f"{summary}: {first}", stacklevel=3)
    failed, repaired = (
        pd.DataFrame(notes, columns=["country", "origin", "method", "message"]).astype(
            {"origin": "Int64"}
        )
        for notes in (failures, repairs)
    )
    sources = {trial.country: trial.outcome.attrs.get("source", "") for trial in sound}
    return Backtest(design, cells, failed, repaired, sources)

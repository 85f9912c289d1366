"""The losses by which the pooled method's constants are set. Every origin is 2005 or earlier."""

from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np
import xarray as xr

from fmm.data.country import Country, load_all
from fmm.data.pool import load_pool
from fmm.demography.lifetable import life_expectancy
from fmm.demography.surface import last_year
from fmm.evaluation.backtest import backtest
from fmm.evaluation.backtest.result import interval_score
from fmm.models.pooled import levels, spreads
from fmm.models.pooled.history import Steps, aligned
from fmm.models.pooled.model import Pooled
from fmm.models.pooled.regression import PREDICTORS, extrapolate, fit_coefficients, state_of
from fmm_book.papers.skill import un_tables
from fmm_book.papers.skill.ranking import FIRST_TUNING_LETTER
from fmm_book.papers.skill.studies import skill

#: The levels are backtested within this revision, whose estimates end before any test year.
REVISION = 2012
#: The origins, as columns of five years from 1950: the periods that end in 1985 to 2005.
ORIGINS = range(6, 11)


class Losses:
    """Each loss is the logarithm of a mean error or score, under the constants of the moment."""

    def __init__(self, data: list[Path]) -> None:
        self.data = data
        self.pool = load_pool(un_tables.find(data, f"wpp/{REVISION}"), embedded=False)

    def centers(self, names: tuple[str, ...]) -> float:
        """The levels' mean absolute errors."""
        return float(np.mean([np.log(self._level(name, False)) for name in names or PREDICTORS]))

    def intervals(self, names: tuple[str, ...]) -> float:
        """The scores of the levels' 95 % intervals."""
        return float(np.mean([np.log(self._level(name, True)) for name in names or PREDICTORS]))

    def lives(self, names: tuple[str, ...]) -> float:
        """The mean absolute error of life expectancy in the whole model of mortality."""
        model, errors = Pooled(pool=self.pool, draws=2), []
        for rates, origin in product(self._death_rates, ORIGINS):
            center = model.fit(rates[..., : origin + 1]).forecast(last_year(rates)).center
            errors.append(abs(life_expectancy(center) - life_expectancy(rates)).values.ravel())
        return float(np.log(np.concatenate(errors).mean()))

    def ages(self, names: tuple[str, ...]) -> float:
        """The interval score of rates by age, in the tuning countries and a sample of the UN's."""
        if "fertility" in names:
            return _score(self._rates["fertility"], "fertility", **skill.FERTILITY)
        rich = _score(self._rates["mortality"], "mortality", **skill.MORTALITY)
        return (rich + _score(self._countries, "mortality", origins=[1994], max_age=99)) / 2

    def first_years(self, names: tuple[str, ...]) -> float:
        """The same for yearly rates, up to four years ahead."""
        kind = "fertility" if "fertility" in names else "yearly mortality"
        return _score(self._rates[kind], kind.split()[-1], origins=(1995, 2005), horizon=4)

    def populations(self, names: tuple[str, ...]) -> float:
        """The interval score of every eighth country's age groups, from 1990 to 2010."""
        return _score(self._countries, "population", origins=[1990], horizon=20)

    @cached_property
    def _countries(self) -> dict[str, Country]:
        countries = un_tables.populous(un_tables.revision(self.data, REVISION), 1990)
        return dict(list(countries.items())[::8])

    @cached_property
    def _death_rates(self) -> list[xr.DataArray]:
        countries = un_tables.revision(self.data, REVISION, ("mxF", "mxM", "popF", "popM"))
        return [one.mortality() for one in un_tables.populous(countries, 1990).values()]

    @cached_property
    def _rates(self) -> dict[str, dict[str, xr.DataArray]]:
        tuning = {k: one for k, one in load_all(self.data).items() if k >= FIRST_TUNING_LETTER}
        yearly = skill.ABRIDGED | {"period": 1}
        return {
            "mortality": skill.surfaces(tuning, "mortality", "Human Mortality", **skill.ABRIDGED),
            "yearly mortality": skill.surfaces(tuning, "mortality", "Human Mortality", **yearly),
            "fertility": skill.long_fertility(tuning),
        }

    def _steps(self, name: str) -> Steps:
        histories = levels.histories_of(self.pool, name, REVISION).values()
        return aligned([levels.steps_of(name, one) for one in histories], [0] * len(histories))

    @cached_property
    def _population(self) -> np.ndarray:
        return self._steps("migration").population

    def _level(self, name: str, intervals: bool) -> float:
        steps, losses = self._steps(name), []
        fits = fit_coefficients(name, steps)
        for origin in ORIGINS:
            past, outcomes = steps.until(origin + 1), steps.observed[:, origin + 1 :]
            coefficients, count = fits[origin], outcomes.shape[1]
            assert coefficients is not None
            record = np.nanmax(past.underlying)
            centers = extrapolate(name, state_of(name, past), coefficients, count, record)
            fit = spreads.fit_spreads(name, past, fits[: origin + 1]) if intervals else None
            if name == "migration":
                outcomes, centers = outcomes.cumsum(axis=1), centers.cumsum(axis=1)
            populous = self._population[:, origin] > un_tables.LEAST_POPULATION
            for at, (outcome, center) in enumerate(zip(outcomes.T, centers.T, strict=True)):
                loss = np.abs(outcome - center)
                if fit is not None:
                    scale = fit.scale(name, past, np.array([at + 1]), center)
                    ends = np.interp([0.025, 0.975], spreads.PROBABILITIES, fit.quantiles[at])
                    lower, upper = spreads.with_errors(name, center, ends[:, None] * scale)
                    loss = interval_score(outcome, lower, upper, 0.95)
                losses.append(loss[populous])
        return float(np.mean(np.concatenate(losses)))


def _score(sources: dict, component: str, **design: object) -> float:
    found = backtest(sources, component, **design)  # type: ignore[arg-type]
    return float(np.log(found.scores().set_index("method")["interval_score"]["pooled"]))

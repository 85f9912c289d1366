"""The hold-out test of the studies and the ledger: fit a window, then score what came after."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import pandas as pd
import xarray as xr

from fmm.demography.surface import last_year
from fmm.errors import ConvergenceError, FmmError
from fmm.evaluation.scores import mae, mape, score, split
from fmm.fuzzy import FuzzyArray, PairedTest, paired_test
from fmm.models.base import Fit, Model, StackedFit
from fmm.models.forecast import Forecast, FuzzyForecast
from fmm.models.fuzzy_lee_carter.model import FuzzyFit, FuzzyLeeCarter
from fmm.models.methods import model_for
from fmm.models.scale import to_scale
from fmm_book.papers.thesis.measures import fuzzified, in_sample_mean


@dataclass(frozen=True, eq=False)
class Holdout:
    """A series with a fitting window and held-out years.

    A method is a name, such as ``"bayes"``, or a model.

    Attributes
    ----------
    observed : xarray.DataArray
        The fitting window and all later years.
    fit_until, test_until, horizon : int
        The last calendar year that is fitted, scored and forecast.
    models : dict
        Models by label, which `fits`, `forecasts` and `failures` run side by side.
    """

    observed: xr.DataArray
    fit_until: int
    test_until: int
    horizon: int
    level: float = 0.95
    seed: int = 2019
    models: Mapping[str, Model] = field(default_factory=dict)
    _fits: dict[Model | int, Fit] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, observed: xr.DataArray, fit_until: int | None = None, **options: Any) -> Holdout:
        """Hold out all the years after ``fit_until``. Without it, all years are fitted."""
        train = observed if fit_until is None else split(observed, fit_until)[0]
        return cls(observed, last_year(train), last_year(observed), last_year(observed), **options)

    @property
    def component(self) -> str:
        return str(self.observed.name)

    @cached_property
    def train(self) -> xr.DataArray:
        """The fitting window."""
        return _until(self.observed, self.fit_until)

    @cached_property
    def test(self) -> xr.DataArray:
        """The years to score on. There may be none."""
        return _until(self.observed, self.test_until)[..., self.train.sizes["year"] :]

    @property
    def sexes(self) -> dict[str, dict[str, str]]:
        """Each sex, with the selection that picks it. Fertility is that of women."""
        if "sex" not in self.train.dims:
            return {"female": {}}
        return {sex: {"sex": sex} for sex in self.train.sex.values.tolist()}

    def thesis(self, **options: Any) -> FuzzyLeeCarter:
        """The thesis's model for this component, with some options changed."""
        return replace(FuzzyLeeCarter.thesis(self.component), **options)

    def fit(self, method: str | Model) -> Fit:
        model = model_for(method, self.component) if isinstance(method, str) else method
        if method == "bayes":
            model = replace(cast(Any, model), seed=self.seed)
        # A model that holds a table, such as a standard schedule, cannot be hashed.
        key = model if _is_hashable(model) else id(model)
        if key not in self._fits:
            self._fits[key] = model.fit(self.train)
        return self._fits[key]

    def fuzzy_fits(self, method: str | Model = "thesis") -> dict[str, FuzzyFit]:
        """A fuzzy method's fit to each sex."""
        return fits_by_sex(self.fit(method))

    def forecast(self, method: str | Model) -> Forecast:
        return self.fit(method).forecast(self.horizon, seed=self.seed)

    @cached_property
    def failures(self) -> dict[str, str]:
        """Why each of `models` that is missing from `fits` could not be fitted."""
        reasons = {}
        for label, model in self.models.items():
            try:
                self.fit(model)
            except ConvergenceError:
                reasons[label] = "Its estimates did not converge."
            except FmmError as error:
                reasons[label] = str(error)
        return reasons

    @cached_property
    def fits(self) -> dict[str, Fit]:
        """The fit of each of `models` that could be fitted."""
        return {k: self.fit(model) for k, model in self.models.items() if k not in self.failures}

    @cached_property
    def forecasts(self) -> dict[str, Forecast]:
        """The forecast of each of `fits`."""
        return {
            label: fit.forecast(self.horizon, seed=self.seed) for label, fit in self.fits.items()
        }

    def in_sample(self, method: str | Model) -> Forecast:
        """The fitted values with their intervals. BMM's are those of ``a + b·k``, with no noise."""
        if method == "bayes":
            return in_sample_mean(cast(Any, self.fit(method)))
        return cast(Any, self.fit(method)).in_sample

    def by_sex(self, parts: list[Any]) -> Forecast:
        """One fuzzy forecast from one for each sex."""
        if "sex" not in self.train.dims:
            return parts[0]
        return FuzzyForecast._concat(parts, self.train.sex)

    def fit_errors(self, methods: dict[str, str | Model]) -> pd.DataFrame:
        """The MAPE in the window, by sex and method. On net migration, the mean absolute error."""
        error = mae if self.component == "net-migration" else mape
        return pd.DataFrame(
            {
                label: {
                    sex: error(self.train.sel(pick), self.fit(method).fitted.sel(pick))
                    for sex, pick in self.sexes.items()
                }
                for label, method in methods.items()
            }
        ).rename_axis("sex")

    def scores(self, forecasts: Mapping[str, Forecast]) -> pd.DataFrame:
        """The table of `fmm.score` for the held-out years, by sex and method."""
        if "sex" in self.test.dims:
            return score(forecasts, self.test, level=self.level, by="sex")
        return pd.concat({"female": score(forecasts, self.test, level=self.level)}, names=["sex"])

    def paired_tests(self, method: str | Model = "thesis") -> dict[str, PairedTest]:
        """For each sex, the fitted fuzzy numbers against the observations with their spreads."""
        return {sex: paired_test_of(fit) for sex, fit in self.fuzzy_fits(method).items()}


def fits_by_sex(fit: Fit) -> dict[str, FuzzyFit]:
    """Each sex's own part of a fuzzy fit. Fertility is that of women."""
    if not isinstance(fit, StackedFit):
        return {"female": cast(FuzzyFit, fit)}
    return {sex: cast(FuzzyFit, fit[sex]) for sex in fit.data.sex.values.tolist()}


def paired_test_of(fit: FuzzyFit) -> PairedTest:
    """Test the fitted fuzzy numbers against the observations with their fuzzified spreads."""
    values = to_scale(fit.data, fit.model.scale, fit.model.zeros)
    return paired_test(FuzzyArray(values, fuzzified(fit).spread), fit.numbers)


def _until(data: xr.DataArray, year: int) -> xr.DataArray:
    return data.isel(year=(data.year + data.year_width - 1 <= year).values)


def _is_hashable(model: Model) -> bool:
    try:
        hash(model)
    except TypeError:
        return False
    return True

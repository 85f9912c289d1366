"""The steps of a projection, one after another: for the centre, for paths and for cuts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.cohort import Step, advance, birth_shares, migrant_survival
from fmm.demography.grid import Grid, Survival
from fmm.demography.surface import with_years
from fmm.errors import InputError, issue_note
from fmm.fuzzy import FuzzyArray
from fmm.fuzzy.numbers import Norm
from fmm.models.forecast import Forecast, FuzzyForecast, SimulatedForecast
from fmm.models.joint import ALPHAS
from fmm.projection.inputs import SIGNS
from fmm.projection.result import as_cuts


@dataclass(frozen=True, eq=False)
class Run:
    """A base population and the rules that carry it on. Components have a column for each step."""

    base: xr.DataArray
    grid: Grid
    survival: Survival
    sex_ratio: float

    def central(self, parts: Mapping[str, xr.DataArray]) -> tuple[xr.DataArray, pd.DataFrame]:
        """The population that these values lead to, and its accounts."""
        steps = Step(*map(np.stack, zip(*self._steps(parts), strict=True)))
        center = self._labelled(steps.population)
        totals = np.append(self.base.values.sum(), steps.population.sum(axis=(1, 2)))
        events = {name: getattr(steps, name).sum(axis=1) for name in Step._fields[1:]}
        accounts = pd.DataFrame(
            {"years": self.grid.step, "population": totals[:-1], **events, "next": totals[1:]},
            pd.Index(self.grid.starts, name="year"),
        )
        planned = sum(
            SIGNS[name] * part.values.sum() for name, part in parts.items() if name in SIGNS
        )
        if (excess := accounts["migration"].sum() - planned) >= 1:
            issue_note(
                f"Emigration would exceed some cohorts, by {excess:,.0f} persons in all on the "
                "central path. Those cohorts fall to zero, and the accounts count only who left.",
                stacklevel=3,
            )
        return center, accounts

    def sampled(
        self, parts: Mapping[str, Forecast], center: xr.DataArray, bases: np.ndarray | None = None
    ) -> tuple[SimulatedForecast, xr.DataArray]:
        """The population and the events on each path, from the base or from its own in ``bases``.

        A component with no paths keeps to its centre.
        """
        arrays = {
            name: part.draws if isinstance(part, SimulatedForecast) else part.center
            for name, part in parts.items()
        }
        steps = list(self._steps(arrays, bases))
        people = self._labelled(np.stack([step.population for step in steps]))
        events = xr.DataArray(_events(steps), dims=("event", "draw", "step"))
        return SimulatedForecast(people, center), events

    def fuzzy_events(self, parts: Mapping[str, Forecast], alphas: np.ndarray) -> xr.DataArray:
        """The cuts of the events. As in the weakest t-norm, one component varies at a time."""
        centers = {name: part.center for name, part in parts.items()}
        cuts = {name: as_cuts(part, alphas) for name, part in parts.items()}
        runs = [
            _events(list(self._steps(centers | {name: end})))
            for name, part in cuts.items()
            for end in (part.lower, part.upper)
        ]
        ends = np.stack([np.min(runs, axis=0), np.max(runs, axis=0)], axis=1)
        ends[:, 0] = np.minimum.accumulate(ends[:, 0, ::-1], axis=1)[:, ::-1]
        ends[:, 1] = np.maximum.accumulate(ends[:, 1, ::-1], axis=1)[:, ::-1]
        return xr.DataArray(ends, {"alpha": alphas}, ("event", "end", "alpha", "step"))

    def fuzzy(
        self, parts: Mapping[str, Forecast], center: xr.DataArray, norm: Norm
    ) -> FuzzyForecast:
        """The population's cuts, by fuzzy arithmetic."""
        cuts = {name: as_cuts(part) for name, part in parts.items()}
        alphas = ALPHAS[max(part.lower.alpha.values[0] for part in cuts.values()) <= ALPHAS]
        numbers = {name: self._number(name, as_cuts(part, alphas)) for name, part in cuts.items()}
        people = FuzzyArray(
            np.broadcast_to(self.base.values[..., 0], (alphas.size, 2, center.age.size))
        )
        flows = FuzzyArray(np.zeros((self.grid.starts.size, *people.shape)))
        for name in (name for name in SIGNS if name in numbers):
            flows = flows.add(numbers[name] * SIGNS[name], norm=norm)
        left, right = [], []
        for at in range(self.grid.starts.size):
            rates = numbers["mortality"][at], numbers["fertility"][at], flows[at]
            people = advance_fuzzy(
                people, *rates, step=self.grid.step, sex_ratio=self.sex_ratio, norm=norm
            )
            left.append(people.left)
            right.append(people.right)
        spreads = (self._labelled(np.stack(side)).values for side in (left, right))
        lower, upper = FuzzyArray(center.values, *spreads).cut(0)
        labels = center.expand_dims(alpha=alphas)
        return FuzzyForecast(labels.copy(data=np.maximum(lower, 0)), labels.copy(data=upper))

    def _steps(
        self, parts: Mapping[str, xr.DataArray], bases: np.ndarray | None = None
    ) -> Iterator[Step]:
        arrays = {name: self._array(name, part) for name, part in parts.items()}
        people = self.base.values[..., 0] if bases is None else bases
        for at in range(self.grid.starts.size):
            flows = sum(
                (sign * arrays[n][at] for n, sign in SIGNS.items() if n in arrays),
                np.zeros(people.shape[-2:]),
            )
            rates = arrays["mortality"][at], arrays["fertility"][at], flows
            step = advance(people, *rates, step=self.grid.step, sex_ratio=self.sex_ratio)
            people = step.population
            yield step

    def _array(self, name: str, part: xr.DataArray) -> np.ndarray:
        """What the step takes from a component, with the steps on the first axis."""
        if name == "mortality":
            return self.grid.survival(part, self.survival)
        return self.grid.fertility(part) if name == "fertility" else np.moveaxis(part.values, -1, 0)

    def _number(self, name: str, cuts: FuzzyForecast) -> FuzzyArray:
        """The same for each end. High mortality gives the low end of survival (4.31–4.33)."""
        ends = np.stack([self._array(name, end) for end in (cuts.lower, cuts.upper)])
        center = ends[0, :, -1:]
        lower, upper = np.minimum(ends.min(axis=0), center), np.maximum(ends.max(axis=0), center)
        return FuzzyArray.from_ends(lower, center, upper)

    def _labelled(self, people: np.ndarray) -> xr.DataArray:
        years = self.grid.starts + self.grid.step
        finite = np.isfinite(people).reshape(years.size, -1).all(axis=1)
        if not finite.all():
            raise InputError(
                f"The population grows beyond all bounds by {years[np.argmin(finite)]}. "
                "Choose an earlier year, another window or another method."
            )
        result = with_years(self.base, np.moveaxis(people, 0, -1), years)
        return result.drop_attrs(deep=False).assign_attrs(date=self.base.attrs["date"])


def _events(steps: list[Step]) -> np.ndarray:
    """The births, deaths and migration of both sexes together, with the steps on the last axis."""
    totals = [np.broadcast_arrays(*(events.sum(axis=-1) for events in step[1:])) for step in steps]
    return np.stack(totals, axis=-1)


def advance_fuzzy(
    population: FuzzyArray,
    survival: FuzzyArray,
    fertility: FuzzyArray,
    migration: FuzzyArray,
    *,
    step: int,
    sex_ratio: float,
    norm: Norm,
) -> FuzzyArray:
    """The population after a step in fuzzy arithmetic (4.35 and 4.36), centred on `advance`.

    The arrays are laid out as for `advance`, with the α-cuts on a first axis. A cut of a sum or a
    product depends only on the same cut of its terms, so each is carried through alone. Products
    are those of the weakest t-norm, and sums those of ``norm``. No end falls below zero.
    """
    ages = np.arange(population.shape[-1])
    alive = survival[..., 1:] * population
    after = (alive[..., ages - 1] * (ages > 0)).add(alive * (ages == ages[-1]), norm=norm)
    after = after.add(survival.transform(migrant_survival) * migration, norm=norm)
    women = population.add(_not_negative(after), norm="minimum")[..., 0, :] * 0.5
    births = (fertility * women).sum(-1, norm=norm)[..., None, None] * step
    newborn = births * birth_shares(sex_ratio)[:, None] * survival[..., :1]
    return _not_negative(after.add(newborn * (ages == 0), norm=norm))


def _not_negative(number: FuzzyArray) -> FuzzyArray:
    return number.transform(lambda end: np.maximum(end, 0))

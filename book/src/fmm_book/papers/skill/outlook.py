"""One country's default forecast beside the UN's projection, for the chapter on the outlook."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from fmm.data.country import Country
from fmm.demography.indicators import AGE_INDICATORS, RATE_INDICATORS, age_indicator, rate_indicator
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import SEXES, finite_widths, midpoints
from fmm.errors import MissingDataError, RepairWarning
from fmm.plot import pyramid, style
from fmm.plot.population import people_unit
from fmm.projection.indicators import TITLES, observed_indicators, with_total
from fmm.projection.result import PopulationForecast

#: What to multiply each indicator by, and its unit then. The others count people.
UNITS = {
    "life-expectancy": (1, "Years at birth"),
    "total-fertility": (1, "Births per woman"),
    "median-age": (1, "Years"),
    "share-65": (100, "Per cent"),
    "old-age-dependency": (100, "Per 100 aged 15–64"),
}
COLUMNS = ["year", "indicator", "sex", "value"]


@dataclass(frozen=True, eq=False)
class Outlook:
    """A population forecast, with the country's history and the UN's medium projection."""

    country: Country
    result: PopulationForecast
    level: float = 0.95

    @cached_property
    def projections(self) -> dict[str, xr.DataArray]:
        """The UN's projection of each measure that is at hand."""
        found = {}
        for measure in ("population", *RATE_INDICATORS, "net-migration"):
            with (
                suppress(MissingDataError),
                warnings.catch_warnings(action="ignore", category=RepairWarning),
            ):
                found[measure] = self.country.un_projection(measure)
        return found

    @cached_property
    def un(self) -> pd.DataFrame:
        """The indicators of the UN's projection, computed in the same way as ours."""
        series = {}
        for measure, data in self.projections.items():
            if measure in RATE_INDICATORS:
                series[RATE_INDICATORS[measure]] = rate_indicator(data)
                continue
            series[measure] = total = data.sum(["sex", "age"]) / data.year_width
            people = np.moveaxis(data.values, -1, 0)
            for name in AGE_INDICATORS if measure == "population" else ():
                series[name] = total.copy(data=age_indicator(name, people, people, data.age.values))
        frames = [pd.DataFrame(columns=COLUMNS)] * (not series)
        for name, values in series.items():
            frame = values.rename("value").to_dataframe().reset_index().assign(indicator=name)
            sex = frame.get("sex", "female" if name == "total-fertility" else "total")
            frames.append(frame.assign(sex=sex)[COLUMNS])
        return pd.concat(frames)

    @cached_property
    def history(self) -> pd.DataFrame:
        return observed_indicators(self.country).query("year >= 1950")

    @cached_property
    def table(self) -> pd.DataFrame:
        """Our indicators with their intervals, and the UN's value in the years that it has."""
        un = self.un.rename(columns={"value": "un"}).astype({"year": int, "un": float})
        return with_total(self.result, self.level).merge(un, on=COLUMNS[:3], how="left")

    def at_end(self, indicator: str, sex: str | None = None) -> pd.Series:
        """An indicator's last row, with its ``latest`` observation and that one's ``year_seen``."""
        ours, seen = (self._rows(one, indicator, sex) for one in (self.table, self.history))
        latest = seen.iloc[-1] if len(seen) else {"value": np.nan, "year": np.nan}
        return pd.Series({**ours.iloc[-1], "latest": latest["value"], "year_seen": latest["year"]})

    def summary(self) -> pd.DataFrame:
        """A row for each indicator: the latest observation, our forecast and the UN's."""
        rows = {}
        for name, sex in self.table[["indicator", "sex"]].drop_duplicates().values:
            end, (factor, unit) = self.at_end(name, sex), self._unit(name)
            who = {"female": ", women", "male": ", men"}.get(sex, "") * (name == "life-expectancy")
            values = factor * end[["latest", "center", "lower", "upper", "un"]].astype(float)
            rows[f"{TITLES[name]}{who} ({unit.lower()})"] = values.tolist()
        columns = ["Latest estimate", "Forecast", "Lower", "Upper", "UN"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    @style.house_style
    def figure(self, *indicators: str) -> Figure:
        """A panel for each indicator and sex: the history, our band, and the UN's projection."""
        series = self.table[["indicator", "sex"]].drop_duplicates().values.tolist()
        shown = [(name, sex) for one in indicators for name, sex in series if name == one]
        figure, axes = style.panels(1, len(shown), height=3.2)
        for ax, (name, sex) in zip(axes, shown, strict=True):
            ours, seen, un = (self._rows(t, name, sex) for t in (self.table, self.history, self.un))
            factor, unit = self._unit(name)
            middles, un = seen.year + (seen.years - 1) / 2, un[un.year <= ours.year.max()]
            ax.plot(middles, factor * seen.value, "o", color=style.INK, ms=2.5, label="Past")
            tint, band = style.colour("pooled"), f"{100 * self.level:g} % interval"
            ax.plot(ours.year, factor * ours.center, color=tint, label="Our forecast")
            ends = factor * ours.lower, factor * ours.upper
            ax.fill_between(ours.year, *ends, color=tint, alpha=0.18, linewidth=0, label=band)
            if len(un):
                marks = "D--" if len(un) < 15 else "--"
                ax.plot(un.year, factor * un.value, marks, color=style.colour("un"), label="UN")
            ax.set_title(TITLES[name] + f", {sex}" * (name == "life-expectancy"))
            style.year_axis(ax)
            style.value_axis(ax, unit)
        style.legend(figure)
        return figure

    @style.house_style
    def pyramid(self) -> Figure:
        """The last year's pyramid, with the base population and the UN's projection."""
        figure, (ax,) = style.panels(height=4.4)
        center = self.result.center.isel(year=[-1])
        pyramid({"pooled": self.result}, self.result.base, level=self.level, ax=ax)
        for line in ax.lines:  # The base may be an estimate.
            line.set_label(str(line.get_label()).replace("Observed", "Base population"))
        un = self.projections.get("population")
        if un is not None and center.year.item() in un.year:
            edges = np.intersect1d(edges_of(un), edges_of(center))
            un = group_ages(un.sel(year=center.year), edges)
            # The pyramid's own unit, and people per age group of our forecast.
            scale = self.result.step / finite_widths(un) / (1e3 if center.max() > 5e3 else 1)
            for sex, side in zip(SEXES, (1, -1), strict=True):
                people = side * scale * un.sel(sex=sex).values[:, 0]
                ax.plot(people[:-1], midpoints(un)[:-1], "D", color=style.colour("un"), label="UN")
        ax.legend().remove()
        ax.set_title(str(center.year.item()))
        style.legend(figure)
        return figure

    def _unit(self, indicator: str) -> tuple[float, str]:
        size, words = people_unit(self._rows(self.table, indicator).center.abs().max())
        people = 1 / size, words.capitalize() + " a year" * (indicator != "population")
        return UNITS.get(indicator, people)

    @staticmethod
    def _rows(table: pd.DataFrame, indicator: str, sex: str | None = None) -> pd.DataFrame:
        rows = table[table.indicator == indicator]
        return rows if sex is None else rows[rows.sex == sex]

"""The tables and sentences of the chapter on the population."""

from collections.abc import Mapping

import pandas as pd

from fmm.plot.population import pyramid
from fmm.projection import PopulationForecast
from fmm_book import page
from fmm_book.amounts import persons
from fmm_book.papers.thesis.results.populations import Populations
from fmm_book.papers.thesis.results.tables import relative_width, unscored


def show_pyramids(setting: Populations, forecasts: Mapping[str, PopulationForecast]) -> None:
    """Show the last year that can be checked against a count, and the last of all."""
    years = next(iter(forecasts.values())).center.year.values.tolist()
    counted = [year for year in years if year in setting.observed.year]
    base = setting.observed.sel(year=[setting.base_year])
    for number, year in enumerate(dict.fromkeys([*counted[-1:], years[-1]])):
        beside = "what was observed" if year in counted else "the population that they start from"
        page.figure(
            pyramid(
                forecasts,
                setting.observed if year in counted else base,
                year=year,
                level=setting.level,
            ),
            f"Both forecasts for {year}, beside {beside}.",
            alt="Two population pyramids with bands, men to the left and women to the right.",
            name=f"population-pyramids-{number}",
        )


def errors(
    setting: Populations, fuzzy: PopulationForecast, bayes: PopulationForecast, name: str
) -> str:
    """Show both methods' errors over the age groups, and return the comparison in words."""
    scores = {"FMM": setting.errors(fuzzy.population), "BMM": setting.errors(bayes.population)}
    if scores["FMM"].empty:
        return unscored(name)
    titles = {"mape": "MAPE (%)", "coverage": "Coverage (%)", "width": "Width (persons)"}
    page.table(
        pd.concat(scores, names=["method"]).rename(columns=titles),
        "The forecasts against the observed population: the mean absolute percentage error (MAPE), "
        "coverage and mean width over the age groups.",
        name=name,
        digits={"MAPE (%)": 1, "Coverage (%)": 0, "Width (persons)": 0},
    )
    fmm, bmm = (one.mean() for one in scores.values())
    return (
        f"In {page.listing(scores['FMM'].index.unique('year'))} FMM misses the size of an age "
        f"group by {fmm.mape:.1f} % on average, and BMM by {bmm.mape:.1f} %. FMM's cuts are "
        f"{relative_width(fmm.width, bmm.width)} BMM's intervals, and cover {fmm.coverage:.0f} % "
        f"of the groups where BMM's cover {bmm.coverage:.0f} %."
    )


def totals(
    setting: Populations, fuzzy: PopulationForecast, bayes: PopulationForecast, name: str
) -> str:
    """Show each method's total by year, and say where it ends and how it has fared."""
    fmm, bmm = setting.totals(fuzzy.total), setting.totals(bayes.total)
    table = pd.concat({"FMM": fmm, "BMM": bmm}, names=["method"])
    caption = (
        f"The total population in persons, with FMM's cut at α = {1 - setting.level:.3g} and "
        f"BMM's {100 * setting.level:g} % interval."
    )
    page.table(table.rename(columns={"center": "centre"}), caption, name=name, digits=0)
    end = fmm.iloc[-1]
    text = (
        f"From {persons(float(fuzzy.base.sum()))} in {setting.base_year}, FMM takes the population "
        f"to {persons(end.center)} in {fmm.index[-1]}, with a cut from {persons(end.lower)} to "
        f"{persons(end.upper)}. BMM takes it to {persons(bmm.center.iloc[-1])}."
    )
    if (year := fmm.observed.last_valid_index()) is None:
        return text
    return (
        f"{text} The observed total of {year} was {persons(fmm.observed[year])}. FMM's centre was "
        f"{_miss(fmm.loc[year], 'cut')}, and BMM's {_miss(bmm.loc[year], 'interval')}."
    )


def _miss(total: pd.Series, band: str) -> str:
    error = 100 * (total.center / total.observed - 1)
    held = "held" if total.lower <= total.observed <= total.upper else "missed"
    return f"{abs(error):.1f} % too {'high' if error > 0 else 'low'} (its {band} {held} the total)"

"""The computed sentences of the results chapters, which stay true for any country."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography import surface
from fmm.demography.lifetable import person_years
from fmm.demography.surface import age_labels, last_year, year_labels, year_step
from fmm.models.base import Fit
from fmm.models.index import FORMS
from fmm.projection.result import PopulationForecast
from fmm_book import page
from fmm_book.papers.thesis.holdout import fits_by_sex
from fmm_book.papers.thesis.measures import age_shares
from fmm_book.papers.thesis.results.tables import span

UNSCORED = "The data have no year after the fitting window, so the forecasts cannot be scored."
#: Above this share (%) of migrants aged 65 or more, a cohort residual is suspect.
MOST_OLD_MIGRANTS = 20
PEOPLE = {"female": "women", "male": "men", "total": "both sexes"}


def years_used(train: xr.DataArray, test: xr.DataArray, horizon: int) -> str:
    """Which years are fitted, forecast and scored."""
    what = str(train.name).replace("-", " ").capitalize()
    scored = f"scored on {span(test)}" if test.size else "has no later year to be scored on"
    fitted = f"{span(train)} ({train.sizes['year']} periods)"
    if (gap := year_step(train)) > train.year_width[0]:
        fitted = f"{train.sizes['year']} single years of {span(train)}, {gap} years apart"
    return f"{what} is fitted to {fitted}, forecast to {horizon} and {scored}."


def rerun_answer(place: Country, data: xr.DataArray, *findings: str) -> str:
    """The findings of the rerun, with what they rest on and how far they reach."""
    source = page.escape(data.attrs["publisher"])
    opening = f"**The results for {page.named(place)}** (source: {source})."
    if place.code == "FIN":
        opening = f"**The rerun** (source: {source}) has other numbers, as explained above."
    return (
        f"{opening} {' '.join(filter(None, findings))}\n\nOne country and one fitting window make "
        "a small test, and can come out either way. {ref}`The discussion <discussion>` judges the "
        "thesis's claims on its own data, and {ref}`the backtests <skill>` cover many countries."
    )


def age_group(data: xr.DataArray, age: int) -> str:
    """The label of the group that an age falls in, such as ``20–24``."""
    return age_labels(data.sel(age=[surface.age_group(data, age)]))[0]


def best_fit(scores: pd.DataFrame, net: bool = False) -> str:
    """Which method fits best, from a table of `fmm.score`. Those within 5 % count as equal."""
    errors = scores["mae" if net else "mape"].groupby("method").mean().sort_values()
    tied = errors <= 1.05 * errors.iloc[0]
    best, rest = errors[tied], errors[~tied]
    verb = "fit about equally well" if best.size > 1 else "fits best"
    others = page.listing(f"{_error(error, net)} for {label}" for label, error in rest.items())
    return (
        f"In the fitting window {page.listing(best.index)} {verb}, with a mean error of "
        f"{_error(best.mean(), net)}{f', against {others}' if others else ''}."
    )


def reversal(train: xr.DataArray) -> str:
    """A remark if life expectancy fell, by a year or more, towards the end of a fitting window."""
    lives = person_years(np.moveaxis(train.values, -1, -2), train.age_width.values).sum(axis=-1)
    lives = lives.reshape(-1, train.sizes["year"]).mean(axis=0)
    if not (fall := lives.max() - lives[-1]) >= 1:
        return ""
    labels = year_labels(train)
    return (
        f"That matters here. Life expectancy fell by {fall:.1f} years between "
        f"{labels[int(lives.argmax())]} and {labels[-1]}, the end of the fitting window. A method "
        "that takes such a setback for the new normal will forecast too many deaths if it passes."
    )


def index_models(fit: Fit) -> str:
    """Which model forecasts the index of each sex, and what a random walk implies."""
    chosen = {sex: part.index_choices().model["k"] for sex, part in fits_by_sex(fit).items()}
    names = {name: f"{name} ({form.title})" for name, form in FORMS.items()}
    if len(set(chosen.values())) == 1:
        models = names.get(name := next(iter(chosen.values())), name)
    else:
        models = page.listing(
            f"{names.get(name, name)} for {PEOPLE[sex]}" for sex, name in chosen.items()
        )
    walk = (
        " A random walk forecasts its last value, so wherever it is chosen the index continues no "
        "trend."
    )
    subject = str(fit.data.name).replace("-", " ")
    return f"For {subject} the most probable model of the index is {models}." + walk * (
        "M2" in chosen.values()
    )


def forecast_scores(scores: pd.DataFrame, level: float, net: bool = False) -> str:
    """FMM's error, width and coverage against its rivals', from a table of `fmm.score`."""
    means = scores.groupby("method", sort=False).mean().dropna(subset="coverage")
    if means.empty:
        return UNSCORED
    errors, fuzzy, bayes = means["mae" if net else "mape"], means.loc["FMM"], means.loc["BMM"]
    rivals = errors.filter(["BMM", "Lee–Carter"])
    others = page.listing(f"{_error(size, net)} for {label}" for label, size in rivals.items())
    return (
        f"FMM's forecast is off by {_error(errors['FMM'], net)} on average, against {others}. "
        f"FMM's cut is {relative_width(fuzzy.width, bayes.width)} BMM's interval. It covers "
        f"{fuzzy.coverage:.0f} % of the outcomes and BMM's interval covers {bayes.coverage:.0f} %, "
        f"where a reliable method would cover about {100 * level:g} %."
    )


def relative_width(ours: float, theirs: float) -> str:
    """Such as ``40 % narrower than`` or ``2.5 times as wide as``."""
    ratio = ours / theirs
    if abs(ratio - 1) < 0.03:
        return "about as wide as"
    if ratio >= 2:
        return f"{ratio:,.1f} times as wide as"
    return f"{100 * abs(1 - ratio):,.0f} % {'narrower' if ratio < 1 else 'wider'} than"


def errors_by_age(fit: Fit) -> str:
    """A fertility fit's error at the main ages of childbearing, and at its worst age."""
    observed = fit.data.where(fit.data > 0)
    errors = 100 * abs(fit.fitted / observed - 1).mean("year")
    worst = errors.sel(age=errors.idxmax())
    return (
        f"FMM's error is {float(errors.sel(age=slice(20, 39)).mean()):.1f} % at ages 20–39, when "
        f"most children are born. It is largest at ages {age_labels(worst)[0]}, where it is "
        f"{float(worst):.1f} %."
        + " Cells with no births have no percentage error, and are left out of these means."
        * bool(observed.isnull().any())
    )


def residual_caveat(counts: xr.DataArray) -> str:
    """A warning if a cohort residual has too many old migrants in some period to be migration."""
    if "basis" not in counts.attrs:
        return ""
    size = abs(counts).sum([dim for dim in counts.dims if dim == "sex"])
    share = 100 * size.sel(age=slice(65, None)).sum("age") / size.sum("age")
    if not share.max() > MOST_OLD_MIGRANTS:
        return ""
    period = year_labels(size)[int(np.nanargmax(share.values))]
    return (
        f"Read this residual with care. In {period}, {float(share.max()):.0f} % of it, counted "
        "without signs, falls on ages 65 and over. Few people move at those ages, so the "
        "populations and death rates behind it probably disagree with each other. The scores below "
        "then measure that disagreement too."
    )


def second_level(scores: pd.DataFrame, net: bool) -> str:
    """Whether Level II lowered the error of the forecast."""
    errors = scores["mae" if net else "mape"].groupby("method").mean()
    one, both = errors["Level I alone"], errors["FMM"]
    if np.isnan(both):
        return ""
    if abs(both / one - 1) < 0.02:
        return "Level II hardly changes the error of the forecast."
    return (
        f"Level II {'raises' if both > one else 'lowers'} the error of the forecast from "
        f"{_error(one, net)} to {_error(both, net)}."
    )


def projection_start(training: Mapping[str, xr.DataArray], start: int) -> str:
    """Where a projection starts, and how far its death rates are by then into their forecast."""
    ends = page.listing(
        f"{name.replace('-', ' ')} to {last_year(one)}" for name, one in training.items()
    )
    text = f"The projection starts from the population of {start}. We fitted {ends}."
    if (ahead := start - last_year(training["mortality"])) > 1:
        text += f" So by {start} the death rates are already {ahead} years into their forecast."
    return text


def totals(table: pd.DataFrame, start: int, people: float) -> str:
    """Where each method takes the total, and how it has fared, from `tables.totals`."""
    fuzzy, bayes = (pd.DataFrame(table.loc[method]) for method in ("FMM", "BMM"))
    ends = [
        f"{page.persons(end.center)} ({page.persons(end.lower)} to {page.persons(end.upper)})"
        for end in (fuzzy.iloc[-1], bayes.iloc[-1])
    ]
    text = (
        f"The population was {page.persons(people)} in {start}. For {fuzzy.index[-1]}, FMM expects "
        f"{ends[0]}, and BMM {ends[1]}."
    )
    if not (checked := fuzzy.observed.dropna()).size:
        return text
    year = checked.index[-1]
    return (
        f"{text} The data give {page.persons(checked[year])} for {year}. FMM was "
        f"{_total_error(fuzzy.loc[year], 'cut')}. BMM was "
        f"{_total_error(bayes.loc[year], 'interval')}."
    )


def misses(forecasts: Mapping[str, PopulationForecast], later: xr.DataArray, level: float) -> str:
    """On which side of each method's band the age groups fell, and what each method expected."""
    if not later.size:
        return ""
    sides, expected = [], []
    for name, forecast in forecasts.items():
        lower, upper = forecast.interval(level)
        above, below = int((later > upper).sum()), int((later < lower).sum())
        sides.append(f"{name}'s band is too low for {above} and too high for {below}")
        step = forecast.accounts.iloc[0]
        expected.append(
            f"{name} expects {page.persons(step.births)} births, {page.persons(step.deaths)} "
            "deaths and a net "
            f"{'gain' if step.migration >= 0 else 'loss'} of {page.persons(abs(step.migration))} "
            "migrants"
        )
    return (
        f"Of the {later.size} observed values, {', and '.join(sides)}. These misses are not "
        "independent, because one wrong forecast of births, deaths or migration moves many age "
        f"groups at once. In the first step, {', while '.join(expected)}."
    )


def ageing(forecast: PopulationForecast) -> str:
    """How the share of the old changes in FMM's central projection."""
    first, last = (age_shares(one)["old"][-1] for one in (forecast.base, forecast.center))
    return (
        f"By FMM, the share aged 65 and over goes from {float(first):.1f} % in {int(first.year)} "
        f"to {float(last):.1f} % in {int(last.year)}."
    )


def _total_error(total: Any, band: str) -> str:
    error = 100 * (total.center / total.observed - 1)
    verb = "covered" if total.lower <= total.observed <= total.upper else "missed"
    return f"{abs(error):.1f} % too {'high' if error > 0 else 'low'}, and its {band} {verb} it"


def _error(size: float, net: bool) -> str:
    return f"{size:,.{int(size < 100)}f} persons" if net else f"{size:,.1f} %"

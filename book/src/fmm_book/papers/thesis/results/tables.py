"""The tables and sentences that the chapters on mortality, fertility and migration share.

Every comparison in words is read off the results, so that it holds for any country.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.surface import RATES, age_labels, last_year, year_labels
from fmm.models.base import Model
from fmm.models.forecast import Forecast
from fmm.models.index import FORMS
from fmm_book import ledger_tables as accounts
from fmm_book import page, studies
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.results import migration_figures as migration

Holdouts = Holdout | Mapping[str, Holdout]
Methods = Mapping[str, str | Model]

#: Above this share (%) of movers aged 65 or more, a cohort residual is suspect.
MOST_OLD_MOVERS = 20


def span(data: xr.DataArray) -> str:
    """The calendar years of a surface, such as ``1940–1999``."""
    first, last = int(data.year[0]), last_year(data)
    return str(first) if first == last else f"{first}–{last}"


def windows(one: Holdout) -> str:
    """Which years are fitted, scored and forecast."""
    scored = f"scored on {span(one.test)}" if one.test.size else "has no later year to score"
    what = one.component.replace("-", " ").capitalize()
    periods = one.train.sizes["year"]
    fitted = f"{span(one.train)} ({periods} periods)"
    return f"{what} is fitted to {fitted}, forecast to {one.horizon} and {scored}."


def fit_errors(holdouts: Holdouts, methods: Methods, name: str) -> str:
    """Show each method's error in the window, and return the comparison in words."""
    table = _stacked({key: one.fit_errors(dict(methods)) for key, one in _each(holdouts).items()})
    net = _first(holdouts).component == "net-migration"
    caption = f"{_measure(net)} of the fitted values in the window."
    page.table(table, caption, name=name, digits=_digits(table) if net else 2)
    means = table.mean().sort_values()
    tied = means < 1.05 * means.iloc[0]
    best, rest = means[tied], means[~tied]
    verb = "fit about equally well" if best.size > 1 else "fits best"
    others = page.listing(f"{_error(error, net)} for {label}" for label, error in rest.items())
    return (
        f"In the fitting window {page.listing(best.index)} {verb}, with a mean error of "
        f"{_error(best.mean(), net)}{f', against {others}' if others else ''}."
    )


def paired_tests(holdouts: Holdouts, methods: Methods, name: str) -> str:
    """Show the paired fuzzy tests, and return their outcome in words."""
    rows = {}
    for key, one in _each(holdouts).items():
        for label, method in methods.items():
            for sex, test in one.paired_tests(method).items():
                title = ", ".join(filter(None, [key, sex, label * (len(methods) > 1)]))
                t = test.statistics
                rows[title] = *t.loc[0], t.loc[1, "t_lower"], test.critical, test.rejected
    columns = ["Lower, α = 0", "Upper, α = 0", "Both, α = 1", "Critical value", "Rejected"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("series")
    caption = (
        "The paired test of fitted against observed fuzzy numbers: the statistic t of the cuts' "
        "lower and upper ends, and the value that would reject their equality."
    )
    page.table(table, caption, name=name, digits=3)
    rejected = table.index[table.Rejected]
    if rejected.empty:
        return "The paired test finds no difference between fitted and observed fuzzy numbers."
    return f"The paired test finds a difference for {page.listing(rejected)}."


def index_choices(holdouts: Holdouts, name: str) -> None:
    """Show which model carries each index forward, and say what a random walk means."""
    rows, walks = {}, []
    for key, one in _each(holdouts).items():
        for sex, fit in one.fuzzy_fits().items():
            chosen = fit.index_choices()
            index = chosen.model["k"]
            row = {"Index k": f"{index}, {FORMS[index].title}" if index in FORMS else index}
            row |= {"Its probability": chosen.probability["k"], "Spread δ": chosen.model["delta"]}
            if fit.clusters:
                counts = chosen.model[chosen.index.str.startswith("r")].value_counts()
                row["Classes"] = ", ".join(f"{count} × {model}" for model, count in counts.items())
            rows[", ".join(filter(None, [key, sex]))] = row
            walks.append(index == "M2")
    caption = (
        "The most probable of {ref}`the six models <methodology-indices>` for each index and its "
        "spread. A constant series needs no model."
    )
    page.table(pd.DataFrame(rows).T.rename_axis("series"), caption, name=name)
    if any(walks):
        page.say(
            "A random walk forecasts its last value, so "
            f"{'' if all(walks) else 'where it is chosen '}FMM carries no trend forward."
        )


def scores(holdouts: Holdouts, forecasts: Mapping[str, Mapping[str, Forecast]], name: str) -> str:
    """Show the scores on the held-out years, and return the comparison in words.

    ``forecasts`` holds, for each component, the forecasts by label: FMM and BMM among them.
    """
    scored = {key: one for key, one in _each(holdouts).items() if one.test.size}
    if not scored:
        return unscored(name)
    first = _first(scored)
    table = _stacked({k: one.scores(dict(forecasts[one.component])) for k, one in scored.items()})
    net, rates = first.component == "net-migration", first.component in RATES
    error = "mae" if net else "mape"
    width = "Width (per 1,000)" if rates else "Width (persons)"
    shown = {
        "Error (persons)" if net else "MAPE (%)": table[error],
        "Coverage (%)": table.coverage,
        width: table.width * (1000 if rates else 1),
    }
    spans = {key: span(one.test) for key, one in scored.items()}
    years = next(iter(spans.values()))
    if len(set(spans.values())) > 1:
        years = page.listing(f"{years} ({key})" for key, years in spans.items())
    caption = (
        f"The forecasts against what happened in {years}: the centre's mean absolute "
        f"{'error' if net else 'percentage error (MAPE)'}, and the coverage and mean width of the "
        f"fuzzy cut at α = {1 - first.level:.3g} or of the {100 * first.level:g} % interval."
    )
    digits = {
        title: _digits(column) if "persons" in title else 1 for title, column in shown.items()
    }
    page.table(pd.DataFrame(shown), caption, name=name, digits=digits)
    means = table.groupby("method", sort=False).mean()
    fmm, bmm = means.loc["FMM"], means.loc["BMM"]
    rivals = means[error].filter(["BMM", "Lee–Carter"])
    others = page.listing(f"{_error(size, net)} for {label}" for label, size in rivals.items())
    return (
        f"In {years} FMM's centre is off by {_error(fmm[error], net)} on average, against "
        f"{others}. Its cut is {relative_width(fmm.width, bmm.width)} BMM's interval, and covers "
        f"{fmm.coverage:.0f} % of the outcomes where BMM's covers {bmm.coverage:.0f} %. "
        f"{_coverage_verdict(fmm.coverage, first.level)}"
    )


def unscored(name: str) -> str:
    """Stand in for a table of scores, to which other pages link, and say why there are none."""
    lack = "No year after the fitting window is at hand, so the forecasts cannot be scored."
    page.table(pd.DataFrame({"Scores": ["none"]}), lack, name=name)
    return lack


def summarised(
    one: Holdout, forecast: Forecast, summary: Callable[[xr.DataArray], xr.DataArray]
) -> pd.DataFrame:
    """A summary that is monotone in each rate, such as life expectancy, with its interval."""
    ends = xr.concat([summary(end) for end in forecast.interval(one.level)], "end")
    columns = {
        "lower": ends.min("end"),
        "centre": summary(forecast.center),
        "upper": ends.max("end"),
    }
    table = pd.DataFrame({name: array.to_series() for name, array in columns.items()})
    table = table.assign(observed=summary(one.observed).to_series())
    periods = dict(zip(forecast.center.year.values, year_labels(forecast.center), strict=True))
    return table.rename(periods, level="year")


def errors_by_age(fertility: Holdout) -> str:
    """FMM's error in the window at the main ages of childbearing, and at its worst age."""
    observed = fertility.train.where(fertility.train > 0)
    errors = 100 * abs(fertility.fit("thesis").fitted / observed - 1).mean("year")
    worst = errors.sel(age=errors.idxmax())
    return (
        f"FMM's error is {float(errors.sel(age=slice(20, 39)).mean()):.1f} % at ages 20–39, and "
        f"largest at {age_labels(worst)[0]}, with {float(worst):.1f} %."
        + " Cells with no births have no percentage error, and are left out of these means."
        * bool(observed.isnull().any())
    )


def residual_caveat(flows: Mapping[str, Holdout]) -> str:
    """A warning if a period's cohort residual has too many old movers to be migration."""
    one = flows.get("net-migration")
    if one is None or "basis" not in one.observed.attrs:
        return ""
    size = abs(one.observed).sum([dim for dim in one.observed.dims if dim == "sex"])
    share = 100 * size.sel(age=slice(65, None)).sum("age") / size.sum("age")
    if not share.max() > MOST_OLD_MOVERS:
        return ""
    period = year_labels(size)[int(np.nanargmax(share.values))]
    return (
        f"Read this residual with care. In {period}, {float(share.max()):.0f} % of it, counted "
        "without signs, falls on ages 65 and over. Few people move at those ages, so the "
        "populations and death rates behind it probably disagree, and the scores below measure "
        "that too."
    )


def flow_figures(figures: Mapping[str, Mapping[str, Any]], *kinds: str, prefix: str = "") -> None:
    """Show these kinds of figure for each flow of migration."""
    for flow, by_kind in figures.items():
        for kind in kinds:
            caption, alt = migration.KINDS[kind]
            caption = f"{prefix}{flow.replace('-', ' ').capitalize()} {caption}"
            page.figure(by_kind[kind], caption, alt=alt, name=f"migration-{flow}-{kind}")


def errors_by_proportion(flows: Mapping[str, Holdout], name: str) -> None:
    """Show the error in the window at each dissimilarity proportion (Table 5.12)."""
    tables = {
        key: one.fit_errors({f"{p / 10:.1f}": one.thesis(p=p / 10) for p in range(1, 11)})
        for key, one in _each(flows).items()
    }
    table, net = _stacked(tables).T.rename_axis("p"), "net-migration" in flows
    caption = f"{_measure(net)} of both levels in the window, by the proportion p."
    page.table(table, caption, name=name, digits=_digits(table) if net else 2)


def second_level(
    flows: Mapping[str, Holdout], forecasts: Mapping[str, Mapping[str, Forecast]]
) -> str:
    """Whether Level II helped out of sample, in words."""
    scored = [one.scores(dict(forecasts[key])) for key, one in flows.items() if one.test.size]
    if not scored:
        return ""
    net = "net-migration" in flows
    errors = pd.concat(scored)["mae" if net else "mape"].groupby("method").mean()
    one, both = errors["Level I alone"], errors["FMM"]
    if abs(both / one - 1) < 0.02:
        return "Level II hardly changes the forecast's error."
    return (
        f"Level II {'raises' if both > one else 'lowers'} the forecast's error from "
        f"{_error(one, net)} to {_error(both, net)}."
    )


def relative_width(ours: float, theirs: float) -> str:
    """Such as ``40 % narrower than``."""
    ratio = ours / theirs
    if abs(ratio - 1) < 0.03:
        return "about as wide as"
    return f"{100 * abs(1 - ratio):,.0f} % {'narrower' if ratio < 1 else 'wider'} than"


def printed(place: Country, tables: Iterable[str], in_text: str | None = None) -> None:
    """For Finland, show these tables of the thesis beside their stored replication.

    With ``in_text``, the numbers that its text gives on that subject follow.
    """
    if place.code != "FIN":
        return
    rows = studies.stored("ledger")["ledger"]
    page.say(
        "## Beside the printed values",
        "Each box holds a table of the thesis, beside our numbers from its own inputs. These "
        "are stored results, not this run's. Their forecasts use the index models that the thesis "
        "names, so they can differ from those above. The {ref}`ledger <ledger>` gives the "
        "tolerances.",
    )
    for table in tables:
        accounts.show_table(rows, "thesis", table)
    if in_text:
        accounts.show_table(rows[rows.quantity.str.startswith(in_text)], "thesis", "Text")


def _coverage_verdict(coverage: float, level: float) -> str:
    """Whether a fuzzy cut did the work of a prediction interval."""
    nominal = f"{100 * level:g} %"
    if coverage < 100 * level - 10:
        return f"So the cut falls well short of a prediction interval of {nominal}."
    if coverage < 100 * level:
        return f"Here the cut comes close to a prediction interval of {nominal}."
    return f"Here the cut covers at least what a prediction interval of {nominal} should."


def _measure(net: bool) -> str:
    if net:
        return "Mean absolute error, in persons per age group and period,"
    return "Mean absolute percentage error"


def _error(size: float, net: bool) -> str:
    return f"{size:,.{_digits(size)}f} persons" if net else f"{size:,.1f} %"


def _digits(persons: pd.DataFrame | pd.Series | float) -> int:
    """Large numbers of persons need no decimals."""
    return int(np.min(np.asarray(persons)) < 100)


def _each(holdouts: Holdouts) -> Mapping[str, Holdout]:
    if isinstance(holdouts, Holdout):
        return {"": holdouts}
    return holdouts if len(holdouts) > 1 else {"": next(iter(holdouts.values()))}


def _first(holdouts: Holdouts) -> Holdout:
    return next(iter(_each(holdouts).values()))


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return tables[""] if "" in tables else pd.concat(tables, names=["flow"])

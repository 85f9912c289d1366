"""The tables and sentences that the chapters on mortality, fertility and migration share.

Every comparison in words is read off the results, so that it holds for any country.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
import xarray as xr

from fmm.book import accounts, page, studies
from fmm.data.country import Country
from fmm.demography.surface import RATES, last_year, year_labels
from fmm.evaluation.comparison import Comparison
from fmm.evaluation.populations import Populations
from fmm.models.base import Model
from fmm.models.forecast import Forecast
from fmm.plots import migration
from fmm.projection import PopulationForecast

Comparisons = Comparison | Mapping[str, Comparison]
Methods = Mapping[str, str | Model]


def span(data: xr.DataArray) -> str:
    """The calendar years of a surface, such as ``1940–1999``."""
    first, last = int(data.year[0]), last_year(data)
    return str(first) if first == last else f"{first}–{last}"


def windows(one: Comparison) -> str:
    """Which years are fitted, scored and forecast."""
    scored = (
        f"scored on {span(one.held_out)}" if one.held_out.size else "has no later year to score"
    )
    what = one.component.replace("-", " ").capitalize()
    periods = one.data.sizes["year"]
    fitted = f"{span(one.data)} ({periods} periods)"
    return f"{what} is fitted to {fitted}, forecast to {one.horizon} and {scored}."


def fit_errors(comparisons: Comparisons, methods: Methods, name: str) -> str:
    """Show each method's error in the window, and return the comparison in words."""
    table = _stacked(
        {key: one.fit_errors(dict(methods)) for key, one in _each(comparisons).items()}
    )
    net = _first(comparisons).component == "net-migration"
    measure = "Mean absolute error (persons a cell)" if net else "Mean absolute percentage error"
    page.table(table, f"{measure} of the fitted values in the window.", name=name)
    means, unit = table.mean().sort_values(), " persons" if net else " %"
    tied = means < 1.05 * means.iloc[0]
    best, rest = means[tied], means[~tied]
    verb = "fit alike" if best.size > 1 else "fits best"
    others = page.listing(f"{error:,.1f}{unit} for {label}" for label, error in rest.items())
    return (
        f"In the window {page.listing(best.index)} {verb}, with a mean error of "
        f"{best.mean():,.1f}{unit}{f', against {others}' if others else ''}."
    )


def paired_tests(comparisons: Comparisons, methods: Methods, name: str) -> str:
    """Show the paired fuzzy tests, and return their outcome in words."""
    rows = {}
    for key, one in _each(comparisons).items():
        for label, method in methods.items():
            for sex, test in one.paired_tests(method).items():
                title = ", ".join(filter(None, [key, sex, label * (len(methods) > 1)]))
                t = test.statistics
                rows[title] = *t.loc[0], t.loc[1, "t_lower"], test.critical, test.rejected
    columns = ["Lower, α = 0", "Upper, α = 0", "Both, α = 1", "Critical value", "Rejected"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("series")
    caption = (
        "The paired fuzzy test of fitted against observed values: its statistics t at α = 0 and 1."
    )
    page.table(table, caption, name=name, digits=3)
    rejected = table.index[table.Rejected]
    if rejected.empty:
        return "The paired test finds no difference between fitted and observed fuzzy numbers."
    return f"The paired test finds a difference for {page.listing(rejected)}."


def index_choices(comparisons: Comparisons, name: str, method: str | Model = "thesis") -> None:
    """Show which model carries each index forward."""
    rows = {}
    for key, one in _each(comparisons).items():
        for sex, fit in one.fuzzy_fits(method).items():
            chosen = fit.index_choices()
            row = {"Index k": chosen.model["k"], "Its probability": chosen.probability["k"]}
            row["Spread δ"] = chosen.model["delta"]
            if fit.clusters:
                row["Classes r"] = " ".join(chosen.model[chosen.index.str.startswith("r")])
            rows[", ".join(filter(None, [key, sex]))] = row
    caption = "The most probable model of each index, from M1 to M6. A constant series needs none."
    page.table(pd.DataFrame(rows).T.rename_axis("series"), caption, name=name)


def scores(
    comparisons: Comparisons, forecasts: Mapping[str, Mapping[str, Forecast]], name: str
) -> str:
    """Show the scores on the held-out years, and return the comparison in words.

    ``forecasts`` holds, for each component, the forecasts by label: FMM and BMM among them.
    """
    scored = {key: one for key, one in _each(comparisons).items() if one.held_out.size}
    if not scored:
        lack = "No year after the window is at hand, so the forecasts cannot be scored."
        page.table(pd.DataFrame({"Scores": ["none"]}), lack, name=name)
        return lack
    first = _first(scored)
    table = _stacked({k: one.scores(dict(forecasts[one.component])) for k, one in scored.items()})
    net, rates = first.component == "net-migration", first.component in RATES
    error, unit = ("error", " persons") if net else ("mape", " %")
    width = "Width (per 1,000)" if rates else "Width (persons)"
    shown = {
        "Error (persons)" if net else "MAPE (%)": table[error],
        "Coverage (%)": table.coverage,
        width: table.width * (1000 if rates else 1),
    }
    years = page.listing(dict.fromkeys(span(one.held_out) for one in scored.values()))
    caption = (
        f"The forecasts against what happened in {years}: the error of the centre, and the "
        f"coverage and mean width of the {100 * first.level:g} % interval or the cut at α = "
        f"{1 - first.level:.3g}."
    )
    page.table(pd.DataFrame(shown), caption, name=name, digits=1)
    fmm, bmm = (table.xs(label, level="method").mean() for label in ("FMM", "BMM"))
    return (
        f"In {years} FMM's centre is off by {fmm[error]:,.1f}{unit} on average, and BMM's by "
        f"{bmm[error]:,.1f}{unit}. FMM's interval is {relative_width(fmm.width, bmm.width)} BMM's, "
        f"and covers {fmm.coverage:.0f} % of the outcomes against {bmm.coverage:.0f} %. "
        f"{coverage_verdict(fmm.coverage, first.level)}"
    )


def summarised(
    one: Comparison, forecast: Forecast, summary: Callable[[xr.DataArray], xr.DataArray]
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


def flow_figures(figures: Mapping[str, Mapping[str, Any]], *kinds: str, prefix: str = "") -> None:
    """Show these kinds of figure for each flow of migration."""
    for flow, by_kind in figures.items():
        for kind in kinds:
            caption, alt = migration.KINDS[kind]
            caption = f"{prefix}{flow.replace('-', ' ').capitalize()} {caption}"
            page.figure(by_kind[kind], caption, alt=alt, name=f"migration-{flow}-{kind}")


def errors_by_proportion(flows: Mapping[str, Comparison], name: str) -> None:
    """Show the error in the window at each dissimilarity proportion (Table 5.12)."""
    tables = {
        key: one.fit_errors({f"{p / 10:.1f}": one.thesis(p=p / 10) for p in range(1, 11)})
        for key, one in _each(flows).items()
    }
    measure = "Mean absolute error (persons a cell)" if "net-migration" in flows else "MAPE (%)"
    caption = f"{measure} of both levels in the window, by the proportion p."
    page.table(_stacked(tables).T.rename_axis("p"), caption, name=name)


def second_level(
    flows: Mapping[str, Comparison], forecasts: Mapping[str, Mapping[str, Forecast]]
) -> str:
    """Whether Level II helped out of sample, in words."""
    scored = [one.scores(dict(forecasts[key])) for key, one in flows.items() if one.held_out.size]
    if not scored:
        return ""
    errors = pd.concat(scored).error.groupby("method").mean()
    change = 100 * (errors["FMM"] / errors["Level I alone"] - 1)
    effect = (
        f"{'raises' if change > 0 else 'lowers'} the mean absolute error by {abs(change):.0f} %"
    )
    effect = effect if abs(change) >= 1 else "leaves the mean absolute error as it is"
    return f"On the later years the second level {effect}."


def population_errors(
    setting: Populations, fuzzy: PopulationForecast, bayes: PopulationForecast, name: str
) -> str:
    """Show both methods' errors over the age groups, and return the comparison in words."""
    errors = {"FMM": setting.errors(fuzzy.population), "BMM": setting.errors(bayes.population)}
    if errors["FMM"].empty:
        lack = "No population is at hand for the years of the forecast, so it cannot be scored."
        page.table(pd.DataFrame({"Scores": ["none"]}), lack, name=name)
        return lack
    titles = {"mape": "MAPE (%)", "coverage": "Coverage (%)", "width": "Width (persons)"}
    table = pd.concat(errors, names=["method"]).rename(columns=titles)
    caption = "The forecasts against the observed population, as means over the age groups."
    page.table(
        table, caption, name=name, digits={"MAPE (%)": 1, "Coverage (%)": 0, "Width (persons)": 0}
    )
    fmm, bmm = (one.mean() for one in errors.values())
    return (
        f"In {page.listing(errors['FMM'].index.unique('year'))} FMM misses an age group by "
        f"{fmm.mape:.1f} % on average and BMM by {bmm.mape:.1f} %. FMM's intervals are "
        f"{relative_width(fmm.width, bmm.width)} BMM's, and cover {fmm.coverage:.0f} % of the "
        f"groups against {bmm.coverage:.0f} %."
    )


def population_totals(totals: Mapping[str, pd.DataFrame], name: str) -> None:
    """Show each method's total by year."""
    table = pd.concat(totals, names=["method"]).rename(columns={"center": "centre"})
    page.table(table, "The total population in persons.", name=name, digits=0)


def relative_width(ours: float, theirs: float) -> str:
    """Such as ``40 % narrower than``."""
    ratio = ours / theirs
    if abs(ratio - 1) < 0.03:
        return "about as wide as"
    return f"{100 * abs(1 - ratio):,.0f} % {'narrower' if ratio < 1 else 'wider'} than"


def coverage_verdict(coverage: float, level: float) -> str:
    """Whether a fuzzy cut did the work of a prediction interval."""
    nominal = f"{100 * level:g} %"
    if coverage < 100 * level - 10:
        return f"So this cut should not be read as a {nominal} prediction interval."
    return f"Here the cut covers about what a {nominal} prediction interval should, or more."


def printed(place: Country, tables: Iterable[str]) -> None:
    """For Finland, show these tables of the thesis beside their stored replication."""
    if place.code != "FIN":
        return
    results = studies.stored("ledger")
    page.say(
        "## Beside the printed values",
        "These are the thesis's own numbers, and ours on its own inputs and with its own choice of "
        "index models. The {ref}`ledger <ledger>` gives the tolerances, and the cause of each "
        "difference.",
    )
    page.origin(results)
    for table in tables:
        accounts.show_table(results["ledger"], "thesis", table)


def _each(comparisons: Comparisons) -> Mapping[str, Comparison]:
    if isinstance(comparisons, Comparison):
        return {"": comparisons}
    return comparisons if len(comparisons) > 1 else {"": next(iter(comparisons.values()))}


def _first(comparisons: Comparisons) -> Comparison:
    return next(iter(_each(comparisons).values()))


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return tables[""] if "" in tables else pd.concat(tables, names=["flow"])

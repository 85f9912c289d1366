"""Experiments that show what the thesis computed, where its text says something else or nothing."""

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.surface import with_years
from fmm.evaluation.scores import mape, score
from fmm.fuzzy import paired_test
from fmm.models.base import Model
from fmm.models.forecast import Forecast, FuzzyForecast
from fmm.models.fuzzy_lee_carter.clustering import classes, slope_dissimilarity
from fmm.models.fuzzy_lee_carter.model import FuzzyFit
from fmm.models.scale import repair_zeros, to_scale
from fmm.projection.model import project
from fmm_book.ledger import printed_values
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.inputs import Finland, as_printed, series_name
from fmm_book.papers.thesis.measures import eigenvalues, first_merger, fuzzified

#: The table with the intervals' widths, for each table of errors and coverage.
WIDTH_TABLES = {"5.6": "5.7", "5.10": "5.11", "5.16": "5.17"}


def _printed(table: str, quantity: str) -> float:
    return float(printed_values("thesis", table)[quantity])


def rivals(finland: Finland) -> pd.DataFrame:
    """Each series' MAPE in the window by FMM and its rivals. KSM is a model of mortality."""
    tables = []
    for name, one in finland.components.items():
        methods: dict[str, str | Model] = {"FMM": "thesis", "BMM": "bayes"}
        if name == "mortality":
            methods["KSM"] = "koissi-shapiro"
        elif name in finland.flows:
            methods["Level I alone"] = one.thesis(levels=1)
        errors = one.fit_errors(methods)
        tables.append(errors.set_axis([series_name(one, str(sex)) for sex in errors.index]))
    return pd.concat(tables).rename_axis("series").reset_index()


def estimators(finland: Finland) -> pd.DataFrame:
    """The MAPE of Level I by column sums and by the true SVD, beside the printed one."""
    rows = []
    for one in (finland.mortality, *finland.flows.values()):
        table, label = ("5.4", "FMM") if one is finland.mortality else ("5.14", "FMM Level I")
        errors = one.fit_errors(
            {e: one.thesis(levels=1, estimator=e) for e in ("column-sums", "svd")}
        )
        for sex, row in errors.iterrows():
            name = series_name(one, str(sex))
            rows.append((name, _printed(table, f"{name}, {label}, MAPE"), *row))
    return pd.DataFrame(rows, columns=["series", "printed", "column sums", "true SVD"])


def distances(finland: Finland) -> pd.DataFrame:
    """Under each distance of slopes: where pairs first merge, and the classes at p = 0.2."""
    rows = []
    for one in finland.flows.values():
        for sex, fit in one.fuzzy_fits(one.thesis(levels=1)).items():
            residuals = fit.residuals.values
            matrices = [slope_dissimilarity(residuals, d) for d in ("difference", "reciprocal")]
            counts = [len(classes(matrix, 0.2)) for matrix in matrices]
            rows.append((series_name(one, sex), *map(first_merger, matrices), *counts))
    columns = [
        f"{what}, {distance}"
        for what in ("First merger", "Classes")
        for distance in ("plain", "reciprocal")
    ]
    return pd.DataFrame(rows, columns=["series", *columns])


def empty_cell(finland: Finland) -> pd.DataFrame:
    """Fertility's error and eigenvalue, by what the one cell with no births counts as."""
    one = finland.fertility
    printed = _printed("5.9", "fertility, FMM, MAPE"), _printed("6.1", "fertility, eigenvalue")
    rows = [("Printed", printed[0], np.nan, printed[1])]
    for label, zeros in {"Half a birth": 0.5, "One birth": 1.0}.items():
        fitted, repaired = one.fit(one.thesis(zeros=zeros)).fitted, repair_zeros(one.train, zeros)
        largest = eigenvalues(np.log(repaired.values))[0]
        rows.append((label, mape(repaired, fitted), mape(one.train, fitted), largest))
    return pd.DataFrame(
        rows, columns=["the zero counts as", "MAPE (%)", "MAPE without the cell (%)", "eigenvalue"]
    )


def explained_shares(finland: Finland) -> pd.DataFrame:
    """The share of the first eigenvalue of migration: as printed, of counts, and of logarithms."""
    rows = []
    for one in finland.flows.values():
        for sex, pick in one.sexes.items():
            data, name = one.train.sel(pick), series_name(one, sex)
            shares = [
                (e := eigenvalues(v))[0] / e.sum() for v in (data.values, to_scale(data, "log"))
            ]
            rows.append((name, _printed("6.1", f"{name}, share"), *shares))
    return pd.DataFrame(rows, columns=["series", "printed", "counts", "logarithms"])


def mortality_variants(finland: Finland) -> pd.DataFrame:
    """Ways to forecast mortality in 2000–2014, and two uses of hindsight, beside Table 5.6."""
    one = finland.mortality
    plain = one.thesis(index="M3", solver="none")
    seen = plain.fit(one.observed.sel(year=slice(None, one.test_until)))
    variants = {
        **_by_index_models(one),
        "Drift, Nelder–Mead": one.forecast(one.thesis(index="M3", solver="nelder-mead")),
        "Drift, fuzzification's spreads": one.forecast(plain),
        "Drift, from observed rates": one.forecast(
            one.thesis(index="M3", solver="none", start="observed")
        ),
        "Hindsight: best path of k": _best_path(one),
        "Hindsight: 2000–2014 in the fit": one.by_sex([p.in_sample for p in seen.parts]),  # type: ignore[attr-defined]
    }
    return _beside("5.6", one, variants)


def fertility_variants(finland: Finland) -> pd.DataFrame:
    """Fertility in 2000–2014 by the printed and the computed index models, beside Table 5.10."""
    one = finland.fertility
    table = _beside("5.10", one, _by_index_models(one))
    return table.rename(columns=lambda title: title.removesuffix(", female"))


def migration_variants(finland: Finland) -> pd.DataFrame:
    """Ways to forecast migration from 2011, beside Table 5.16."""
    tables = []
    for name, one in finland.flows.items():
        variants = {
            "Level I, linear trend": one.forecast(one.thesis(levels=1, index="M1")),
            **_by_index_models(one),
        }
        flow = f"{name} to {int(one.test.year[-1])}"
        tables.append(_beside("5.16", one, variants).assign(flow=flow))
    table = pd.concat(tables, ignore_index=True)
    return table[["flow", *table.columns[:-1]]]


def widths(finland: Finland) -> pd.DataFrame:
    """The mean width of mortality's intervals on log rates, by period ahead."""
    one = finland.mortality
    forecasts = {
        "FMM": as_printed(one),
        "BMM": one.forecast("bayes"),
        "Lee–Carter": one.forecast("lee-carter"),
    }
    means = {label: _log_width(forecast).to_series() for label, forecast in forecasts.items()}
    return pd.DataFrame(means).reset_index()


def coverage_and_width(one: Holdout, forecasts: dict[str, Forecast]) -> pd.DataFrame:
    """Each method's scores on the held-out death rates of all ages and both sexes.

    ``relative_width`` is the mean width on log rates, as a multiple of the first method's.
    """
    logs = pd.Series(
        {name: float(_log_width(f).sel(year=one.test.year).mean()) for name, f in forecasts.items()}
    )
    scores = score(forecasts, one.test)[["mape", "coverage"]]
    return scores.assign(relative_width=logs / logs.iloc[0])


def _log_width(forecast: Forecast) -> xr.DataArray:
    lower, upper = forecast.interval()
    return xr.DataArray(np.log(upper / lower)).mean(["sex", "age"])


def statistics_at_the_centre(finland: Finland) -> pd.DataFrame:
    """The paired statistic of Level I at α = 1, for two pairs that it may have compared."""
    rows = []
    for table, one in (("5.3", finland.mortality), ("5.13", finland.flows["emigration"])):
        exact = one.paired_tests(one.thesis(levels=1))
        for sex, fit in one.fuzzy_fits(one.thesis(levels=1, solver="nelder-mead")).items():
            name = series_name(one, sex)
            tests = exact[sex], paired_test(fuzzified(fit), fit.numbers)
            printed = _printed(table, f"{name}, Level I, t_lower, alpha 1")
            rows.append((name, printed, *(test.statistics.t_lower[1] for test in tests)))
    columns = ["series", "printed", "Observed against fitted", "Step 1 against step 2"]
    return pd.DataFrame(rows, columns=columns)


def total_widths(finland: Finland) -> pd.DataFrame:
    """The total's width in Table 5.21, beside 19 times the groups' mean widths, and ours."""
    fuzzy, bayes = (finland.replay(method, survival="thesis") for method in ("thesis", "bayes"))
    rows = []
    for label, table, steps in (("FMM", "5.20", fuzzy), ("BMM", "5.19", bayes)):
        for year, step in ((1995, steps[0]), (2015, steps[-1])):
            printed = _printed("5.21", f"{year}, {label}, upper") - _printed(
                "5.21", f"{year}, {label}, lower"
            )
            groups = sum(_printed(table, f"{year}, {sex}, width") for sex in ("female", "male"))
            rules = ("plain", "weakest" if label == "FMM" else "quantiles")
            ends = (step.sum(rule=rule).sel(year=year).interval() for rule in rules)  # type: ignore[arg-type]
            ours = [float(end.upper - end.lower) for end in ends]
            rows.append((f"{label}, {year}", printed, step.center.sizes["age"] * groups, *ours))
    columns = ["Table 5.21", "19 × mean widths", "Ours, plain sum", "Ours, other rule"]
    return pd.DataFrame(rows, columns=["forecast", *columns])


def survival_rules(finland: Finland) -> pd.DataFrame:
    """The error of the total after one step from 1990, by survival ratios and rates."""
    observed = {name: one.observed for name, one in finland.components.items()}
    counted = finland.populations.observed
    truth = float(counted.sel(year=1995).sum())
    rows = []
    for survival, label in (("life-table", "Life table"), ("thesis", "Equation 4.33")):
        exact = project(counted.sel(year=[1990]), **observed, to=1995, step=5, survival=survival)  # type: ignore[arg-type]
        fitted = finland.populations.forecast("thesis", 1990, 1995, survival=survival)
        rows.append((label, *(float(one.center.sum()) - truth for one in (exact, fitted))))
    return pd.DataFrame(
        rows, columns=["Survival", "With observed rates", "With FMM's fitted rates"]
    )


def since(finland: Finland) -> pd.DataFrame:
    """The totals that the thesis printed for each year, with ours and with what was counted."""
    ours = {method: one.center.sum(["sex", "age"]) for method, one in finland.replayed.items()}
    rows = []
    for year in ours["thesis"].year.values.tolist():
        known = finland.country.has("population", years=(year, year))
        counted = float(finland.country.population(years=(year, year)).sum()) if known else np.nan
        printed = [
            _printed("5.21", f"{year}, {what}")
            for what in ("FMM, lower", "FMM, centre", "FMM, upper", "BMM, centre")
        ]
        rows.append(
            (year, *printed, *(float(one.sel(year=year)) for one in ours.values()), counted)
        )
    columns = ["year", "lower", "FMM", "upper", "BMM", "Our FMM", "Our BMM", "observed"]
    return pd.DataFrame(rows, columns=columns)


def _by_index_models(one: Holdout) -> dict[str, Forecast]:
    return {
        "Printed index models": as_printed(one),
        "Computed index models": one.forecast("thesis"),
    }


def _beside(table: str, one: Holdout, variants: dict[str, Forecast]) -> pd.DataFrame:
    """The printed scores of FMM and then the variants', followed by BMM's, printed and ours."""
    forecasts = {**variants, "Our BMM": one.forecast("bayes")}
    scores = one.scores(forecasts)[["mape", "coverage", "width"]].unstack("sex")
    for label, method in (("The thesis's result", "FMM"), ("The thesis's BMM", "BMM")):
        scores.loc[label] = [
            _printed(
                WIDTH_TABLES[table] if measure == "width" else table,
                f"{series_name(one, sex)}, {method}, {measure.replace('mape', 'MAPE')}",
            )
            for measure, sex in scores.columns
        ]
    titles = [f"{what.capitalize().replace('Mape', 'MAPE')}, {sex}" for what, sex in scores.columns]
    rows = scores.loc[["The thesis's result", *variants, "The thesis's BMM", "Our BMM"]]
    return rows.set_axis(titles, axis=1).rename_axis("variant").reset_index()


def _best_path(one: Holdout) -> Forecast:
    """In each held-out period, the k of the least MAPE. It is a bound, and no forecast."""

    def best(fit: FuzzyFit, outcome: xr.DataArray) -> FuzzyForecast:
        a, b = fit.parameters.a.values[:, None], fit.parameters.b.values[:, None]
        # The least MAPE is at or very near a k that fits some age exactly.
        exact = (np.log(outcome.values) - a) / b
        errors = np.abs(np.exp(a + b * exact[:, None, :]) / outcome.values - 1).mean(axis=1)
        k = np.take_along_axis(exact, errors.argmin(axis=0)[None], axis=0)[0]
        numbers = fit.profile.at(k, np.zeros_like(k))
        return FuzzyForecast.triangular(
            numbers, with_years(fit.data, numbers.center, outcome.year), "log"
        )

    fits = one.fuzzy_fits(one.thesis(solver="none"))
    return one.by_sex([best(fits[sex], one.test.sel(pick)) for sex, pick in one.sexes.items()])

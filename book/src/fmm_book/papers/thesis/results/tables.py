"""The tables and captions that the results chapters share."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from fmm.demography.surface import RATES, last_year
from fmm.evaluation.scores import mae, mape
from fmm.models.base import Fit
from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter
from fmm.projection.result import PopulationForecast
from fmm_book import page
from fmm_book.papers.thesis.holdout import fits_by_sex, paired_test_of


def span(data: xr.DataArray) -> str:
    """The calendar years of a surface, such as ``1940–1999``."""
    first, last = int(data.year[0]), last_year(data)
    return str(first) if first == last else f"{first}–{last}"


def caption_scores(text: str, component: str, name: str) -> None:
    """Caption a table of `fmm.score`, in the units that suit the component."""
    error = {"mae": "Error (persons)"} if component == "net-migration" else {"mape": "MAPE (%)"}
    width = "Mean width" if component in RATES else "Mean width (persons)"
    columns = error | {"coverage": "Coverage (%)", "width": width}
    digits = dict.fromkeys(columns.values(), 1) | {"Mean width": 4}
    if component not in (*RATES, "net-migration"):
        digits[width] = 0
    page.caption(text, name=name, columns=columns, digits=digits)


def paired_tests(fits: Mapping[str, Fit], name: str) -> str:
    """Show the paired fuzzy test of each labelled fit, and return the outcome in words."""
    rows = {}
    for label, fit in fits.items():
        for sex, part in fits_by_sex(fit).items():
            test = paired_test_of(part)
            t = test.statistics
            rows[f"{label}, {sex}"] = *t.loc[0], t.loc[1, "t_lower"], test.critical, test.rejected
    columns = ["Lower, α = 0", "Upper, α = 0", "Both, α = 1", "Critical value", "Rejected"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("series")
    caption = (
        "The paired test of fitted against observed fuzzy numbers. It gives the statistic t for "
        "the lower and upper ends of the cuts, and rejects the fit if one of them exceeds the "
        "critical value in size."
    )
    page.table(table, caption, name=name, digits=3)
    rejected = table.index[table.Rejected]
    if rejected.empty:
        return "The test finds no difference between the fitted and the observed fuzzy numbers."
    return f"The test rejects the fit in the rows {page.listing(f'“{row}”' for row in rejected)}."


def totals(
    forecasts: Mapping[str, PopulationForecast], observed: xr.DataArray, level: float
) -> pd.DataFrame:
    """Each method's total by year: ``lower``, ``center``, ``upper`` and the ``observed`` one."""
    frames = {name: one.total.to_frame(level).set_index("year") for name, one in forecasts.items()}
    counted = observed.sum(["sex", "age"], skipna=False).to_series().rename("observed")
    return pd.concat(frames, names=["method"]).join(counted)


def index_models(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """For each flow and sex, the model of the index and of its spread, and the classes' models."""
    rows = {}
    for flow, fit in fits.items():
        for sex, part in fits_by_sex(fit).items():
            chosen = part.index_choices()
            counts = chosen.model[chosen.index.str.startswith("r")].value_counts()
            rows[f"{flow.replace('-', ' ')}, {sex}"] = {
                "Index k": chosen.model["k"],
                "Its probability": chosen.probability["k"],
                "Spread δ": chosen.model["delta"],
                "Classes": ", ".join(f"{count} × {model}" for model, count in counts.items()),
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")


def errors_by_proportion(train: Mapping[str, xr.DataArray]) -> pd.DataFrame:
    """The error of both levels in the window at each proportion p (Table 5.12).

    It is the MAPE, or for net migration the mean absolute error.
    """
    columns: dict[str, dict[str, float]] = {}
    for flow, counts in train.items():
        error = mae if flow == "net-migration" else mape
        scale = FuzzyLeeCarter.thesis(flow).scale
        for tenths in range(1, 11):
            # The solver sets only the spreads, which the error does not depend on.
            model = FuzzyLeeCarter(levels=2, p=tenths / 10, scale=scale, solver="none")
            for sex, fit in fits_by_sex(model.fit(counts)).items():
                column = columns.setdefault(f"{flow.replace('-', ' ')}, {sex}", {})
                column[f"{model.p:.1f}"] = error(fit.data, fit.fitted)
    return pd.DataFrame(columns).rename_axis("p")

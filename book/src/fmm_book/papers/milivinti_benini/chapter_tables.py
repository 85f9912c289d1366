"""The chapter's tables: stored results beside the paper's, and the test of a reader's series."""

import numpy as np
import pandas as pd
import xarray as xr

from fmm.evaluation.monthly import (
    MonthlyBacktest,
    backtest_specifications,
    default_fit_until,
    score_table,
)
from fmm.models.monthly.design import SPECIFICATIONS
from fmm.models.monthly.model import TrendSeason
from fmm_book import page
from fmm_book.ledger import printed_values
from fmm_book.papers.milivinti_benini.ledger import PAPER


def beside_print(ledger: pd.DataFrame, *tables: str, measure: str = "RMSFE") -> pd.DataFrame:
    """One score of these tables, printed and ours, from the rows of the ledger."""
    rows = ledger[(ledger.paper == PAPER) & ledger.table.isin(tables)]
    labels = rows.quantity.str.extract(r"(?P<case>[^,]+), (?P<model>\w+), (?P<measure>.+)")
    rows = labels.assign(printed=rows.printed, ours=rows.reproduced)[labels.measure == measure]
    return rows.set_index(["case", "model"])[["printed", "ours"]].astype(float)


def by_model(compared: pd.DataFrame) -> pd.DataFrame:
    """The simulations' `beside_print`, with two rows for each series and a column for a model."""
    table = compared.rename_axis(columns="source").stack().unstack("model")[list(SPECIFICATIONS)]
    table = table.rename(index=lambda label: label.removeprefix("simulation "))
    return table.rename_axis(["series", "source"])


def swiss_errors(scores: pd.DataFrame) -> pd.DataFrame:
    """The RMSFE of `backtest_scores` by run and model, beside Tables 3 and 4."""
    ours = scores.set_index(["errors", "run", "model"]).sort_index()
    rows = pd.MultiIndex.from_product([["short", "long"], SPECIFICATIONS], names=["run", "model"])

    def printed(table: str) -> pd.Series:
        values = printed_values(PAPER, table)
        return pd.Series([values[f"{run} run, {model}, RMSFE"] for run, model in rows], rows)

    columns = {
        "Printed": printed("Table 3"),
        "Ours": ours["RMSFE"]["independent"],
        "Our coverage (%)": ours["cover 95"]["independent"],
        "Printed, AR(1)": printed("Table 4"),
        "Ours, a month ahead": ours["RMSFE"]["ar1, one month ahead"],
        "Ours, whole period": ours["RMSFE"]["ar1"],
    }
    return pd.DataFrame(columns, rows)


def scenarios_beside_print(table: pd.DataFrame) -> pd.DataFrame:
    """The median years of `scenario_table`, beside those that section 3.3 prints."""
    ours = table.set_index(["scenario", "trend"])["median year"]
    printed = printed_values(PAPER, "Section 3.3")
    theirs = [printed.get(f"{name}, {trend}, median year", np.nan) for name, trend in ours.index]
    return pd.DataFrame({"Printed": theirs, "Ours": ours})


def compare_models(
    model: TrendSeason, series: xr.DataArray
) -> tuple[str, dict[str, MonthlyBacktest], pd.DataFrame]:
    """The test of ``fmm monthly --compare``: the last month fitted, the backtests, the scores."""
    until = default_fit_until(series)
    found = backtest_specifications(model, series, until)
    return until, found, score_table(found)


def show_scores(scores: pd.DataFrame, caption: str, name: str) -> None:
    """Show scores under plain headings, each with the digits that suit it."""
    headings = {f"cover {level}": f"Coverage of {level} % interval" for level in (95, 90)}
    shown = scores.rename(columns=headings)
    digits = dict.fromkeys(shown, 3) | dict.fromkeys(headings.values(), 0) | {"MAPE": 1}
    page.table(shown, caption, name=name, digits=digits)

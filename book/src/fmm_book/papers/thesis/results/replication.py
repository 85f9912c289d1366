"""The thesis's main numbers beside ours, from the stored ledger, to open the results chapters."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.surface import RATES
from fmm_book import page, studies
from fmm_book.papers.thesis.results.sentences import PEOPLE, relative_width
from fmm_book.papers.thesis.results.tables import span
from fmm_book.windows import THESIS_MIGRATION, THESIS_RATES

#: Each measure's heading, and its name in the ledger.
MEASURES = {
    "fit": ("Error of the fit (%)", "MAPE"),
    "error": ("Error of the forecast (%)", "MAPE"),
    "coverage": ("Coverage (%)", "coverage"),
    "width": ("Mean width", "width"),
    "wider": ("Wider than FMM (%)", "wider than FMM by"),
}
#: The thesis's tables of each subject's fit, of its forecast's scores, and of its widths.
TABLES = {
    "mortality": ("5.5", "5.6", "5.7"),
    "fertility": ("5.9", "5.10", "5.11"),
    "emigration": ("5.14", "5.16", "5.17"),
    "immigration": ("5.14", "5.16", "5.17"),
}
#: The third fit that the thesis prints, with its table.
THIRD_FITS = {"mortality": ("KSM", "5.4"), "emigration": ("FMM Level I", "5.14")}
THIRD_FITS["immigration"] = THIRD_FITS["emigration"]
PUBLISHERS = {"mortality": "Human Mortality Database", "fertility": "Human Fertility Database"}
SEXES = ("female", "male")

Key = tuple[str, str, str]


def introduce(inputs: str) -> None:
    """Open the section on the replication, which rests on these inputs."""
    page.say(
        "## The replication",
        f"We begin with the thesis's own inputs: {' '.join(inputs.split())}. Our FMM uses the time "
        "series models that the thesis names for its indices. The numbers in this section are "
        "stored results, so they are the same whatever data the book is built with.",
    )


def rerun_heading(finland: bool) -> str:
    """Open the section that loads the data at hand. For Finland it follows the replication."""
    if finland:
        return (
            "## The rerun\n\nThe rest of the chapter runs the same methods step by step, on the "
            "data that this book was built with."
        )
    return (
        "## The data\n\nThe thesis studied Finland, and {ref}`the discussion <discussion>` sets "
        "its numbers beside ours. This chapter runs its methods on the country that you chose."
    )


def component(name: str) -> pd.DataFrame:
    """The ledger's rows on a component's fit and forecast, by measure, method and sex."""
    fits, scores, widths = TABLES[name]
    tables = {"fit": fits, "error": scores, "coverage": scores, "width": widths}
    lines = [(what, method, table) for what, table in tables.items() for method in ("FMM", "BMM")]
    if name in THIRD_FITS:
        lines.insert(2, ("fit", *THIRD_FITS[name]))
    series = {"female": name} if name == "fertility" else {s: f"{name}, {s}" for s in SEXES}
    rows = _ledger_rows(
        {
            (what, method, sex): (table, f"{label}, {method}, {MEASURES[what][1]}")
            for what, method, table in lines
            for sex, label in series.items()
        }
    )
    if rows.ours.isna().any():
        rows["ours"] = [
            _on_fewer_years(name, *key) if np.isnan(ours) else ours
            for key, ours in zip(rows.index, rows.ours, strict=True)
        ]
    return rows


def population(year: int) -> pd.DataFrame:
    """The ledger's rows on the age groups of one year's population (Tables 5.19 and 5.20)."""
    return _ledger_rows(
        {
            (what, method, sex): (table, f"{year}, {sex}, {MEASURES[what][1]}")
            for what in ("error", "coverage", "width")
            for method, table in (("FMM", "5.20"), ("BMM", "5.19"))
            for sex in SEXES
        }
    )


def totals(year: int) -> pd.DataFrame:
    """One year's total population in Table 5.21: each method's, printed and ours, and the count."""
    ends = ("lower", "centre", "upper")
    wanted = {(end, m, ""): ("5.21", f"{year}, {m}, {end}") for m in ("FMM", "BMM") for end in ends}
    wanted["centre", "Observed", ""] = "5.21", f"{year}, actual"
    rows = _ledger_rows(wanted).droplevel("sex")
    lines = {
        f"{method}, {label}": rows[column].xs(method, level="method")
        for method in ("FMM", "BMM")
        for column, label in (("printed", "thesis"), ("ours", "ours"))
    }
    lines["Observed"] = rows.printed.xs("Observed", level="method")
    return pd.DataFrame(lines).loc[list(ends)].T.rename_axis(index="Total", columns=None)


def observed_totals(years: Iterable[int]) -> pd.DataFrame:
    """The total population of these years in Table 5.1, printed and ours."""
    rows = _ledger_rows({(str(year), "", ""): ("5.1", f"{year}, total") for year in years})
    table = rows[["printed", "ours"]].droplevel(["method", "sex"]).astype(float)
    return table.set_axis(["Thesis", "Ours"], axis=1).rename_axis("Year")


def priors(flows: Iterable[str]) -> pd.DataFrame:
    """The ledger's rows on BMM's narrowest and widest intervals (Table 5.18)."""
    return _ledger_rows(
        {
            (what, f"{flow}, {end}", sex): ("5.18", f"{flow}, {sex}, {end}, {MEASURES[what][1]}")
            for what in ("width", "wider")
            for flow in flows
            for end in ("narrowest", "widest")
            for sex in SEXES
        }
    )


def means(*tables: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The printed values and ours by measure and method, as means over the sexes and tables."""
    both = pd.concat(tables).groupby(["measure", "method"])[["printed", "ours"]].mean()
    return both.printed, both.ours


def show(rows: pd.DataFrame, caption: str, name: str, label: str = "Method") -> None:
    """Show such rows with the sexes side by side, and the ledger's verdict on each line."""
    lines = {}
    for (measure, method), part in rows.groupby(["measure", "method"], sort=False):
        by_sex = part.droplevel(["measure", "method"])
        line: dict[str, str] = {}
        for sex, row in by_sex.iterrows():
            who = f", {PEOPLE[str(sex)]}" if len(by_sex) > 1 else ""
            digits = len(row.text.partition(".")[2]) + (row.printed < 1)
            line |= {f"Thesis{who}": row.text, f"Ours{who}": f"{row.ours:.{digits}f}"}
        lines[MEASURES[str(measure)][0], method] = line | {"Agrees": _verdict(by_sex.verdict)}
    table = pd.DataFrame(list(lines.values()), pd.MultiIndex.from_tuples(lines))
    note = "“Agrees” means within the tolerance that {ref}`the ledger <ledger>` sets."
    page.table(table.rename_axis(["Measure", label]), f"{caption} {note}", name=name)


def width_and_coverage(*tables: pd.DataFrame) -> str:
    """How FMM's cut compares with BMM's interval, in the thesis and in our replication."""
    printed, ours = means(*tables)
    claimed, found = (relative_width(*one["width"][["FMM", "BMM"]]) for one in (printed, ours))
    return (
        f"In the thesis FMM's cut is {claimed} BMM's interval, and covers "
        f"{printed['coverage', 'FMM']:.0f} % of the outcomes against BMM's "
        f"{printed['coverage', 'BMM']:.0f} %. In our replication it is {found} BMM's interval, and "
        f"covers {ours['coverage', 'FMM']:.0f} % against {ours['coverage', 'BMM']:.0f} %."
    )


def second_level_forecasts() -> str:
    """The error of the forecasts of Finland's two flows, with both levels and with the first."""
    table = studies.stored("thesis")["migration_variants"].set_index("variant")
    errors = table.filter(like="MAPE").mean(axis=1).groupby("variant").mean()
    return (
        f"The forecasts of both levels are off by {errors['Printed index models']:.1f} %, and "
        f"those of Level I alone, with a linear trend, by {errors['Level I, linear trend']:.1f} %."
    )


def why_the_projection_differs(start: int) -> str:
    """How the rerun of Finland's population departs from the replication."""
    return (
        f"**This rerun gives other numbers than the replication above.** It starts in {start}, and "
        "the replication in 2005. It takes the rerun's forecasts from the last three chapters. And "
        "it computes survival from life tables, where the replication follows the thesis's "
        "equation 4.33, which lets too many people survive."
    )


def why_the_rerun_differs(train: xr.DataArray, of: str = "") -> str:
    """How a rerun for Finland departs from the replication: in source, years and index models.

    ``of`` names what the replication models, if the rerun may have had to take something else.
    """
    name, publisher = str(train.name), train.attrs["publisher"]
    own = PUBLISHERS.get(name, "Eurostat")
    years = "{}–{}".format(*(THESIS_RATES if name in RATES else THESIS_MIGRATION))
    reasons = []
    if not name.endswith(of):
        reasons.append(f"It models {name}, where the thesis models {of}.")
    elif name == "net-migration":
        reasons.append("It models net migration, where the thesis models the two flows.")
    elif own not in publisher:
        reasons.append(f"It uses data from {page.escape(publisher)}, and not the thesis's ({own}).")
    if name.endswith(of) and span(train) != years:
        reasons.append(f"It fits {span(train)}, where the thesis fits {years}.")
    reasons.append(
        "It forecasts each index with the model that we find to be the most probable, where the "
        "replication takes the model that the thesis names."
    )
    return f"**This rerun gives other numbers than the replication above.** {' '.join(reasons)}"


def _ledger_rows(wanted: dict[Key, tuple[str, str]]) -> pd.DataFrame:
    """The ledger's row for each table and quantity, under its measure, method and sex."""
    ledger = studies.stored("ledger")["ledger"]
    rows = ledger[ledger.paper == "thesis"].set_index(["table", "quantity"])
    rows = rows.loc[list(wanted.values())]
    numbers = rows[["printed", "reproduced"]].apply(pd.to_numeric, errors="coerce")
    table = numbers.rename(columns={"reproduced": "ours"})
    table = table.assign(text=rows.printed, verdict=rows.verdict)
    return table.set_axis(pd.MultiIndex.from_tuples(wanted, names=["measure", "method", "sex"]))


def _on_fewer_years(flow: str, measure: str, method: str, sex: str) -> float:
    """A score that the ledger leaves open, because our series ends before the thesis's."""
    table = studies.stored("thesis")["migration_variants"]
    rows = table[table.flow.str.startswith(flow)].set_index("variant")
    variant = {"FMM": "Printed index models", "BMM": "Our BMM"}[method]
    return float(rows.loc[variant, f"{'MAPE' if measure == 'error' else 'Coverage'}, {sex}"])


def _verdict(verdicts: pd.Series) -> str:
    if (verdicts == "needs-data").any():
        return "not judged"
    agreeing = verdicts.index[verdicts == "reproduced"]
    if len(agreeing) == len(verdicts):
        return "yes"
    return f"{PEOPLE[agreeing[0]]} only" if len(agreeing) else "no"

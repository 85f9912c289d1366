"""The benchmarks' stored figures, as the performance page shows them."""

import json
from dataclasses import dataclass

import pandas as pd

from fmm._files import resource
from fmm_book import page
from fmm_book.amounts import rounded, with_unit


@dataclass(frozen=True, eq=False)
class Timings:
    """A row for each comparison, and a sentence on where they were measured."""

    rows: pd.DataFrame
    setting: str

    def show(self, section: str, caption: str) -> None:
        """Show one section's comparisons, and folded under them how their answers compare."""
        rows = self.rows[self.rows.section == section].reset_index(drop=True)
        shown = pd.DataFrame([_cells(row) for _, row in rows.iterrows()])
        checked = rows.loc[rows.answers != "", ["work", "beside", "answers"]]
        if section == "budgets":
            shown, checked = shown.drop(columns=["beside", "ratio"]), checked.drop(columns="beside")
        page.table(shown, caption, name=f"performance-{section}")
        if not checked.empty:
            page.table(checked, "What was checked and found.", folded=True)

    def of(self, work: str) -> str:
        """Our figure for one piece of work, with its unit."""
        row = self.rows[self.rows.work == work].iloc[0]
        return with_unit(row.ours, row.unit)

    def verdict(self) -> str:
        """How many targets were met, and which were not."""
        rows = self.rows.dropna(subset="met")
        missed = [_miss(row) for _, row in rows.iterrows() if not row.met]
        text = f"Of the {len(rows)} targets, fmm meets {len(rows) - len(missed)}."
        return "\n".join([f"{text} These are missed:\n", *missed]) if missed else text


def stored() -> Timings:
    """What ``make bench`` last wrote."""
    report = json.loads(resource("book", "reference", "benchmarks.json").read_text("utf-8"))
    rows = pd.DataFrame([row for part in report["benchmarks"].values() for row in part])
    runs = pd.DataFrame(report["runs"].values())
    dates, python, machine = (page.listing(runs[x].unique()) for x in ("date", "python", "machine"))
    setting = f"Measured on {dates} with Python {python} on {machine}."
    return Timings(rows, setting)


def _cells(row: pd.Series) -> dict[str, page.Markup]:
    cells = {
        "work": page.escape(row.work),
        "ours": with_unit(row.ours, row.unit),
        "beside": f"{page.escape(row.beside)}: {with_unit(row.theirs, row.unit)}",
        "ratio": rounded(row.ratio),
        "target": f"{page.escape(row.target)}: {'met' if row.met else '**missed**'}",
    }
    if pd.isna(row.ratio):
        cells |= {"ratio": "–", "target": "not comparable"}
    return {title: page.Markup(text) for title, text in cells.items()}


def _miss(row: pd.Series) -> str:
    """A missed target as an item of a list. Beside a peer, the answers may be what missed it."""
    figure = f"a ratio of {rounded(row.ratio)}"
    if row.section == "budgets":
        figure = with_unit(row.ours, row.unit)
    answers = f" {page.escape(row.answers)}" if row.section == "peers" else ""
    return (
        f"- {page.escape(row.work)}: {figure}, for a target of {page.escape(row.target)}.{answers}"
    )

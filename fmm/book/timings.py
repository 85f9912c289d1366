"""The benchmarks' stored figures, as the performance page shows them."""

import json
from dataclasses import dataclass

import pandas as pd

from fmm._files import resource
from fmm.book import page


@dataclass(frozen=True, eq=False)
class Timings:
    """A row for each comparison, and a sentence on where they were measured."""

    rows: pd.DataFrame
    setting: str

    def show(self, section: str, caption: str) -> None:
        """Show one section's comparisons, and folded under them how their answers compare."""
        rows = self.rows[self.rows.section == section].reset_index(drop=True)
        shown = pd.DataFrame({"work": rows.work, "ours": _amounts(rows.ours, rows.unit)})
        if section != "budgets":
            shown["beside"] = rows.beside + ": " + _amounts(rows.theirs, rows.unit)
            shown["ratio"] = rows.ratio
        shown["target"] = rows.target + rows.met.map({True: ": met", False: ": missed"})
        page.table(shown, caption, name=f"performance-{section}", digits=1)
        if (checked := rows[rows.answers != ""]).size:
            page.table(
                checked[["work", "beside", "answers"]], "What was checked and found", folded=True
            )

    def verdict(self) -> str:
        """How many targets were met, and which were not."""
        missed = self.rows[~self.rows.met]
        text = f"{self.rows.met.sum()} of the {len(self.rows)} targets are met."
        lines = (
            f"- {page.escape(f'{r.work} ({r.target}). {r.answers}')}" for r in missed.itertuples()
        )
        return "\n".join([f"{text} These are missed:\n", *lines]) if missed.size else text


def stored() -> Timings:
    """What ``make bench`` last wrote."""
    report = json.loads(resource("book", "reference", "benchmarks.json").read_text("utf-8"))
    rows = pd.DataFrame([row for part in report["benchmarks"].values() for row in part])
    setting = f"Measured on {report['date']} with Python {report['python']} on {report['machine']}."
    return Timings(rows, setting)


def _amounts(values: pd.Series, units: pd.Series) -> pd.Series:
    return (
        values.map(lambda value: f"{value:,.0f}" if value >= 100 else f"{value:.3g}") + " " + units
    )

"""The ledger, as the book shows it."""

import pandas as pd

from fmm_book import ledger, page
from fmm_book.counterparts import ledger_label, table_subjects
from fmm_book.papers.thesis.ledger import by_subject


def thesis_tables(rows: pd.DataFrame) -> pd.DataFrame:
    """The count of each verdict in each table of the thesis."""
    return ledger.counts(rows[rows.paper == "thesis"], "table").rename(_title)


def verdict(rows: pd.DataFrame) -> str:
    """The overall result in a few sentences."""
    subjects = by_subject(rows)

    def tally(counts: pd.DataFrame) -> str:
        return f"{counts.reproduced.sum():,} of {counts[['reproduced', 'differs']].sum().sum():,}"

    groups = (
        ["Observed population", "Worked examples"],
        ["Errors in the window"],
        ["Component forecasts", "Population forecasts"],
    )
    inputs, fits, forecasts = (tally(subjects.loc[names]) for names in groups)
    rest = tally(subjects.drop([name for names in groups for name in names]))
    lacking = (rows.verdict == "needs-data").sum()
    return (
        f"**The replication is partial.** We reproduce {inputs} numbers in the thesis's data and "
        f"worked examples and {fits} in its fits, but only {rest} in its tests and choices of "
        f"model, and {forecasts} in its forecasts. In the four companion papers we reproduce "
        f"{tally(ledger.counts(rows[rows.paper != 'thesis']))}."
        + (f" Another {lacking} numbers need data that were not at hand." if lacking else "")
    )


def show_paper(rows: pd.DataFrame, paper: str) -> None:
    """Show a paper's tolerances, and its tables folded."""
    page.say(f"## {ledger.PAPERS[paper]}")
    kinds = {kind: (_allowance(one), one.reason) for kind, one in ledger.tolerances(paper).items()}
    table = pd.DataFrame.from_dict(kinds, orient="index", columns=["tolerance", "reason"])
    page.table(table.rename_axis("kind"), "Tolerances by kind of quantity.", folded=True)
    for name in rows.table[rows.paper == paper].unique():
        show_table(rows, paper, name, ledger_label(paper, name))


def show_table(rows: pd.DataFrame, paper: str, table: str, name: str | None = None) -> None:
    """Show one printed table folded. Each note stands once, under a number."""
    part = rows[(rows.paper == paper) & (rows.table == table)].reset_index(drop=True)
    notes = {note: number for number, note in enumerate(filter(None, part.note.unique()), 1)}
    shown = part[["quantity", "printed", "reproduced", "verdict"]].rename(
        columns={"reproduced": "ours"}
    )
    if notes:
        shown["note"] = part.note.map(notes).astype("Int64")
    words = {"reproduced": "reproduced", "differs": "different", "needs-data": "without data"}
    found = part.verdict.value_counts()
    tally = ", ".join(f"{found[key]} {word}" for key, word in words.items() if key in found)
    footer = "\n".join(f"{number}. {_with_code(note)}" for note, number in notes.items())
    subject = table_subjects().get(table) if paper == "thesis" else None
    title = f"{_title(table)}. {subject}" if subject else _title(table)
    page.table(shown, f"{page.escape(title)} ({tally})", name=name, folded=True, footer=footer)


def _title(table: str) -> str:
    return f"Table {table}" if table[0].isdigit() else table.replace("Text", "In the text")


def _with_code(note: str) -> str:
    """A note as text, but for the commands in it."""
    return page.escape(note).replace("\\`", "`")


def _allowance(tolerance: ledger.Tolerance) -> str:
    parts = [f"{tolerance.absolute:g}"] * bool(tolerance.absolute)
    parts += [f"{100 * tolerance.relative:g} %"] * bool(tolerance.relative)
    return " + ".join(parts) or "rounding only"

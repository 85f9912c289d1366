"""The ledger, as the book shows it."""

import html
from itertools import product

import pandas as pd

from fmm_book import ledger, page
from fmm_book.counterparts import ledger_label, table_subjects
from fmm_book.papers.thesis.ledger import by_subject


def thesis_tables(rows: pd.DataFrame) -> pd.DataFrame:
    """The count of each verdict in each table of the thesis."""
    return ledger.counts(rows[rows.paper == "thesis"], "table").rename(_title)


def by_group(rows: pd.DataFrame) -> pd.DataFrame:
    """Each paper's verdicts, with its results apart from data, statistics and convergence."""
    tally = ledger.counts(ledger.with_kinds(rows), ["paper", "group"])
    order = product(ledger.PAPERS, ["results", *ledger.SET_APART])
    return tally.loc[[key for key in order if key in tally.index]].rename(ledger.PAPERS)


def verdict(rows: pd.DataFrame) -> str:
    """The overall result in a few sentences."""
    kinds = ledger.with_kinds(rows)
    subjects = by_subject(rows[kinds.group != "test statistics"])
    statistics = kinds[(kinds.paper == "thesis") & (kinds.group == "test statistics")]

    def tally(counts: pd.DataFrame) -> str:
        return f"{counts.reproduced.sum():,} of {counts[['reproduced', 'differs']].sum().sum():,}"

    def of_thesis(*names: str) -> str:
        return tally(subjects.loc[list(names)])

    companions = kinds[(kinds.paper != "thesis") & (kinds.group == "results")]
    lacking = (rows.verdict == "needs-data").sum()
    return (
        "**The replication is partial.** Of the numbers that the thesis prints, we reproduce "
        f"{of_thesis('Worked examples')} in its worked examples and "
        f"{of_thesis('Errors in the window')} in its fits to the past, but only "
        f"{of_thesis('Component forecasts', 'Population forecasts')} in its forecasts. Of its "
        f"other results we reproduce "
        f"{of_thesis('Choice of index models', 'Numbers in the text', 'Paired tests')}. Of its "
        f"test statistics, {tally(ledger.counts(statistics))} have the same sign and lead to the "
        "same decision as ours. In the four companion papers we reproduce "
        f"{tally(ledger.counts(companions))} results."
        + (f" Another {lacking} numbers need data that we lack." * bool(lacking))
    )


def show_filters(rows: pd.DataFrame) -> None:
    """Show the search box and the menus that ``_static/ledger.js`` applies to the tables."""
    kinds = ledger.with_kinds(rows)
    menus = {"Verdict": ledger.VERDICTS, "Kind": sorted(kinds.kind.unique(), key=str.lower)}
    controls = ['<label>Search <input type="search" name="text"></label>']
    for label, choices in menus.items():
        options = "".join(f"<option>{html.escape(choice)}</option>" for choice in choices)
        menu = f'<select name="{label.lower()}"><option value="">all</option>{options}</select>'
        controls.append(f"<label>{label} {menu}</label>")
    form = f'<form class="fmm-ledger" hidden>{"".join(controls)}<p role="status"></p></form>'
    page.raw_html(form)
    # A spreadsheet must read "-0.06" as a number, and `page.download` guards text with a sign.
    for column in ("printed", "reproduced"):
        numbers = pd.to_numeric(kinds[column], errors="coerce").astype(object)
        kinds[column] = numbers.where(kinds[column].str.startswith("-"), kinds[column])
    page.download(kinds, "ledger", "Download the whole ledger as CSV")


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
    part = ledger.with_kinds(rows[(rows.paper == paper) & (rows.table == table)])
    notes = {note: number for number, note in enumerate(filter(None, part.note.unique()), 1)}
    shown = part[["quantity", "kind", "printed", "reproduced", "tolerance", "verdict"]]
    shown = shown.rename(columns={"reproduced": "ours"}).assign(
        tolerance=list(map(_tolerance, part.tolerance, part.kind))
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


def _tolerance(allowed: float, kind: str) -> str:
    if kind == "statistic":
        return "sign, decision"
    return page.rounded(allowed) if allowed else "same"


def _allowance(tolerance: ledger.Tolerance) -> str:
    parts = [f"{tolerance.absolute:g}"] * bool(tolerance.absolute)
    parts += [f"{100 * tolerance.relative:g} %"] * bool(tolerance.relative)
    return " + ".join(parts) or "none beyond rounding"

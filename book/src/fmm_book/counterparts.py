"""The tables that lead from the thesis's numbered items to their counterparts here."""

import re
from importlib import import_module

import pandas as pd

from fmm._files import resource
from fmm_book.markdown import Markup

#: The chapter that teaches each file of book/equations.
CHAPTERS = {
    "mortality": "mortality-models",
    "fertility": "fertility-models",
    "migration": "migration-models",
    "bayes": "bayesian-migration",
    "projection": "projection",
}


def equations() -> pd.DataFrame:
    """Each equation of the thesis's chapter 2, with the code for it. A name that is gone fails."""
    rows = []
    for file, chapter in CHAPTERS.items():
        table = pd.read_csv(resource("book", "equations", f"{file}.csv"), dtype=str)
        for equation, name, function in table.itertuples(index=False):
            _resolve(function)
            link, code = f"{{ref}}`{name} <{chapter}>`", f"`{function.removeprefix('fmm.')}`"
            rows.append((equation, Markup(link), Markup(code)))
    return pd.DataFrame(rows, columns=["equation", "model", "code"])


def counterparts(kind: str) -> pd.DataFrame:
    """The thesis's items of a kind, ``table`` or ``figure``, with links to their counterparts."""
    table = _items(kind)
    links = [
        Markup(", ".join(f"{{numref}}`{label}`" for label in row.split())) for row in table.labels
    ]
    shown = pd.DataFrame({kind: table.number, "subject": table.subject, "here": links})
    if kind == "table":
        shown["ledger"] = [
            Markup(f"{{ref}}`rows <tab-{ledger_label('thesis', n)}>`") for n in table.number
        ]
    return shown


def table_subjects() -> dict[str, str]:
    """What each of the thesis's tables is about, by its number."""
    table = _items("table")
    return dict(zip(table.number, table.subject, strict=True))


def ledger_label(paper: str, table: str) -> str:
    """The name of a printed table's rows on the ledger's page."""
    return "-".join(["ledger", paper, *re.findall(r"[a-z0-9]+", table.lower())])


def _items(kind: str) -> pd.DataFrame:
    table = pd.read_csv(resource("book", "equations", "counterparts.csv"), dtype=str)
    return table[table.kind == kind].reset_index(drop=True)


def _resolve(path: str) -> object:
    home, _, name = path.rpartition(".")
    try:
        return import_module(path)
    except ModuleNotFoundError:
        return getattr(_resolve(home), name)

"""Backtests' scores as the book's league tables."""

from collections.abc import Sequence

import pandas as pd

from fmm.plot import style
from fmm_book import page
from fmm_book.papers.skill.figures import TITLES

#: FMM with one change at a time. They stay out of the leagues of rivals.
VARIANTS = {
    "level-1": "FMM, Level I only",
    "level-2": "FMM, with Level II",
    "observed-start": "FMM, from observed rates",
    "trend-only": "FMM, with the calibrated trend",
    "own-pace-only": "The calibrated method, own pace only",
}
_LITERATURE = {
    "apc": "Age–period–cohort",
    "booth-maindonald-smith": "Booth–Maindonald–Smith",
    "cbd": "Cairns–Blake–Dowd",
    "de-jong-tickle": "De Jong–Tickle",
    "hyndman-ullah": "Hyndman–Ullah",
    "hyndman-ullah-weighted": "Hyndman–Ullah, weighted",
    "lee-miller": "Lee–Miller",
    "li-lee": "Li–Lee",
    "m7": "Cairns–Blake–Dowd, M7",
    "plat": "Plat",
    "poisson-lee-carter": "Poisson Lee–Carter",
    "renshaw-haberman-2": "Renshaw–Haberman, simplified",
}
_TITLES = TITLES | {
    "interval_score": "Interval score",
    "width": "Width",
    "error": "Error by age (%)",
    "total_error": "Error of total (%)",
    "total_coverage": "Totals covered (%)",
    "countries": "Countries",
    "wins": "Beats the UN in",
    "mape_ratio": "MAPE / naive",
    "interval_score_ratio": "Interval score / naive",
}
_DIGITS = {"mape": 1, "coverage": 1, "total_coverage": 1, "wins": 0}
_USUAL = ("mape", "coverage", "width", "interval_score")


def label(method: str) -> str:
    """What a league table calls a method."""
    return (VARIANTS | _LITERATURE).get(method, style.label(method))


def table(
    scores: pd.DataFrame, columns: Sequence[str] = _USUAL, by: Sequence[str] = ("method",)
) -> pd.DataFrame:
    """Scores under the book's names for methods and measures, with the rows labelled ``by``."""
    shown = scores.assign(method=scores["method"].map(label))[[*by, *columns]]
    for key in by:
        shown[key] = shown[key].str[0].str.upper() + shown[key].str[1:]
    return shown.rename(columns=_TITLES).rename(columns={key: key.capitalize() for key in by})


def show(
    scores: pd.DataFrame,
    caption: str,
    name: str,
    columns: Sequence[str] = _USUAL,
    by: Sequence[str] = ("method",),
) -> None:
    """Show that table, labelled ``tab-skill-NAME``."""
    digits = {_TITLES[column]: places for column, places in _DIGITS.items()}
    page.table(table(scores, columns, by), caption, name=f"skill-{name}", digits=digits)


def show_rivals(scores: pd.DataFrame, subjects: dict[str, str]) -> None:
    """Show the league of each test in ``subjects``, and say who leads them."""
    leaders = {}
    for test, subject in subjects.items():
        rows = scores[(scores.test == test) & ~scores.method.isin(VARIANTS)]
        failed = f" {rows.failed.sum()} fits failed, and are left out." * rows.failed.any().item()
        show(rows, f"{subject}, {rows.countries.max()} countries.{failed}", test.replace(" ", "-"))
        leaders[test] = [label(rows.method[rows[by].idxmin()]) for by in ("mape", "interval_score")]
    only, *others = {method for pair in leaders.values() for method in pair}
    lines = (
        f"- For {test}, *{centre}* has the least MAPE, and *{interval}* the best interval score."
        for test, (centre, interval) in leaders.items()
    )
    page.say(
        "\n".join(lines)
        if others
        else f"{only} has the least MAPE and the best interval score in each of these tables."
    )

"""Backtests' scores as the book's tables."""

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from fmm.models.fuzzy_lee_carter.calibration import PRESETS
from fmm.plot import style
from fmm_book import page
from fmm_book.papers.skill.figures import TITLES

#: FMM with one change at a time. They stay out of the rankings of rivals.
VARIANTS = {
    "level-1": "FMM, Level I only",
    "level-2": "FMM, with Level II",
    "observed-start": "FMM, from observed rates",
    "trend-only": "FMM, with the calibrated trend",
    "own-decline-only": "Calibrated, with the country's own decline alone",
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
    """What a ranking calls a method."""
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
    """Show the ranking of each test in ``subjects``, and say who leads it."""
    for test, subject in subjects.items():
        rows = scores[(scores.test == test) & ~scores.method.isin(VARIANTS)]
        failed = f" {rows.failed.sum()} fits failed, and are left out." * rows.failed.any().item()
        centre, interval = (
            label(rows.method[rows[x].idxmin()]) for x in ("mape", "interval_score")
        )
        lead = f"*{centre}* has the smallest error, and *{interval}* the best interval score."
        if centre == interval:
            lead = f"*{centre}* has both the smallest error and the best interval score."
        page.say(f"**{subject}.** {lead}")
        show(rows, f"{subject}, {rows.countries.max()} countries.{failed}", test.replace(" ", "-"))


def beside_the_un(scores: pd.DataFrame) -> pd.DataFrame:
    """The pooled method's scores beside the UN's, a row for each indicator and revision."""
    rows = scores.assign(indicator=scores["indicator"].str.capitalize())
    rows = (
        rows.astype({"revision": str}).set_index(["method", "indicator", "revision"]).sort_index()
    )
    ours, un = rows.loc["pooled"], rows.loc["un"]
    columns = {
        "Error / UN's": ours["error_ratio"],
        "Width / UN's": ours["width"] / un["width"],
        "Coverage (%)": ours["coverage"],
        "UN's coverage (%)": un["coverage"],
        "Interval score / UN's": ours["interval_score_ratio"],
    }
    return pd.DataFrame(columns).rename_axis(["Indicator", "Revision"])


def calibrated_constants() -> pd.DataFrame:
    """The constants of the calibrated method, as the code has them."""
    rows = [
        (component, part, ", ".join(f"{name} = {value}" for name, value in asdict(rule).items()))
        for component, rules in PRESETS.items()
        for part, rule in zip(("trend", "spreads"), rules, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Component", "Part", "Constants"])

"""What ``fmm forecast`` says of its start, and the table that it ends with."""

from datetime import date
from typing import Any

import pandas as pd

from fmm.data.country import Country
from fmm.data.latest import CONTINUED
from fmm.errors import issue_note
from fmm.io.countries import is_known
from fmm.projection.indicators import TITLES

#: A base population that is more years old than this gets a note.
OLDEST_BASE = 3
_FORMATS = {
    "life-expectancy": "{:.1f}",
    "total-fertility": "{:.2f}",
    "median-age": "{:.1f}",
    "share-65": "{:.1%}",
    "old-age-dependency": "{:.2f}",
}


def warn_if_old(base_year: int, country: Country, fit_until: int | None) -> None:
    """Say so if the base population is old, counting up to today or to the end of the window."""
    today = date.today().year
    now = today if fit_until is None else min(fit_until, today)
    if now - base_year <= OLDEST_BASE:
        return
    age = f"{now - base_year} years {'old' if now == today else f'before {now}'}"
    advice = "Give a newer one with --data."
    if is_known(country.code):
        advice = f"For a newer one run `fmm data fetch {country.code}`, or give it with --data."
    issue_note(f"The base population is that of {base_year}, {age}. {advice}")


def describe_sources(provenance: dict[str, dict[str, Any]]) -> str:
    """The base year, and the publisher and the years of each series. The manifest has more."""
    lines = []
    if base := provenance.get("population"):
        day = "mid-" if base["date"] == "mid-year" else "1 January "
        lines.append(f"The forecast starts from the population of {day}{base['year']}.")
    for facts in provenance.values():
        opening, *notes = facts["source"].rstrip(".").split(". ")
        continued = [note for note in notes if CONTINUED in note]
        lines.append(". ".join([opening, *continued]) + ".")
    return "\n  ".join(lines)


def closing_table(forecast: pd.DataFrame, history: pd.DataFrame, band: str) -> str:
    """Each indicator as last observed, and in the last year of the forecast."""
    latest = {(row.indicator, row.sex): row for row in history.itertuples()}
    last = forecast.drop_duplicates(["indicator", "sex"], keep="last")
    rows = [("", "Latest", "", "Forecast", "", band)]
    for row in last.itertuples():
        name = TITLES[row.indicator]
        if row.indicator == "life-expectancy":
            name += {"female": ", women", "male": ", men"}.get(row.sex, "")
        values = row.lower, row.center, row.upper
        lower, center, upper = (_number(row.indicator, value) for value in values)
        observed = "", ""
        if seen := latest.get((row.indicator, row.sex)):
            end = f"–{(seen.year + seen.years - 1) % 100:02.0f}" if seen.years > 1 else ""
            observed = _number(row.indicator, seen.value), f"({seen.year}{end})"
        rows.append((name, *observed, center, f"({row.year})", f"{lower} to {upper}"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    line = "{:<{}}  {:>{}} {:<{}}  {:>{}} {:<{}}  {:<{}}"
    cells = ([part for pair in zip(row, widths, strict=True) for part in pair] for row in rows)
    return "\n".join(line.format(*row).rstrip() for row in cells)


def _number(indicator: str, value: float) -> str:
    """An indicator's value. People are rounded to three significant digits."""
    if indicator in _FORMATS:
        return _FORMATS[indicator].format(value).replace("%", " %")
    return f"{round(float(f'{value:.3g}')):,}"

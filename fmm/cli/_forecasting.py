"""The work behind ``fmm forecast``: one country into one folder, and many in a process pool."""

import re
import warnings
from concurrent.futures import as_completed
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import typer

from fmm._files import atomic_folder, write_csv
from fmm._options import require_choice
from fmm._reporting import Report, capture_warnings, reissue_warnings, silent
from fmm._tuning import tune
from fmm.cli.output import write_manifest
from fmm.data.country import Country, countries_named, load
from fmm.data.folders import Data
from fmm.data.latest import CONTINUED
from fmm.demography.surface import COMPONENTS, RATES
from fmm.errors import FmmError, InputError, RepairWarning, issue_note
from fmm.io.countries import is_known
from fmm.models.forecast import Forecast
from fmm.models.methods import model_for
from fmm.projection.countries import forecast_component, forecast_population
from fmm.projection.indicators import TITLES, band_name, observed_indicators, with_total
from fmm.projection.result import PopulationForecast
from fmm.projection.scenarios import Scenario

LEVEL = 0.95
COLUMNS = ["country", "year", "sex", "age", "width", "lower", "center", "upper"]
#: A base population that is more years old than this gets a note.
OLDEST_BASE = 3
_FORMATS = {
    "life-expectancy": "{:.1f}",
    "total-fertility": "{:.2f}",
    "median-age": "{:.1f}",
    "share-65": "{:.1%}",
    "old-age-dependency": "{:.2f}",
}


@dataclass(frozen=True, kw_only=True)
class Job:
    """The command's options, apart from where its input and its output lie."""

    component: str
    method: str
    to: int
    step: int | None
    fit_from: int | None
    fit_until: int | None
    migration: str
    scenario: Scenario | None
    draws: int | None
    seed: int
    figures: bool

    def __post_init__(self) -> None:
        require_choice("--component", self.component, ("population", *COMPONENTS))
        require_choice("--step", 1 if self.step is None else self.step, (1, 5))
        require_choice("--migration", self.migration, ("auto", "gross", "net", "none"))
        for name in RATES if self.component == "population" else [self.component]:
            model_for(self.method, name)
        if self.component != "population" and (self.migration != "auto" or self.draws):
            raise InputError(f"--migration and --draws are for a population, not {self.component}.")

    def run(self, country: Country, out: Path, report: Report = silent, brief: bool = False) -> str:
        """Write one country's forecast into ``out``, and return its summary.

        A ``brief`` run has neither the overview figure nor the summary's table, which both need
        the country's history.
        """
        with atomic_folder(out) as draft:
            with capture_warnings() as caught:
                result = self._forecast(country, report)
                if isinstance(result, PopulationForecast):
                    warn_if_old(int(result.base.year[0]), country, self.fit_until)
                    facts, outcome = self._write_population(result, country, draft)
                else:
                    _write_cells(result, country, draft / f"{self.component}.csv")
                    facts = {"provenance": {self.component: _provenance(result)}}
                    outcome = repr(result).strip("<>").partition(" of ")[2]
                summary = [f"{country.name}: {outcome}. Written to {out}."]
                summary.append(describe_sources(facts["provenance"]))
                table = with_total(result, LEVEL)
                indicators = table[table["indicator"] != "population"]
                _write_table(indicators, country, draft / "indicators.csv", digits=7)
                if not (brief or table.empty):
                    summary += [
                        "",
                        self._summarise(table, country, band_name(result, LEVEL), draft),
                    ]
            write_manifest(
                draft,
                asdict(self),
                country.inputs,
                country={"code": country.code, "name": country.name},
                seed=self.seed,
                level=LEVEL,
                **facts,
                notes=reissue_warnings(caught),
            )
        return "\n".join(summary)

    def _forecast(self, country: Country, report: Report) -> PopulationForecast | Forecast:
        shared = ("to", "method", "step", "fit_from", "fit_until", "scenario", "seed")
        options: dict[str, Any] = {name: getattr(self, name) for name in shared}
        if self.component == "population":
            options |= {"migration": self.migration, "draws": self.draws, "report": report}
            return forecast_population(country, **options)
        report(0, 1, self.component)
        forecast = forecast_component(country, self.component, **options)
        report(1, 1, self.component)
        return forecast

    def _write_population(
        self, result: PopulationForecast, country: Country, draft: Path
    ) -> tuple[dict[str, Any], str]:
        """Write the tables and figures. Return the manifest's facts and the outcome in words."""
        _write_cells(result.population, country, draft / "population.csv")
        total = result.total.to_frame(LEVEL)
        _write_table(total, country, draft / "total.csv")
        _write_table(result.accounts.reset_index(), country, draft / "accounts.csv", digits=15)
        if self.figures:
            from fmm.cli._figures import draw_population

            draw_population(result, country, self.method, draft)
        base = result.base
        start = {"year": int(base.year[0]), "date": base.attrs["date"]}
        provenance = {"population": start | {"source": base.attrs["source"]}}
        provenance |= {name: _provenance(part) for name, part in result.components.items()}
        paths = result.paths.draws.sizes["draw"] if result.paths else None
        year, lower, center, upper = total.iloc[-1]
        outcome = f"{center:,.0f} in {year:.0f} ({lower:,.0f} to {upper:,.0f})"
        return {"step": result.step, "paths": paths, "provenance": provenance}, outcome

    def _summarise(self, table: pd.DataFrame, country: Country, band: str, draft: Path) -> str:
        """Draw the overview figure, and return the closing table."""
        known = country if self.fit_until is None else country.until(self.fit_until)
        history = observed_indicators(known)
        if self.figures:
            from fmm.cli._figures import save_png
            from fmm.plot.population import draw_overview

            save_png(draw_overview(table, history, country.name, band), draft / "overview.png")
        return closing_table(table, history, band)


def run_many(
    job: Job, labels: list[str], data: Data, out: Path, workers: int | None, report: Report
) -> str:
    """Forecast each country into a folder of its own. One that fails stops no other."""
    tasks = _countries_by_folder(labels, data, job.component)
    is_new, brief = not out.exists(), "all" in map(str.lower, labels)
    failures = {}
    from fmm._processes import cores, process_pool  # loads SciPy, which one country may not need

    with process_pool(min(workers or cores(), len(tasks)), tune) as pool:
        try:
            futures = {
                pool.submit(_run_in_worker, job, country, data, out / folder, brief): folder
                for folder, country in tasks.items()
            }
            for done, future in enumerate(as_completed(futures), start=1):
                if (error := future.exception()) is not None:
                    expected = isinstance(error, FmmError | OSError)
                    failures[futures[future]] = str(error) if expected else repr(error)
                report(done, len(tasks), futures[future])
        finally:
            pool.shutdown(cancel_futures=True)
    for folder, message in sorted(failures.items()):
        typer.echo(f"failed: {folder}: {message}", err=True)
    written = f"{len(tasks) - len(failures)} of {len(tasks)} countries were written to {out}"
    if failures:
        if is_new:
            with suppress(OSError):
                out.rmdir()
        raise InputError(f"Only {written}.")
    return f"{written}. Each manifest.json has that country's notes."


def _countries_by_folder(labels: list[str], data: Data, component: str) -> dict[str, Country | str]:
    """Each country, loaded or by its label, under a name that is safe for a folder."""
    tasks: dict[str, Country | str] = {}
    for code, country in sorted(countries_named(labels, data, component).items()):
        folder = re.sub(r"[^\w-]+", "_", code)
        while folder.lower() in map(str.lower, tasks):
            folder += "_"
        tasks[folder] = country
    return tasks


def _run_in_worker(job: Job, country: Country | str, data: Data, out: Path, brief: bool) -> None:
    with warnings.catch_warnings(action="ignore", category=RepairWarning):
        job.run(load(country, data) if isinstance(country, str) else country, out, brief=brief)


def _write_table(table: pd.DataFrame, country: Country, path: Path, digits: int = 10) -> None:
    table = table.copy(deep=False)
    table.insert(0, "country", country.code)
    write_csv(table, path, digits)


def _write_cells(forecast: Forecast, country: Country, path: Path) -> None:
    frame = forecast.to_frame(LEVEL).assign(country=country.code)
    write_csv((frame if "sex" in frame else frame.assign(sex="female"))[COLUMNS], path)


def _provenance(forecast: Forecast) -> dict[str, Any]:
    center = forecast.center
    facts = {key: center.attrs[key] for key in ("source", "basis") if key in center.attrs}
    return facts | {"first_year": int(center.year[0]), "period": int(center.year_width[0])}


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

"""The explorer page's content: the stored forecasts, joined to the UN's embedded series."""

import html
import json
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from fmm._files import resource
from fmm.data.embedded import embedded_series
from fmm.data.series import ALL_SEXES
from fmm.demography.surface import SEXES
from fmm.io.countries import iso3, resolve
from fmm_book.papers.skill.studies.explorer import ENDS, LEVELS
from fmm_book.studies import Results

_PAGE = """<div class="fmm-explorer">
<noscript><p>The explorer needs JavaScript.</p></noscript>
<div class="controls">
<label>Country <select autocomplete="off">{options}</select></label>
<label><span>Year <b data-part="year"></b></span><input type="range" autocomplete="off"></label>
</div>
<p data-part="status" aria-live="polite"></p>
<ul class="key">
<li><i class="observed"></i>Observed (UN estimate)</li>
<li><i class="forecast"></i>Forecast</li>
<li><i class="whisker"></i>Its 95 % interval by age</li>
<li><i class="un"></i>UN projection</li>
</ul>
<p class="heading">By age and sex <span data-part="pyramid-note"></span></p>
<svg data-part="pyramid" role="img"></svg>
<p class="heading">Total <span>with 50, 80 and 95 % bands</span></p>
<svg data-part="total" role="img"></svg>
<p class="heading">Indicators <span>with 95 % bands</span></p>
<div data-part="indicators"></div>
<p>Download this country's forecast as CSV: <a data-part="indicators-file">the total and the
indicators</a>, or <a data-part="population-file">the population by age and sex</a>.</p>
<details><summary>The totals as a table</summary><table data-part="table"></table></details>
<script type="application/json">{data}</script>
</div>"""


@dataclass(frozen=True)
class Explorer:
    """Every country's numbers, as ``book/_static/explorer.js`` reads them: people in thousands."""

    countries: dict[str, dict[str, Any]]

    @classmethod
    def of(cls, study: Results) -> "Explorer":
        """From the results of the study ``explorer``."""
        totals, pyramids, indicators, history = (
            dict(iter(study[name].groupby("country")))
            for name in ("totals", "pyramids", "indicators", "history")
        )
        found: dict[str, dict[str, Any]] = {
            code: _country(code, totals[code], pyramids[code])
            | {"indicators": _indicators(indicators[code], history[code])}
            for code in totals
        }
        # Decomposed, an accented letter sorts with its plain one.
        order = sorted(found, key=lambda code: unicodedata.normalize("NFD", found[code]["name"]))
        return cls({code: found[code] for code in order})

    def html(self, country: str) -> str:
        """The page's markup and data. It opens at ``country`` if it has it, or else at Finland."""
        first = iso3(country) if iso3(country) in self.countries else "FIN"
        options = "".join(
            f'<option value="{code}"{" selected" * (code == first)}>'
            f"{html.escape(one['name'])}</option>"
            for code, one in self.countries.items()
        )
        data = json.dumps(self.countries, separators=(",", ":"), allow_nan=False)
        data = data.replace(".0,", ",").replace(".0]", "]").replace("<", "\\u003c")
        return _PAGE.format(options=options, data=data)

    def show(self, country: str) -> None:
        """Display it. The book links the script and the style, and JupyterLab gets them inline."""
        display({"text/html": self.html(country)}, metadata={"fmm": {"html": True}}, raw=True)
        style, script = (
            resource("book", "_static", f"explorer.{kind}").read_text("utf-8")
            for kind in ("css", "js")
        )
        inline = f"<style>{style}</style><script>{script}</script>"
        display({"text/html": inline}, metadata={"fmm": {}}, raw=True)

    def beside_the_un(self) -> pd.DataFrame:
        """For each year that both have: the countries' sums, and how the two forecasts compare."""
        rows = pd.DataFrame(
            {"year": year, "un": one["un"][year]["total"], **total}
            for one in self.countries.values()
            for year, total in one["totals"].items()
            if year in one["un"]
        )
        lower, upper = rows[f"lower_{LEVELS[0]}"], rows[f"upper_{LEVELS[0]}"]
        years = rows.assign(
            gap=100 * (rows["center"] / rows["un"] - 1).abs(),
            width=100 * (upper - lower) / rows["center"],
            inside=rows["un"].between(lower, upper),
        ).groupby("year")
        return pd.DataFrame(
            {
                "forecast (millions)": years["center"].sum() / 1000,
                "UN (millions)": years["un"].sum() / 1000,
                "median gap (%)": years["gap"].median(),
                "median width (%)": years["width"].median(),
                "UN inside the band": years["inside"].sum(),
            }
        )


def _country(code: str, totals: pd.DataFrame, pyramids: pd.DataFrame) -> dict[str, Any]:
    cells = pyramids.drop(columns="country").set_index(["year", "sex", "end"]).dropna(axis=1)
    ages, years = [int(age) for age in cells.columns], cells.index.unique("year").tolist()
    ordered = cells.reindex(pd.MultiIndex.from_product([years, SEXES, ENDS])).to_numpy()
    by_year = ordered.reshape(len(years), len(SEXES), len(ENDS), -1).tolist()
    return {
        "name": resolve(code).name,
        "ages": ages,
        **_published(code, ages, years[-1]),
        "forecast": dict(zip(years, by_year, strict=True)),
        "totals": totals.drop(columns="country").set_index("year").to_dict("index"),
    }


def _indicators(forecast: pd.DataFrame, history: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """By indicator and sex: rows of year and value, and rows of year, lower, centre and upper."""
    columns = {name: values.to_numpy() for name, values in forecast.items()}
    found: dict[str, dict[str, Any]] = {}
    for series in (
        str(name).rpartition(" ")[0] for name in columns if str(name).endswith("center")
    ):
        observed = np.column_stack([history["year"], history[f"{series} value"]])
        ends = np.column_stack([columns["year"], *(columns[f"{series} {end}"] for end in ENDS)])
        found[series] = {
            "observed": observed[np.isfinite(observed[:, 1])].tolist(),
            "forecast": ends.tolist(),
        }
    return found


def _published(code: str, ages: list[int], last_year: int) -> dict[str, dict[int, Any]]:
    """The UN's estimates and projection by sex, in the age groups of the forecast."""
    found: dict[str, dict[int, Any]] = {}
    for series in embedded_series(code):
        if series.measure != "population" or not series.publisher.endswith("2024"):
            continue
        persons = series.values[[ALL_SEXES.index(sex) for sex in SEXES]]
        grouped = np.add.reduceat(persons, np.searchsorted(series.ages, ages), axis=1) / 1000
        found["un" if series.projected else "observed"] = {
            year: {
                "total": round(float(cells.sum()), 3),
                "groups": [[float(f"{value:.4g}") for value in sex] for sex in cells],
            }
            for year, cells in zip(series.years.tolist(), np.moveaxis(grouped, -1, 0), strict=True)
            if year <= last_year
        }
    return found

"""A stochastic forecast beside the paper's results, the UN's projection and later events."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.indicators import total_fertility
from fmm.demography.lifetable import life_expectancy
from fmm.demography.surface import SEXES, year_labels
from fmm.errors import MissingDataError
from fmm.models.forecast import SimulatedForecast
from fmm.projection.stochastic.model import StochasticFit
from fmm.projection.stochastic.paths import Paths
from fmm_book.ledger import printed_values
from fmm_book.papers.yanulevskaya import measures

MEDIAN = "Median population in 2054"


def at_end_of(year: int, values: xr.DataArray) -> xr.DataArray:
    """A population on 31 December: next year's on 1 January, or the mean of two at mid-year."""
    years = [year + 1] if values.attrs["date"] == "january" else [year, year + 1]
    return values.sel(year=years).mean("year")


def beside_print(paths: Paths) -> pd.DataFrame:
    """The results of chapter 9 for the end of 2054: ``Printed``, and ``Ours`` from these paths."""
    lives = at_end_of(2054, paths.life_expectancy.draws).mean("draw")
    ours = {MEDIAN: at_end_of(2054, paths.total.draws).median().item()}
    ours |= {f"Mean {sex} life expectancy in 2054": lives.sel(sex=sex).item() for sex in SEXES}
    printed = printed_values("yanulevskaya", "Chapter 9")[list(ours)].astype(float)
    return pd.DataFrame({"Printed": printed, "Ours": ours}).rename_axis("Quantity")


def stored_beside_print(ledger: pd.DataFrame) -> pd.DataFrame:
    """The table of `beside_print`, from the rows of the ledger."""
    rows = ledger[(ledger.paper == "yanulevskaya") & ledger.quantity.str.endswith("in 2054")]
    table = rows.set_index("quantity")[["printed", "reproduced"]].astype(float)
    return table.set_axis(["Printed", "Ours"], axis=1).rename_axis("Quantity")


def toy_beside_print(women: np.ndarray) -> pd.DataFrame:
    """The toy population of section 6.1 after five years, beside the printed one."""
    printed = printed_values("yanulevskaya", "Section 6.1").to_numpy(float)
    return pd.DataFrame({"Printed": printed, "Ours": women}).rename_axis("Age")


def recent_measures(country: Country) -> pd.DataFrame:
    """The measures of chapters 3–5 in the last year that has both birth and death rates."""
    mortality, fertility = country.mortality(), country.fertility()
    year = int(mortality.year[mortality.year <= fertility.year[-1]][-1])
    deaths = mortality.sel(year=[year])
    births = fertility.sel(year=[year], method="pad").assign_coords(year=[year])
    past = country.mortality(years=(year - 20, year), step=5, period=1)
    values = {
        "Total fertility": total_fertility(births),
        "Mean age at childbearing": measures.mean_age_at_childbearing(births),
        "Net reproduction rate": measures.net_reproduction(births, deaths.sel(sex="female")),
        "Life expectancy of women": life_expectancy(deaths.sel(sex="female")),
        "Life expectancy of men": life_expectancy(deaths.sel(sex="male")),
        "Mean yearly decline of mortality over 20 years (%)": 100
        * measures.mortality_decline(past),
    }
    if deaths.age_width[0] == 1:
        values["Infant deaths per 1,000 births"] = measures.infant_mortality(deaths)
    means = {name: float(value.mean()) for name, value in values.items()}
    return pd.Series(means).rename_axis("Measure").to_frame(year_labels(deaths)[0])


def un_population(country: Country, to: int) -> xr.DataArray | None:
    """The UN's projection up to a year, if there is one."""
    try:
        return country.un_projection(years=(None, to))
    except MissingDataError:
        return None


def since_jump_off(paths: Paths, country: Country, level: float = 0.95) -> pd.DataFrame:
    """The latest observation of each quantity beside its forecast, and its ``Publisher``.

    The table is empty if nothing has been observed yet.
    """
    start, end = int(paths.base.year[0]), int(paths.center.year[-1])
    rows = {}

    def add(
        name: str, forecast: SimulatedForecast, seen: xr.DataArray, shift: float, publisher: str
    ) -> None:
        """``shift`` leads from an observation's year to the label of the forecast for its date."""
        seen = seen.sel(year=(seen.year + shift >= start + 1) & (seen.year + shift <= end))
        if seen.size:
            year, value = int(seen.year[-1]), float(seen[-1])
            either = [int(np.floor(year + shift)), int(np.ceil(year + shift))]
            draws = forecast.draws.sel(year=either).mean("year").values
            ends = np.quantile(draws, [(1 - level) / 2, 0.5, (1 + level) / 2])
            rows[f"{name}, {year}"] = [value, *ends, 100 * np.mean(draws < value), publisher]

    ahead = 0.5 * (paths.base.attrs["date"] == "january")  # from the middle of a year to its label
    if country.has("population", years=(start + 1, end)):
        people = country.population(years=(start + 1, end))
        shift = ahead - 0.5 * (people.attrs["date"] == "january")
        unit, words = (1e6, "millions") if paths.base.sum() > 2e6 else (1e3, "thousands")
        total, seen = paths.total.map(lambda values: values / unit), people.sum(["sex", "age"])
        # Both sexes together come from another revision of the UN's, which differs at the start.
        if people.sizes["sex"] == len(SEXES):
            add(f"Population ({words})", total, seen / unit, shift, people.attrs["publisher"])
    if country.has("fertility", years=(start + 1, end)):
        rates = country.fertility(years=(start + 1, end))
        children, publisher = total_fertility(rates), rates.attrs["publisher"]
        add("Total fertility", paths.total_fertility, children, ahead + 0.5, publisher)
    if country.has("mortality", years=(start + 1, end)):
        rates = country.mortality(years=(start + 1, end))
        lives, publisher = life_expectancy(rates), rates.attrs["publisher"]
        for sex in SEXES:
            name, forecast = (
                f"{sex.capitalize()} life expectancy",
                paths.life_expectancy.sel(sex=sex),
            )
            add(name, forecast, lives.sel(sex=sex), ahead + 0.5, publisher)
    columns = ["Observed", "Lower", "Median", "Upper", "Paths below (%)", "Publisher"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("Quantity")


def spread_by_source(
    fit: StochasticFit, to: int, *, level: float = 0.95, draws: int = 1500, seed: int = 0
) -> pd.DataFrame:
    """The last total in thousands, with errors in one component at a time."""
    whole, rows = fit.assumptions, {}
    names = ("fertility", "mortality", "migration")
    for name in names:
        certain = {key: replace(getattr(whole, key), scale=0) for key in names if key != name}
        paths = replace(whole, **certain).fit().forecast(to, draws=draws, seed=seed)
        shares = [(1 - level) / 2, 0.5, (1 + level) / 2]
        rows[name.capitalize()] = np.quantile(paths.total.draws[:, -1], shares) / 1e3
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["Lower", "Median", "Upper"])
    return table.assign(Width=table.Upper - table.Lower).rename_axis("Errors in")

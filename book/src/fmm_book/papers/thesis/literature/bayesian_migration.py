"""Data and checks for the Bayesian models of migration in the thesis's section 2.3.3."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import softmax

from fmm.data.embedded import embedded_countries, embedded_series
from fmm.demography.residual import net_migration
from fmm.demography.surface import SEXES, surface
from fmm.errors import MissingDataError
from fmm.evaluation.scores import inside
from fmm.models.forecast import Forecast
from fmm.models.migration.flows import FlowPatterns


def net_migration_rates(countries: Iterable[str] | None = None) -> xr.DataArray:
    """Net migrants per person-year, by country and decade, from the embedded UN series.

    The migrants are the cohort residual, and the person-years ten times the mean of the decade's
    first and last population. By default all embedded countries are taken.
    """
    codes = list(countries or embedded_countries())
    rates = xr.concat(map(_net_migration_rate, codes), pd.Index(codes, name="country"))
    return rates.rename("net migration rate")


def _net_migration_rate(code: str) -> xr.DataArray:
    # Finland has national series too, but every country must be on the UN's grid of years.
    un = [s for s in embedded_series(code) if s.publisher.startswith("UN") and not s.projected]
    # Of the two populations, the later revision's belongs with the death rates.
    latest = {s.measure: s for s in sorted(un, key=lambda s: s.publisher)}
    surfaces = [
        latest[measure].surface(sexes) if measure in latest else None
        for measure, sexes in (
            ("population", SEXES),
            ("mortality", SEXES),
            ("fertility", SEXES[:1]),
        )
    ]
    population, mortality, fertility = surfaces
    if population is None or mortality is None or fertility is None:
        raise MissingDataError(f"The embedded UN series do not cover {code!r}.")
    migrants = net_migration(population.assign_attrs(date="mid-year"), mortality, fertility[0])
    people = population.values.sum(axis=(0, 1))
    person_years = migrants.year_width.values * (people[:-1] + people[1:]) / 2
    rate = migrants.values.sum(axis=(0, 1)) / person_years
    return surface([rate], [0], migrants.year, last_width=np.inf)


def against_simple_rules(forecast: Forecast, rates: xr.DataArray) -> pd.DataFrame:
    """Errors per thousand in the forecast's first period, beside those of three simple rules."""
    year = int(forecast.center.year[0])
    outcome, past = rates.sel(year=year), rates.sel(year=slice(None, year - 1))
    guesses: dict[str, xr.DataArray | float] = {
        "Hierarchical AR(1)": forecast.center.sel(year=year),
        "The last rate": past.isel(year=-1, drop=True),
        "The country's mean": past.mean("year"),
        "No migration": 0,
    }
    errors = pd.DataFrame({name: abs(outcome - x).values.ravel() for name, x in guesses.items()})
    table = (1000 * errors).agg(["mean", "median"]).T
    return table.add_suffix(" absolute error").rename_axis("Forecast")


def world_parameters(posterior: xr.Dataset, level: float = 0.95) -> pd.DataFrame:
    """The median and the interval of each parameter that the countries share."""
    titles = {
        "world_mean": "Mean of the countries' means, λ",
        "world_spread": "Spread of their means, τ",
        "variance_shape": "Shape of their variances, a",
        "variance_scale": "Scale of their variances, b",
    }
    draws = posterior[list(titles)].to_dataframe().rename(columns=titles)
    table = draws.quantile([0.5, (1 - level) / 2, (1 + level) / 2])
    return table.set_axis(["Median", "Lower", "Upper"]).T.rename_axis("Parameter")


class SimulatedReports(NamedTuple):
    """Simulated counts, and the true ``shares`` and reporters' ``noise`` behind them."""

    reports: xr.DataArray
    shares: xr.DataArray
    noise: xr.DataArray


def simulate_reports(countries: int = 4, seed: int = 0) -> SimulatedReports:
    """Flows among countries A, B, …, each reported by both ends, but for A to B by neither.

    The sending country misses 40 % of the migrants, and is the noisier reporter.
    """
    rng = np.random.default_rng(seed)
    names, ages = [chr(ord("A") + at) for at in range(countries)], np.arange(0, 80, 10)
    labels = {"origin": names, "destination": names, "sex": list(SEXES), "age": ages}
    profile = np.log(0.3 * np.exp(-ages / 30) + np.exp(-(((ages - 23) / 12) ** 2)))
    sent, received = rng.normal(0, 0.3, (2, countries, 2 * ages.size))
    shares = softmax(np.tile(profile, 2) + sent[:, None] + received, axis=-1)
    totals = rng.uniform(2000, 8000, (countries, countries, 1))
    noise, seen = np.array([0.25, 0.1]), np.array([0.6, 1.0])
    errors = noise[:, None, None, None] * rng.standard_normal((2, *shares.shape))
    counts = rng.poisson(seen[:, None, None, None] * totals * shares * np.exp(errors)).astype(float)
    counts[:, 0, 1] = np.nan

    reporters = {"reporter": ["sending", "receiving"]}
    truth = xr.DataArray(shares.reshape(countries, countries, 2, -1), labels)
    reports = xr.DataArray(counts.reshape(2, *truth.shape), reporters | labels)
    abroad = truth.origin != truth.destination
    return SimulatedReports(
        reports.where(abroad), truth.where(abroad), xr.DataArray(noise, reporters)
    )


def recovery(found: FlowPatterns, truth: SimulatedReports, level: float = 0.95) -> pd.DataFrame:
    """For each reporter and for the model: the shares' error, and the noise or the coverage."""
    raw = truth.reports / truth.reports.sum(["sex", "age"])
    quantiles = [(1 - level) / 2, 0.5, (1 + level) / 2]
    lower, center, upper = np.quantile(found.shares.values, quantiles, axis=0)
    true, reported = truth.shares.values, np.isfinite(raw.values).all(axis=0)
    rows = {
        f"The {reporter} country's report": {
            "MAPE (%)": 100 * np.abs(raw.sel(reporter=reporter).values / true - 1)[reported].mean(),
            "true noise": float(truth.noise.sel(reporter=reporter)),
            "estimated noise": float(found.noise.sel(reporter=reporter).median()),
        }
        for reporter in raw.reporter.values
    }
    for name, cells in (("reported", reported), ("unreported", np.isfinite(true) & ~reported)):
        rows[f"The model, {name} flows"] = {
            "MAPE (%)": 100 * np.abs(center / true - 1)[cells].mean(),
            "coverage (%)": 100 * inside(true, lower, upper)[cells].mean(),
        }
    return pd.DataFrame(rows).T.rename_axis("Shares from")

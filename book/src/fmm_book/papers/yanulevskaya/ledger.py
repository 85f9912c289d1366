"""The printed results of Yanulevskaya (2006), computed again.

The few single paths that chapter 9 prints are random draws, which no other generator can repeat.
"""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fmm.data.country import Country, load
from fmm.demography.indicators import total_fertility
from fmm.demography.lifetable import life_expectancy
from fmm.demography.surface import SEXES
from fmm.errors import RepairWarning
from fmm.projection.stochastic.schedules import mean_age
from fmm_book.ledger import Finding, Tolerance
from fmm_book.papers.yanulevskaya import inputs as examples
from fmm_book.papers.yanulevskaya import measures
from fmm_book.papers.yanulevskaya.tables import MEDIAN, at_end_of, beside_print

KINDS = {
    "exact": Tolerance("Rounding"),
    "observed": Tolerance("Data revision", relative=0.005),
    "simulated median": Tolerance(
        "Monte Carlo error: two standard errors between medians of 1,500 paths", relative=0.02
    ),
    "simulated mean": Tolerance(
        "Monte Carlo error: two standard errors between means of 1,500 paths", absolute=0.25
    ),
}
_FETCH = "Needs the Human Mortality Database: `fmm data fetch FIN --source hmd`."
_FACTBOOK = "The paper takes it from the CIA's World Factbook, not from the registers."
_OLDER = "The paper's level for 2004, 81, is over a year below the life table of that year."
_UNPRINTED = (
    "The paper has only figures for its rates of decline (European averages) and its ultimate "
    "migration, and gives no correlations. Ours come from Finland's data up to 2004."
)


def reproduce(data: list[Path], seed: int) -> list[Finding]:
    """A finding for each printed number. All but four can be had from the embedded data."""
    finland = load("FIN", data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        parts = _toys(), _lexis(finland), _measures(finland), _gains(finland), _un()
        return [finding for part in (*parts, _forecast(finland, seed)) for finding in part]


def _toys() -> Iterator[Finding]:
    cause = (
        "The printed matrix and vector give this value. The cause is unknown: rounding each "
        "year's persons, or the matrix's fifth power, does not give the printed vector either."
    )
    for age, women in enumerate(examples.linear_toy()[-1]):
        yield Finding("Section 6.1", f"Age {age} after five years", women, cause)
    rates, ages = np.array(examples.TOY_FERTILITY), np.arange(2, 5)
    middle = mean_age(rates, ages)
    yield Finding("Section 7.1", "Initial total fertility", rates.sum())
    yield Finding("Section 7.1", "Initial mean age", middle)
    for age in ages.tolist():
        yield Finding("Section 7.1", f"Exponent of the tilt at age {age}", age - middle)


def _lexis(finland: Country) -> Iterator[Finding]:
    """A cohort's parallelogram is taken as half of each square that it crosses."""
    rates = finland.mortality(years=(2002, 2004))
    people = finland.population(years=(2002, 2004))
    squares = {
        "Deaths per 100 at age 2, born in 2000": {"age": [2], "year": [2002, 2003]},
        "Deaths per 100 in 2004, born in 2000": {"age": [3, 4], "year": [2004]},
        "Deaths per 100 in 2004 at age 2": {"age": [2], "year": [2004]},
    }
    for quantity, cells in squares.items():
        deaths = float((rates * people).sel(cells).sum("sex").mean())
        rate = 100 * deaths / float(people.sel(cells).sum("sex").mean())
        cause = (
            f"The printed figure has the size of a count, not of a rate: the rate is {rate:.3f} "
            f"per 100, or about {deaths:.0f} deaths in all."
        )
        yield Finding("Section 2.3", quantity, rate, cause)


def _measures(finland: Country) -> Iterator[Finding]:
    year = (2004, 2004)
    fertility, mortality = finland.fertility(years=year), finland.mortality(years=year)
    total = total_fertility(fertility).item()
    yield Finding("Chapter 3", "Total fertility in 2004", total, _FACTBOOK)
    age = measures.mean_age_at_childbearing(fertility).item()
    tried = f"The cause is unknown. Without the half year of the formula it is {age - 0.5:.1f}."
    yield Finding("Chapter 3", "Mean age at childbearing in 2004", age, tried)
    infants = measures.infant_mortality(mortality).mean().item()
    yield Finding("Chapter 4", "Infant mortality in 2004", infants, _FACTBOOK)
    births = deaths = None
    if finland.has("births", years=year):
        births = finland.births(years=year).sum().item()
        deaths = births * infants / 1000
    note = _FETCH if births is None else ""
    upside_down = "The fraction is upside down, and 16,089 is the births divided by 3.59."
    yield Finding("Chapter 4", "Births in 2004", births, "The source counts other births.", note)
    yield Finding("Chapter 4", "Infant deaths in 2004", deaths, upside_down, note)


def _gains(finland: Country) -> Iterator[Finding]:
    def expectancy(year: int) -> float | None:
        if not finland.has("mortality", years=(year, year)):
            return None
        return life_expectancy(finland.mortality("female", years=(year, year))).item()

    levels = {year: expectancy(year) for year in (1934, 1954, 1974, 1989, 2004)}
    now, gains = levels[2004] or np.nan, {}
    rough = "The paper gives a round figure from the UN's website, for no exact year."
    causes = {1954: "The paper subtracts 57, its level for 1934, and from 78, not from 81."}
    for year, level in levels.items():
        note = _FETCH if level is None else ""
        if year != 1954:
            cause = f"{rough} {_OLDER}" if year == 2004 else rough
            yield Finding("Chapter 9", f"Female life expectancy in {year}", level, cause, note)
        if year != 2004:
            gains[year] = None if level is None else (now - level) / (2004 - year)
            quantity = f"Yearly gain from {year} to 2004"
            yield Finding("Chapter 9", quantity, gains[year], causes.get(year, _OLDER), note)
    ahead = now + 46 * (gains[1989] or np.nan)
    cause = f"{_OLDER} Its own 81 and 0.16 do give 88."
    yield Finding("Chapter 9", "Female life expectancy in 2050 at the recent gain", ahead, cause)


def _un() -> Iterator[Finding]:
    finland = load("FIN", [])
    cause = "The paper quotes the UN's projection as it stood in 2006. This is that of 2024."
    total = finland.un_projection(years=(2050, 2050)).sum().item()
    yield Finding("Chapter 9", "UN population in 2050", total, cause)
    expectancy = life_expectancy(finland.un_projection("mortality", years=(2040, 2050)))
    for sex in SEXES:
        value = expectancy.sel(sex=sex).mean().item()
        yield Finding("Chapter 9", f"UN {sex} life expectancy in 2040–2050", value, cause)


def _forecast(finland: Country, seed: int) -> Iterator[Finding]:
    start = at_end_of(2004, finland.population(years=(2004, 2005))).sum().item()
    yield Finding("Chapter 9", "Population at the end of 2004", start, "The source differs.")
    paths = examples.finland().fit(finland).forecast(2055, draws=1500, seed=seed)
    point = at_end_of(2054, paths.total.center)
    note = (
        f"The paths spread widely, so this is a weak test. With no error the forecast is "
        f"{point.item():,.0f}."
    )
    for quantity, value in beside_print(paths)["Ours"].items():
        yield Finding("Chapter 9", str(quantity), value, _UNPRINTED, note * (quantity == MEDIAN))

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (population)=
# # Population
#
# *What population do the fuzzy components add up to, and how sure can we be of it?*
#
# The forecasts of {ref}`mortality <mortality>`, {ref}`fertility <fertility>` and
# {ref}`migration <migration>` now pass through the cohort-component step,
# {eq}`eq-methodology-population`, five years at a time. For the fuzzy method, FMM, the cuts pass through
# it in fuzzy arithmetic. For the Bayesian rival, BMM, each simulated path passes through it by itself.
#
# Each component keeps the fitting window of its own chapter. The projection starts from a population
# observed as the last of those windows ends, if the data have one. Then at most its first year has
# been seen, and the rates may be some years into their own forecast. This makes it a test of the methods. For a forecast
# from the very latest data, use {ref}`the forecast command <commands>`.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the thesis's window, as far as the data allow
fit_until = None
horizon = None
example_age = 20
alpha = 0.05
seed = 2019

# %%
import fmm
from fmm.plot import population, series
from fmm_book import page, studies
from fmm_book.papers.thesis.discussion import figures as verdicts
from fmm_book.papers.thesis.results import population_tables as report
from fmm_book.papers.thesis.results import tables as sections
from fmm_book.papers.thesis.results.population_figures import age_share_trends
from fmm_book.papers.thesis.results.populations import populations, shares

place, level = fmm.load(country, data), 1 - alpha
window = {"fit_from": fit_from, "fit_until": fit_until, "horizon": horizon}
setting = populations(place, **window, level=level, seed=seed)
observed, parts = setting.observed, setting.components.values()
start = f"The projection starts from the population of {setting.base_year}."
page.sources(place, observed, *(one.observed for one in parts), start)

# %% [markdown]
# ## The accounts
#
# On the central path the books balance exactly: the next population is this one, plus births, less
# deaths, plus net migration. These are forecasts and not counts, so they carry the errors that the
# last three chapters found.

# %%
forecasts = {
    method: setting.forecast(method) for method in ("thesis", "bayes")
}
fuzzy, bayes = forecasts.values()
years = fuzzy.center.year.values.tolist()
page.table(
    fuzzy.accounts[["population", "births", "deaths", "migration", "next"]],
    "FMM's central path in persons, by the year in which each step starts.",
    name="population-accounts",
    digits=0,
)

# %% [markdown]
# ## By age and sex
#
# Whoever is alive at the start needs only to survive and to stay. The cohorts not yet born carry the
# uncertainty of fertility as well. BMM's band for them can be implausibly wide where the data give birth
# rates but not the numbers of women, as {ref}`the chapter on fertility <fertility>` explains.

# %%
report.show_pyramids(setting, forecasts)

# %%
cells = {method: one.population for method, one in forecasts.items()}
seen_until = max(one.fit_until for one in parts)
page.figure(
    series.forecast(cells, observed, age=example_age, level=level),
    "The size of one age group through the years, and both forecasts of it.",
    alt="The observed size of one age group, then a fuzzy and a Bayesian band.",
    name="population-group",
)
error_verdict = report.errors(setting, fuzzy, bayes, name="population-errors")

# %% [markdown]
# ## The total
#
# How should the groups' intervals be added? The thesis takes the *plain sum* of their ends, for both
# methods, as if every group erred the same way at once. The weakest t-norm goes to the other extreme,
# and keeps only the largest spread. Simulated paths allow a right answer: add up each path, and take
# the quantiles of those totals.

# %%
page.figure(
    population.fan_chart(forecasts, observed),
    "The total population: FMM by the plain sum of the cuts, and BMM by the quantiles of its paths.",
    alt="The observed total population, continued by a fan of intervals for each method.",
    name="population-total",
)
total_verdict = report.totals(setting, fuzzy, bayes, name="population-totals")

# %%
rules = {
    "FMM, plain sum": fuzzy.sum(rule="plain"),
    "FMM, weakest t-norm": fuzzy.sum(rule="weakest"),
    "BMM, plain sum": bayes.sum(rule="plain"),
    "BMM, quantiles": bayes.sum(rule="quantiles"),
}
widths = setting.widths(rules)
page.table(
    widths,
    "The width of the total's interval in persons, by rule.",
    name="population-widths",
    digits=0,
)
last = widths.iloc[-1]
page.say(
    f"In {years[-1]} the plain sum makes BMM's interval "
    f"{sections.relative_width(last['BMM, plain sum'], last['BMM, quantiles'])} that of its quantiles. "
    f"FMM's plain sum is {sections.relative_width(last['FMM, plain sum'], last['BMM, quantiles'])} "
    "the latter."
)

# %% [markdown]
# ## Young, working and old
#
# Schools, the labour force and pensions depend less on the total than on how it divides by age.

# %%
page.figure(
    age_share_trends(forecasts, observed),
    "The shares of three bands of age in the central forecasts.",
    alt="Three panels with the shares of the young, the working ages and the old over time.",
    name="population-shares",
)
centres = {"Observed": observed, "FMM": fuzzy.center, "BMM": bayes.center}
bands = shares(centres, [setting.base_year, years[0], years[-1]])
page.figure(
    verdicts.bands(bands),
    "The three bands of age at the start, after one step and at the end.",
    alt="Stacked bars of the shares of the young, the working ages and the old.",
    name="population-bands",
)

# %%
finland = studies.stored("thesis")
page.say(
    "## The thesis's own design",
    "The thesis shows Finland from 1995, inside its fitting windows. Its widths suggest that each year "
    "to 2010 is one step from a counted population, and that only the later ones are chained. These "
    "pyramids follow that design, with the thesis's index models and survival ratios, so they differ "
    "from a forecast like the one above.",
)
page.origin(finland)
for year in (1995, 2010, 2025):
    page.figure(
        finland[f"pyramids-{year}"],
        f"Finland in {year}, by the thesis's design.",
        alt="Two population pyramids of Finland, by FMM and by BMM, with the observed population.",
        name=f"population-finland-{year}",
    )

# %%
sections.printed(place, ["5.19", "5.20", "5.21"])
first, final = (
    bands.old[setting.base_year, "Observed"],
    bands.old[years[-1], "FMM"],
)
ageing = f"By FMM the share aged 65 or more goes from {first:.1f} % to {final:.1f} % in {years[-1]}."
page.say("## The answer", total_verdict, f"{error_verdict} {ageing}")

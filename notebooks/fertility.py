# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (fertility)=
# # Fertility
#
# *Does a model made for mortality carry over to births?*
#
# The thesis treats fertility as it treats {ref}`mortality <mortality>`: it fits Level I of
# {ref}`its fuzzy method <methodology>`, FMM, to log rates in five-year groups and periods, and compares
# it with the Bayesian model BMM.
#
# Two things make this harder. Fertility can fall at one age while it rises at another, and then turn,
# which one index cannot follow. And the youngest and oldest groups have so few births that
# their logarithms are mostly noise, yet they count in every score as much as the rest.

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
from fmm.plot import series
from fmm_book import page
from fmm_book.papers.thesis.results import tables as sections
from fmm_book.papers.thesis.windows import compare

place, level = fmm.load(country, data), 1 - alpha
window = {"fit_from": fit_from, "fit_until": fit_until, "horizon": horizon}
rates = compare(place, "fertility", **window, level=level, seed=seed)
page.sources(place, rates.observed, sections.windows(rates))

# %% [markdown]
# ## The rates
#
# The plain scale shows when women have their children. The log scale is what the models see.

# %%
page.figure(
    series.age_profiles(rates.observed),
    "Fertility rates by the mother's age, a line for each period, on a plain and on a log scale.",
    alt="Hump-shaped curves of fertility over age, one for each period.",
    name="fertility-profiles",
)

# %% [markdown]
# ## The fit
#
# As for mortality, FMM's band is made just wide enough to hold the observations in the fitting window.

# %%
fitted = {name: rates.in_sample(name) for name in ("thesis", "bayes")}
page.figure(
    series.forecast(fitted, rates.train, age=example_age, level=level),
    f"FMM, with nested cuts out to α = {alpha:g}, and BMM's expected rate in the window.",
    alt="Observed fertility of one age group with a fuzzy and a Bayesian band.",
    name="fertility-fit",
)

# %%
methods = {"FMM": "thesis", "BMM": "bayes", "Lee–Carter": "lee-carter"}
fit_verdict = sections.fit_errors(rates, methods, name="fertility-errors")
page.say(sections.errors_by_age(rates))

# %% [markdown]
# Here too {ref}`the paired fuzzy test <methodology-test>` is the thesis's reason to stop at one level.

# %%
page.say(
    sections.paired_tests(rates, {"Level I": "thesis"}, name="fertility-test")
)

# %% [markdown]
# ## The forecast
#
# Again each index is carried forward by its most probable model. BMM has one size of noise for all
# ages. Where the data give rates but not the numbers of women, it cannot tell that a group is noisy
# only because it has few births, and that group then widens the interval at every age.

# %%
sections.index_choices(rates, name="fertility-index")
forecasts = {
    label: rates.forecast(method) for label, method in methods.items()
}
shown = {"thesis": forecasts["FMM"], "bayes": forecasts["BMM"]}
page.figure(
    series.forecast(shown, rates.observed, age=example_age, level=level),
    "Forecasts of one age group's fertility, and what happened.",
    alt="Observed fertility, then a fuzzy and a Bayesian forecast band beside the later observations.",
    name="fertility-forecast",
)

# %%
forecast_verdict = sections.scores(
    rates, {"fertility": forecasts}, name="fertility-scores"
)

# %% [markdown]
# What matters most to a population forecast is the sum over ages, the total fertility rate. Its cut is the sum
# of the ages' cuts, as if all erred the same way at once.

# %%
page.table(
    sections.summarised(rates, forecasts["FMM"], fmm.total_fertility),
    "Total fertility in children per woman: FMM's forecast with its cut, and the observed value.",
    name="fertility-total",
)

# %%
sections.printed(place, ["5.8", "5.9", "5.10", "5.11"], in_text="fertility")
page.say("## The answer", fit_verdict, forecast_verdict)

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (mortality)=
# # Mortality
#
# *Does the fuzzy method fit and forecast death rates better than its rivals?*
#
# The thesis fits Level I of {ref}`its fuzzy method <methodology>`, FMM, to each sex, in five-year
# periods and at ages 0, 1–4, 5–9 and so on. It compares FMM with two rivals. KSM, the fuzzy model of
# {cite:t}`koissi2006`, has a straight line in time where FMM has an estimated index. BMM is a Bayesian
# Lee–Carter model after {cite:t}`wisniowski2015`, set out in {eq}`eq-priors-model`. We add the
# classical model of {cite:t}`lee1992`.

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
rates = compare(place, "mortality", **window, level=level, seed=seed)
page.sources(place, rates.observed, sections.windows(rates))

# %% [markdown]
# ## The rates
#
# A Lee–Carter model suits these rates if, on the log scale, each age takes a fixed share of every
# rise or fall. It cannot follow ages whose rates fall at different times, or a hump that comes and goes.

# %%
page.figure(
    series.age_profiles(rates.observed),
    "Death rates by age, a line for each period, on a plain and on a log scale.",
    alt="Death rates rise steeply with age, after a high rate for infants.",
    name="mortality-profiles",
)

# %% [markdown]
# ## The fit
#
# The bands of both fuzzy methods hold nearly every observation in the fitting window, since their
# spreads are chosen to. They differ in how wide they have to be for it.

# %%
fitted = {name: rates.in_sample(name) for name in ("koissi-shapiro", "thesis")}
page.figure(
    series.forecast(
        fitted, rates.train, age=example_age, level=level, log=True
    ),
    f"FMM and KSM in the window, on a log scale. The outermost of the nested cuts is at α = {alpha:g}.",
    alt="Observed death rates of one age group inside the fuzzy bands of two methods.",
    name="mortality-ksm",
)
fitted = {name: rates.in_sample(name) for name in ("thesis", "bayes")}
page.figure(
    series.forecast(
        fitted, rates.train, age=example_age, level=level, log=True
    ),
    f"FMM and BMM in the window. BMM's band is the {100 * level:g} % interval of the expected rate, "
    "without the noise of a single observation.",
    alt="Observed death rates of one age group with a fuzzy and a Bayesian band.",
    name="mortality-fit",
)

# %%
methods = {
    "FMM": "thesis",
    "KSM": "koissi-shapiro",
    "BMM": "bayes",
    "Lee–Carter": "lee-carter",
}
fit_verdict = sections.fit_errors(rates, methods, name="mortality-errors")

# %% [markdown]
# The thesis uses {ref}`the paired fuzzy test <methodology-test>` to decide whether one level is enough.
# Bear in mind that the test is nearly bound to say yes.

# %%
page.say(
    sections.paired_tests(rates, {"Level I": "thesis"}, name="mortality-test")
)

# %% [markdown]
# ## The forecast
#
# The index of each sex is carried forward by its most probable model. A forecast sees nothing after
# the window, so the later observations are a fair test.

# %%
sections.index_choices(rates, name="mortality-index")
forecasts = {
    label: rates.forecast(methods[label])
    for label in ("FMM", "BMM", "Lee–Carter")
}
shown = {"thesis": forecasts["FMM"], "bayes": forecasts["BMM"]}
page.figure(
    series.forecast(
        shown, rates.observed, age=example_age, level=level, log=True
    ),
    "Forecasts of one age group's death rate, on a log scale, and what happened.",
    alt="Observed death rates, then a fuzzy and a Bayesian forecast band beside the later observations.",
    name="mortality-forecast",
)

# %%
forecast_verdict = sections.scores(
    rates, {"mortality": forecasts}, name="mortality-scores"
)

# %% [markdown]
# A mean width of death rates is mostly that of the oldest ages, whose rates are the largest. Life
# expectancy sums up all ages in a more familiar way. It falls as any rate rises, so the ends of its
# cut come from the ends of the rates' cuts.

# %%
page.table(
    sections.summarised(rates, forecasts["FMM"], fmm.life_expectancy),
    "Life expectancy at birth in years: FMM's forecast with its cut, and the observed value.",
    name="mortality-expectancy",
    digits=1,
)

# %%
sections.printed(
    place, ["5.3", "5.4", "5.5", "5.6", "5.7"], in_text="mortality"
)
page.say("## The answer", fit_verdict, forecast_verdict)

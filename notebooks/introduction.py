# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (introduction)=
# # Introduction
#
# *Why forecast a population, and why should a forecast say how wrong it may be?*
#
# ## Why populations are forecast
#
# A school that opens in ten years will teach children who are not yet born. A pension promised today
# may still be paid in sixty years. Hospitals, housing and power stations take many years to plan. All
# these decisions rest on a guess about how many people there will be, and how old they will be.
#
# Such a guess is easier than it sounds, because a population changes in only three ways. People die,
# children are born, and people move in or out. Demographers call these the three *components*:
# mortality, fertility and migration. Everyone else simply grows one year older each year. So a
# population forecast has two stages: forecast each component by age and sex, and then apply the three
# to today's population, step by step.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA

# %% tags=["remove-input"]
import fmm
from fmm_book import page

page.say(
    f"""The code below loads the data for {page.named(fmm.load(country, data))}, the country that
    this copy of the book was built for. It draws the number of people of each age, with one line for
    each year that the data have. Each generation moves to the right as it ages, and
    stays large or small all its life. That is why much of the future can be read from the present."""
)

# %%
import fmm

population = fmm.load(country, data).population()
fmm.plot.age_profiles(population)

# %% tags=["remove-input"]
page.caption(
    "The population by age and sex. Lighter lines are later years.",
    alt="Curves of the number of people by age, one for each year, falling to zero at the oldest ages.",
    name="introduction-population",
)
page.sources(fmm.load(country, data), population)

# %% [markdown]
# ## Why the uncertainty matters
#
# The components themselves are hard to foresee. Births can rise or fall by a fifth within a decade,
# and a war can move millions of people within a year. A forecast that gives one number hides this,
# and a planner who trusts that number builds too much or too little.
#
# A useful forecast therefore gives a range, and a good range has two qualities. It should be
# *reliable*: if it claims to contain the outcome 95 times in 100, it should do so. The share of
# outcomes that it really contains is called its {term}`coverage <Coverage>`. It should also be
# *narrow*, since "between zero and a billion" is reliable and useless. The two pull against each other,
# so one must never be judged without the other.
#
# Most forecasters, among them the United Nations, describe the range with probabilities. The thesis
# that this book examines proposes {term}`fuzzy numbers <Fuzzy number>` instead: ranges of more and
# less plausible values, with no probabilities attached. It reports that, for Finland, its fuzzy ranges
# are narrower than those of a leading probabilistic method and contain at least as many outcomes. If
# that holds in general, forecasters should change their ways.
#
# ## The five papers
#
# To *replicate* a study is to repeat its calculations from its description and its data, and to see
# whether the same numbers come out. This book replicates one thesis and four companion papers.
#
# *A Fuzzy Method for Modeling and Forecasting Human Population*, by {cite:t}`demirel2019`
# : This is "the thesis". It forecasts all three components and the population of Finland with a fuzzy
#   method, {term}`FMM`, and compares that with a Bayesian, probability-based rival, {term}`BMM`.
#
# *Computer Simulation of Demographic Forecast*, by {cite:t}`yanulevskaya2006`
# : It forecasts Finland's population by simulating thousands of possible futures, which is the
#   established alternative to fuzzy numbers ({ref}`chapter <stochastic-forecast>`).
#
# *A Modified Fuzzy Lee–Carter Method for Modeling Human Mortality*, by {cite:t}`demirel2015`
# : This forerunner of the thesis fits the fuzzy model to death rates alone
#   ({ref}`chapter <modified-lee-carter>`).
#
# *Application of Fuzzy Time Series to Population Forecasting*, by {cite:t}`abbasov2003`
# : It forecasts Azerbaijan's total population from fuzzy descriptions of its yearly growth
#   ({ref}`chapter <fuzzy-time-series>`).
#
# *A Bayesian Semiparametric Approach for Trend–Seasonal Interaction: an Application to Migration Forecasts*, by {cite:t}`milivinti2019`
# : It forecasts monthly immigration to Switzerland from its trend and its seasons
#   ({ref}`chapter <monthly-migration>`).
#
# ## How to read this book
#
# The book follows the order of the thesis. {ref}`The primer <primer>` explains fuzzy numbers with
# small examples. Five chapters then survey the standard models, starting with
# {ref}`those of mortality <mortality-models>`; you can skip them at first. After
# {ref}`the fuzzy method <methodology>` come its results for each component and for
# {ref}`the population <population>`, tests of how much they depend on its settings, and
# {ref}`a discussion <discussion>`.
#
# We use two words with care. The *replication* repeats the thesis's calculations on its own Finnish
# data. The *rerun* applies the same methods to the data of this build, so its numbers differ. Those data
# are your own files, or else the *embedded* ones, which are supplied with the book.
#
# The last chapters go beyond the papers. They {ref}`test the methods on many countries <skill>`, and
# give {ref}`our own forecast <outlook>` for the chosen country. {ref}`The conclusion <conclusion>`
# sums up, and {ref}`the ledger <ledger>` lists every printed number beside ours.
#
# Each chapter is a notebook that you can download and run. Its code uses fmm, the Python library
# behind the book. A few names, such as `country` and `data` above, are the chapter's *parameters*.
# They are set at the top of the notebook, and you can change them when you
# {ref}`rerun the book <rerun>`. Words in {ref}`the glossary <glossary>` are linked where they first
# appear.

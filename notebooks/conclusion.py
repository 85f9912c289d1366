# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (conclusion)=
# # Conclusion
#
# *What have we learned, and what is left to find out?*

# %% tags=["remove-input"]
from fmm_book import ledger_tables, page, studies, verdicts

page.say(
    "## The thesis",
    """The book opened with the thesis's claim that fuzzy forecasts can be as reliable as Bayesian
    ones, and narrower. We repeated its calculations for Finland, from the same sources.""",
    ledger_tables.verdict(studies.stored("ledger")["ledger"]),
    "**The claim does not hold.** " + verdicts.thesis(),
)

# %% [markdown]
# The fault does not lie with fuzzy numbers as such. They are a clear way to state nested ranges. But the
# thesis sizes its ranges by how far the model misses the *past*, and the future is harder to hit than
# the past. {ref}`The discussion <discussion>` takes the thesis's claims one by one.
#
# ## The companion papers
#
# - {ref}`The stochastic forecast <stochastic-forecast>` of {cite:t}`yanulevskaya2006` shows the
#   established way to an honest range: measure how wrong simple forecasts have been, and simulate
#   futures with errors of that size.
# - {ref}`The modified fuzzy Lee–Carter model <modified-lee-carter>` of {cite:t}`demirel2015` describes
#   past death rates with narrower fuzzy numbers than its predecessor does. It makes no forecast.
# - {ref}`The fuzzy time series <fuzzy-time-series>` of {cite:t}`abbasov2003` can be replicated, apart
#   from slips of arithmetic. It is about as accurate as assuming that last year's growth repeats.
# - {ref}`The monthly model <monthly-migration>` of {cite:t}`milivinti2019` forecasts Swiss immigration
#   a little better when the seasonal swings may change with the trend.
#
# ## Our own forecast

# %% tags=["remove-input"]
page.say(verdicts.default_method())

# %% [markdown]
# ## Three lessons
#
# 1. **A good fit is not a good forecast.** A model with more parameters usually follows the past more
#    closely. Only a {term}`backtest <Backtest>`, on years that the model has not seen, says whether it
#    forecasts better.
# 2. **Read width and {term}`coverage <Coverage>` together.** A narrow interval is a merit only if the
#    outcome falls inside it as often as it promises.
# 3. **One country's history is a small sample.** It holds few turning points, and perhaps no crisis.
#    The histories of other countries show what else can happen.
#
# ## Further research
#
# The thesis ends with suggestions for further work, in its section 6.3. This book takes up four of them:
#
# - {ref}`What-if scenarios <scenarios>` add sudden events, such as a wave of refugees, to a forecast.
# - {ref}`A wholly fuzzy method <fuzzy-time-series>` replaces the thesis's Bayesian time series models
#   with a fuzzy one.
# - {ref}`The chapter on priors <priors>` measures how far the assumptions of the Bayesian models move
#   the results.
# - {ref}`The chapter on speed <performance>` compares this software with the established programs.
#
# Its other suggestions remain open: to ask experts for the priors, to choose the time series models by
# other criteria, to give the model a second or third age pattern, to study the constraints that make
# its parameters unique, and to try the method on other tables that run over time, such as energy use
# by source.
#
# Our own work adds four questions.
#
# - **Why do the thesis's mortality forecasts not reproduce?** We recover the widths of its intervals
#   and not their centre. The original output of its time series models would probably settle this.
# - **Can migration be forecast with its causes?** Our method knows nothing of economies, policies or
#   wars. It has only net migration for most countries, and for many that is computed as a
#   {term}`residual <Cohort residual>`.
# - **How good are the intervals beyond 30 years?** The world's records start in 1950, so few forecasts
#   of that length can be tested, and none that reaches as far ahead as 2100.
# - **How do countries err together?** A pandemic, or a fall in births, strikes many countries at once.
#   We forecast each country's errors separately, so the intervals of several countries cannot be added
#   up to give one for a region.

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (front)=
# # Fuzzy population forecasting
#
# *Can fuzzy numbers give population forecasts that are as reliable as Bayesian ones, and narrower?*
#
# A fuzzy number is a range of possible values around a most plausible one, with no probabilities
# attached. In a thesis on Finland, {cite:t}`demirel2019` forecasts deaths, births and migration with
# such numbers, and answers yes. This book replicates that thesis and four related papers from real
# data, and you can run it again for any country.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA

# %% tags=["remove-cell"]
import fmm
from fmm_book import ledger_tables as accounts
from fmm_book import page, studies

place, thesis = fmm.load(country, data), studies.stored("thesis")
mortality = thesis["mortality_variants"].set_index("variant")
covered = mortality.filter(like="Coverage").mean(axis=1)
ours, reported = (
    covered["Printed index models"],
    covered["The thesis's result"],
)
backtests = studies.stored("skill")["leagues"].set_index(
    ["test", "method", "part"]
)
held_out = backtests.loc["mortality", "calibrated", "held out"]
standings = studies.stored("contest")["standings"].set_index(
    ["method", "part"]
)
contest = standings.loc["calibrated", "all"]

# %%
page.say(
    "## The verdict",
    "**Not by the thesis's method.** Its intervals are narrow because they leave out the uncertainty "
    "of the trend, and its forecasts start from fitted rates that can lie far from the latest ones. "
    f"With the time series models that the thesis names, the intervals cover {ours:.0f} % of "
    f"Finland's death rates in 2000–2014, where it reports {reported:.0f} %. "
    "That gap is unexplained: the intervals' widths reproduce, and their centre does not.",
    "The default of {ref}`the forecast command <commands>` is a different method, a damped trend "
    "with empirical intervals that are given as α-cuts. On six countries that did not set its "
    f"constants it covers {held_out.coverage:.0f} % of death rates, with "
    f"{100 * (1 - held_out.mape_ratio):.0f} % less error than a random walk with drift. For a whole "
    f"population its median error is {contest.error:.1f} %, and its 95 % cut held only "
    f"{contest.coverage:.0f} % of the age groups ({{ref}}`the tests <skill>`).",
)

# %% tags=["remove-cell"]
page.figure(
    thesis["front"],
    "The death rate of Finnish women aged 65–69, forecast from 1940–1999 by the thesis's fuzzy "
    "method (FMM), its Bayesian rival (BMM) and our calibrated method. This is an age at which FMM "
    "misses. The headings count all ages and both sexes: they give the share of the rates of "
    "2000–2014 inside the outer band, which ought to be 95 %.",
    alt="Three forecasts of a falling death rate. The later observations drop below the narrow band "
    "of the thesis's method, and stay inside that of the calibrated one.",
    name="front-verdict",
)

# %%
page.say(accounts.verdict(studies.stored("ledger")["ledger"]))

# %%
page.say(
    "## Three ways in",
    """
    **To understand the method,** start with {ref}`its five steps <methodology>`, see it at work on
    {ref}`mortality <mortality>` and {ref}`the population <population>`, and end with
    {ref}`the discussion <discussion>`. The {ref}`glossary <glossary>` has the terms.

    **To forecast your own country,** look it up in {ref}`the explorer <explorer>`, take
    {ref}`the ten-minute tutorial <tutorial>`, and {ref}`rerun the book <rerun>` on your own files.

    **To review the papers,** open {ref}`the ledger <ledger>`, which has every printed number beside
    ours, and {ref}`the index <counterparts>` of the thesis's tables, figures and equations.
    """,
    f"The chapters of this build were run for **{page.named(place)}**. Each says at its top which "
    "data it got, and the {ref}`colophon <colophon>` records the rest. Where the text names an equation "
    "or a table by number, a link leads to one in this book, and a plain number is the paper's own.",
)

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

# %% tags=["remove-input"]
import fmm
from fmm_book import ledger_tables, page, studies, verdicts

place = fmm.load(country, data)
page.say(
    "## The verdict",
    """**Not by the thesis's method.** The method's intervals are narrow because they leave out the uncertainty
    of the trend, and its forecasts start from fitted rates that can lie far from the latest ones. """
    + verdicts.thesis(),
    """Death rates are not the whole story. For Finnish immigration the fuzzy method does as well as the
    thesis reports, and in {ref}`other countries <skill>` the Bayesian rival falls short too.""",
)
page.figure(
    studies.stored("thesis")["front"],
    """The death rate of Finnish women aged 65–69, forecast from 1940–1999 by the thesis's fuzzy method
    (FMM), by its Bayesian rival (BMM) and by our default method (Pooled). We show an age at which FMM
    misses. Each panel's title gives the share of the death rates of 2000–2014 inside the outer band,
    over all ages and both sexes. A reliable method would score about 95 %, so the pooled band is wider
    than it needed to be here. Darker shades are narrower intervals.""",
    alt="""Three forecasts of a falling death rate. The later observations drop below the narrow band
    of the thesis's method, and stay inside that of the pooled method.""",
    name="front-verdict",
)
page.say(
    ledger_tables.verdict(studies.stored("ledger")["ledger"]),
    "## A forecast to plan on",
    """For real use the book offers a different method, which learns from the histories of all
    countries. We tested it against the United Nations' own past forecasts. It is about as accurate as
    they were, and its intervals are wider and more reliable.""",
    verdicts.default_method()
    + " {ref}`Does it forecast? <skill>` has the tests, and the targets that were missed.",
    f"**{{ref}}`The outlook <outlook>` gives this forecast for {page.named(place)}.**",
    "## Three ways in",
    """
    **To learn the method,** start with {ref}`the introduction <introduction>` and
    {ref}`the primer <primer>`. Then see the method at work on {ref}`mortality <mortality>` and
    {ref}`the population <population>`. The {ref}`glossary <glossary>` explains the terms.

    **To forecast your own country,** look it up in {ref}`the explorer <explorer>`, take
    {ref}`the ten-minute tutorial <tutorial>`, and {ref}`rerun the book <rerun>` on your own files.

    **To review the papers,** open {ref}`the ledger <ledger>`, which has every printed number beside
    ours, and {ref}`the index <counterparts>` of the thesis's tables, figures and equations.
    """,
    f"""The chapters of this build were run for **{page.named(place)}**. Each says which data it used,
    and the {{ref}}`colophon <colophon>` records the rest. A linked equation or table number leads to
    one in this book, and a plain number is the paper's own.""",
)

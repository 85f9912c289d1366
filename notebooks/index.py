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
# {cite:t}`demirel2019` says that they can, with Finland as the case. This book replicates that thesis
# and four related papers from real data, and you can run it again for any country.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA

# %% tags=["remove-cell"]
import fmm
from fmm.book import accounts, page, studies

place, ledger = fmm.load(country, data), studies.stored("ledger")
mortality = studies.stored("thesis")["mortality_variants"].set_index("variant")
covered = mortality.filter(like="Coverage").mean(axis=1)

# %%
page.say(
    "## The verdict",
    accounts.verdict(ledger["ledger"]),
    "The fuzzy intervals are narrow because they leave out the uncertainty of the trend. For Finland's "
    f"mortality they cover {covered['Printed index models']:.0f} % of what happened, where the thesis "
    f"reports {covered['As printed']:.0f} %. The idea can be mended: {{ref}}`a calibrated version <skill>` "
    "of the same model is tested out of sample on many countries, and is what `fmm forecast` uses.",
)

# %% tags=["remove-cell"]
page.figure(
    ledger["subjects"],
    "The thesis's printed numbers by subject, from the stored {ref}`ledger <ledger>` for Finland.",
    alt="Stacked bars: the data, worked examples and most fits are reproduced, and most forecasts differ.",
    name="front-verdict",
)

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
    "data it got, and the {ref}`colophon <colophon>` records the rest. A number of an equation or a "
    "table that is a link belongs to this book; one in plain text is that of the paper at hand.",
)

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (counterparts)=
# # Index of tables, figures and equations
#
# *Where in this book is each numbered item of the thesis?*
#
# The first column of each table below has the thesis's own numbering, and the links lead to this
# book's version, which is computed afresh. One of our figures often holds several of the thesis's, a
# panel for each sex or scale. A linked table shows the rerun, on the country and data of this build.
# {ref}`The ledger <ledger>` has the printed numbers beside our replication of them.

# %% tags=["remove-input"]
from fmm_book import counterparts, page

page.say("## Tables")
page.table(
    counterparts.counterparts("table"),
    "The thesis's tables.",
    name="counterparts-tables",
)

# %% tags=["remove-input"]
page.say("## Figures")
page.table(
    counterparts.counterparts("figure"),
    "The thesis's figures.",
    name="counterparts-figures",
)

# %% [markdown]
# ## Equations of the thesis's chapter 2
#
# The last column says where in `fmm` to read the code. The names that a program may rely on are in
# {ref}`the API <api>`.

# %% tags=["remove-input"]
page.table(
    counterparts.equations(),
    "The literature's equations.",
    name="counterparts-equations",
)

# %% [markdown]
# ## The answer
#
# Every table from 5.1 to 6.1, every figure from 2.1 to D.8 and every equation of chapter 2 is listed
# above. The equations of chapter 4 are in {ref}`the methodology <methodology>`, and equation 6.1 is in
# {ref}`the scenarios <scenarios>`.

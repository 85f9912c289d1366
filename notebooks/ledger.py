# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (ledger)=
# # The ledger
#
# *Which of the printed numbers come out again?*
#
# Each number that the five papers report stands here beside the same number computed by fmm, with one
# of three verdicts.
#
# reproduced
# : It lies within a tolerance that follows from rounding, data revision or Monte Carlo error.
#
# differs
# : It lies outside. The note gives the cause, or says that the cause is unknown and what was tried.
#
# needs-data
# : The input is not at hand. The note names the command that gets it.
#
# A difference is no accusation. Papers cannot print every choice, and where one is missing we had to
# make our own. `fmm reproduce --data FOLDER --out DIR` writes this ledger as a CSV file.

# %% tags=["parameters"]
data = None  # a path or a list of paths; None means FMM_DATA

# %%
from fmm_book import ledger, page, studies
from fmm_book import ledger_tables as accounts
from fmm_book.papers.thesis.discussion import figures as verdicts

results = studies.results("ledger", data)
rows = results["ledger"]
page.origin(results)
if not results.stored:
    page.say(
        "The thesis's fits can need two repairs. A birth rate of zero has no logarithm, so it counts "
        "as half a birth. And where Table 5.12 puts all ages of migrants in one class, the column "
        "sums of Level II are zero, so its index comes from the singular vectors."
    )

# %% [markdown]
# ## The count
#
# Counts are a rough guide: a table of test statistics has many numbers and makes one claim. The
# {ref}`discussion <discussion>` weighs the claims.

# %%
counts = ledger.counts(rows).rename(ledger.PAPERS).astype(float)
page.table(counts, "Verdicts by paper.", name="ledger-papers", digits=0)
page.figure(
    verdicts.ledger_bars(accounts.thesis_tables(rows)),
    "Verdicts on the thesis, table by table. The bars are labelled with their counts.",
    alt="A stacked bar for each table of the thesis, split into reproduced, differs and needs-data.",
    name="ledger-tables",
)

# %% [markdown]
# Below, each paper has its tolerances and then its tables, which unfold. Our number may differ from
# the printed one by half a unit of its last digit, plus the tolerance for that kind of quantity. No
# tolerance is set for a single row.

# %%
for paper in ledger.PAPERS:
    accounts.show_paper(rows, paper)

# %%
page.say("## The answer", accounts.verdict(rows))

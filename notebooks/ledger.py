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
# *Which of the printed numbers can be reproduced?*
#
# This page lists the numbers that the five papers report, each beside the same number as fmm computes
# it. Every row gets one of three verdicts.
#
# reproduced
# : Our number agrees with the printed one, by the rules below.
#
# differs
# : It does not agree. The note gives the cause, or says that the cause is unknown and what we tried.
#
# needs-data
# : We lack the input. The note names the command that gets it.
#
# A difference is no accusation. Papers cannot print every choice, and where one is missing we had to
# make our own.
#
# ## How a number is judged
#
# Our number may differ from the printed one by half a unit of its last digit, plus a *tolerance* for
# later revisions of the data or for the randomness of a simulation. Each kind of quantity has one
# tolerance, and none is set for a single row. A tolerance never exceeds half of the printed value,
# because a larger one would accept almost anything.
#
# A test statistic has no tolerance. It counts as reproduced if it has the printed sign and leads to
# the same decision, whatever its size. That is a weaker kind of agreement, so we count these rows
# apart from the results. We also count two easy kinds of row apart: observed data that a paper
# merely quotes, and checks that a simulation has converged.

# %% tags=["parameters"]
data = None  # a path or a list of paths; None means FMM_DATA

# %% tags=["remove-input"]
from fmm_book import ledger_tables, page, studies
from fmm_book.papers.thesis.discussion.figures import ledger_bars

results = studies.results("ledger", data)
rows = results["ledger"]
page.origin(results)

# %% [markdown]
# ## The count
#
# The table counts the verdicts for each paper, and the figure splits those on the thesis by its
# tables. Counts are only a rough guide, since one claim can rest on many numbers. The
# {ref}`discussion <discussion>` weighs the claims themselves.

# %% tags=["remove-input"]
page.table(
    ledger_tables.by_group(rows).astype(float),
    "Verdicts by paper.",
    name="ledger-papers",
    digits=0,
)
page.figure(
    ledger_bars(ledger_tables.thesis_tables(rows)),
    "Verdicts on the thesis, table by table. The bars are labelled with their counts.",
    alt="A stacked bar for each table of the thesis, split into reproduced, differs and needs-data.",
    name="ledger-tables",
)
page.say(ledger_tables.verdict(rows))

# %% [markdown]
# ## Find a number
#
# Below, each paper has its tolerances and then its tables, which unfold. Search for words such as
# `fertility coverage` or `Table 5.6`, or choose a verdict or a kind of quantity, to see the matching
# rows alone. `fmm reproduce --data FOLDER --out DIR` computes the ledger again.

# %% tags=["remove-input"]
ledger_tables.show_filters(rows)
for paper in rows.paper.unique():
    ledger_tables.show_paper(rows, paper)

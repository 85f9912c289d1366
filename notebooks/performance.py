# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (performance)=
# # Performance
#
# *Is it fast enough to explore?*
#
# The thesis needed GAMS, MATLAB and OpenBUGS, driven by hand for one country. This chapter times fmm beside
# other software for the same models, beside its own earlier release, and on larger data. The command
# `make bench` measures everything again, with the scripts in `benchmarks/`.
#
# Both sides of a comparison are timed in the same run and in the same way, with one thread for linear
# algebra. Model fits are timed in processor seconds, as the best of several runs. Whole commands are timed
# by the clock. Times vary from run to run, so read the ratios as rough.
#
# fmm itself needs none of the other software. The benchmarks need R with gnm and rjags, and JAGS (in Debian,
# `r-cran-gnm`, `r-cran-rjags` and `jags`), and the publishers' files in the folder that `FMM_DATA` names.
# They install pystmomo into an environment
# of its own.

# %% tags=["remove-input"]
from fmm_book import page
from fmm_book.papers.skill import timings

stored = timings.stored()
page.note(page.escape(stored.setting), "Stored results", "tip")

# %% [markdown]
# ## Beside other software
#
# A speed-up counts only if both sides find the same answer. Where the other program stopped short of the
# optimum, the row is marked as not comparable and has no ratio. Otherwise the ratio says how many
# times faster fmm is, except in the row that sets a simulation beside its random numbers alone.
# The thesis prints parts of its code, but no
# program that we can run, so the fuzzy method is compared with *our own reimplementation* of its procedure.
#
# The gains come from the algorithms. The thesis's optimisation problems have exact solutions, its time
# series models need only a grid of values, and the mortality models share one fitter that knows their
# structure.

# %% tags=["remove-input"]
stored.show(
    "peers",
    "fmm beside other software. ESS/s counts the effectively independent draws that a sampler makes in "
    "a second, so there more is better.",
)

# %% [markdown]
# ## Whole commands
#
# The first table compares three commands with the first release of fmm. Each release runs its own default
# method and its own chapters, so the present one does more work. Here the ratio is our time divided by
# the first release's, so lower is better. The second table sets commands beside the
# time and memory that we allow them.

# %% tags=["remove-input"]
stored.show("release", "Commands beside the first release.")
stored.show("budgets", "Commands beside their budgets.")

# %% [markdown]
# One country's forecast spends much of its time loading xarray, pandas and Matplotlib. The option
# `--no-figures` saves Matplotlib's share.
#
# ## At ten times the size
#
# Time and memory should grow about as fast as the job. The ratio is the larger job's cost divided by the
# usual job's. For the row on two workers it is the gain in speed.

# %% tags=["remove-input"]
stored.show("scaling", "Larger jobs beside those of the usual size.")
page.say(
    "## The answer",
    f"One country's forecast takes {stored.of('fmm forecast, Finland to 2050 with figures')} with its "
    f"figures, and those of all countries take {stored.of('fmm forecast, all countries to 2050')}. "
    f"This book builds in {stored.of('The open edition from an empty cache')}.",
    stored.verdict(),
)

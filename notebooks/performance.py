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
# The thesis needed GAMS, MATLAB and OpenBUGS, driven by hand for one country. `make bench` times fmm
# beside its *peers*: the thesis's procedures, rebuilt in SciPy and in the sampler JAGS, and other
# software for the same models. Both sides are timed in one run, and a target is met only if our answer is
# as good as the peer's. Times are by the clock, with one thread for linear algebra, and quick jobs take their
# best of a few runs. The drivers are in `benchmarks/`, where each says what it times.
#
# fmm itself needs none of that other software. The benchmarks need R with gnm and rjags, and JAGS (in Debian,
# `r-cran-gnm`, `r-cran-rjags` and `jags`), and `FMM_DATA`. They install pystmomo into an environment
# of its own.

# %%
from fmm_book import page
from fmm_book.papers.skill import timings

stored = (
    timings.stored()
)  # one of the stored studies: it is not measured again in a build
page.note(page.escape(stored.setting), "Stored results", "tip")

# %% [markdown]
# ## Beside the peers
#
# The gains come from the algorithms. The spread programme and the spreads' estimation have exact
# solutions, the index models need only a grid, and the mortality models share one Newton fitter that
# knows their structure. The fuzzy method's and BMM's rows of {numref}`tab-performance-peers` and
# {numref}`tab-performance-scaling` were measured while other jobs shared the machine, which can double
# the time of a long run. Even on an idle machine a time can vary by half, so read the ratios as rough.

# %%
stored.show(
    "peers",
    "fmm beside its peers. ESS/s counts the effectively independent draws that a sampler makes in a "
    "second, so there more is better.",
)

# %% [markdown]
# ## Budgets
#
# These are whole commands after installation, each in a new process.

# %%
stored.show("budgets", "Commands beside their budgets.")

# %% [markdown]
# ## At ten times the size
#
# Time and memory should grow about as fast as the job. The ratio is the larger job's cost over the
# usual one's, except for the workers, where it is the gain in speed.

# %%
stored.show("scaling", "Larger jobs beside those of the usual size.")

# %% [markdown]
# ## Where the time goes
#
# - **One forecast** spends much of its time starting up. In a profile, importing xarray and pandas takes about a fifth of
#   it, importing matplotlib another fifth, drawing an eighth, and the data and the forecast a third.
#   Where Dask is installed, as it is for the benchmarks, xarray imports that too. `--no-figures` saves
#   matplotlib's share.
# - **Nelder–Mead** on 101 ages spends much of its time in SciPy's copying of the simplex, which flatters
#   our ratio there. Level I on more ages needs more rounds of descent, each of them linear in the cells.
# - **Renshaw–Haberman** on many ages needs more Newton steps, and **M7** on many years solves a dense
#   block of cohort terms.
# - **BMM** takes a count of 100 or more as normal in its log rate, where JAGS samples every Poisson
#   cell. That moves some posterior means by a little more than Monte Carlo error. With the Poisson form
#   in every cell the two agree.

# %%
page.say(
    "## The answer",
    f"One country's forecast takes {stored.of('fmm forecast, Finland to 2050 with figures')} with its "
    f"figures, and those of all 187 take {stored.of('fmm forecast, all 187 countries')}. The open "
    f"edition of this book builds in {stored.of('The open edition from an empty cache')}.",
    stored.verdict(),
)

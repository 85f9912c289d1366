# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (discussion)=
# # What held, and what did not
#
# *Does the thesis's case for fuzzy forecasts survive a rerun on its own data?*
#
# The thesis makes three claims: that its fuzzy method, FMM, fits better than its rivals, that migration
# needs a second level, and that FMM's forecasts are right as often as those of the Bayesian model BMM,
# within narrower intervals. This chapter tests them on Finland, whatever country the other chapters
# were run for. We could do so at all only because the thesis prints its code and much of its working.

# %% tags=["parameters"]
data = None  # a path or a list of paths; None means FMM_DATA

# %%
from fmm_book import page, studies
from fmm_book.papers.thesis.discussion import figures as verdicts
from fmm_book.papers.thesis.methodology import appendices

found = studies.results("thesis", data)
page.origin(found)
page.figure(
    studies.stored("ledger")["subjects"],
    "The thesis's printed numbers by subject, with their verdicts in {ref}`the ledger <ledger>`.",
    alt="Stacked bars: the data, worked examples and most fits are reproduced, and most forecasts differ.",
    name="discussion-subjects",
)

# %% [markdown]
# ## The fits hold
#
# For mortality and migration, FMM's mean absolute percentage errors (MAPE) in the fitting window come
# out again to a few hundredths, once we know what was computed. In two places that is not what the
# thesis describes.
#
# **The decomposition is by column sums.** The true singular value decomposition (SVD) misses the printed
# errors, most clearly for mortality and for women's immigration.

# %%
page.table(
    found["estimators"],
    "MAPE (%) of Level I, by estimator.",
    name="discussion-estimators",
)

# %% [markdown]
# **The distance of two slopes is their plain difference.** The thesis reports that its classes first
# change at $p = 0.2157$, for men's emigration, and that there are eight below that. The distance that
# it prints, between the slopes' reciprocals, gives neither. With the plain difference,
# {eq}`eq-methodology-slopes`, both follow to the last digit.

# %%
page.table(
    found["distances"],
    "The proportion p at which two pairs of ages first merge, and the number of classes at p = 0.2, "
    "by each distance.",
    name="discussion-distances",
    digits=4,
)
sums = appendices.appendix_c().drop(columns="delta").sum()
page.say(
    "The indices of those eight pairs are in Appendix C, and the {ref}`ledger <ledger>` finds them again "
    "but for one value. That one is a misprint: a class index must sum to zero, and the printed "
    f"{sums.abs().idxmax()} sums to {sums[sums.abs().idxmax()]:.3f}."
)

# %% [markdown]
# Fertility's fit is the one that does not come out again. Women of 50 and over had no births in 1980–1984, and the thesis does not
# say how it took that logarithm. The printed eigenvalue lies between those of the two usual repairs,
# but neither gives the printed error.

# %%
page.table(
    found["empty_cell"],
    "Fertility, by the repair of its one zero.",
    name="discussion-zero",
)

# %% [markdown]
# Is it a *better* fit? For mortality FMM beats KSM, the earlier fuzzy model, and is level with BMM. For
# fertility our BMM fits better, where the thesis's fitted worse. For migration FMM is well ahead, but
# only through the many more parameters of Level II.

# %%
page.table(
    found["rivals"],
    "MAPE (%) in the window, by method.",
    name="discussion-rivals",
)

# %% [markdown]
# ## The second level is justified, on other grounds
#
# The thesis has two arguments for Level II. One is that the first eigenvalue explains less than 90 % of
# migration's variance (its Table 6.1). Its eigenvalues are those of the raw counts, whose true shares
# are each about 0.1 higher than printed, and all above 90 %. But the model works on logarithms, and there
# the argument does hold.

# %%
page.table(
    found["explained_shares"],
    "The largest eigenvalue's share of the variance. The ledger has the eigenvalues themselves.",
    name="discussion-eigenvalues",
    digits=3,
)

# %% [markdown]
# The other is that {ref}`the paired test <methodology-test>` rejects Level I for emigration. Against the
# observations it cannot, since the residuals sum to zero. For emigration, statistics of the printed
# size appear when the *fuzzified* centres are held against those at which Nelder–Mead stops. These two differ by very
# little, but mostly in one direction. So the rejection seems to measure the solver, and not the model.

# %%
page.table(
    found["statistics_at_the_centre"],
    "The paired statistic of Level I at α = 1.",
    name="discussion-statistics",
)

# %% [markdown]
# Whether a closer fit makes a better forecast is another matter, which {ref}`the backtests <skill>`
# take up.
#
# ## The choice of index models does not hold
#
# The thesis reports choosing its time series models by posterior odds, but its printed code cannot have
# done so. {ref}`Computed from the data <methodology-indices>`, the odds favour the random walk for all nine series of
# Appendix C. The tables below therefore follow the thesis's own result with ours, both by the
# index models that it prints and by those that we compute.
#
# ## The forecasts hold in part
#
# With the printed index models, the forecasts of **immigration** are as good as the thesis says. Those
# of **emigration** are not, though our series ends a year before the thesis's. With the computed
# models the coverage of both falls, since a random walk ignores the upward trend. A linear trend in
# Level I alone does about as well as the printed models.

# %%
page.table(
    found["migration_variants"],
    "Forecasts of migration from 2011: MAPE and coverage in per cent (the thesis's Table 5.16, which scores both flows to 2016).",
    name="discussion-migration",
    digits=1,
)

# %% [markdown]
# For **fertility** neither choice of models comes near the printed scores.

# %%
page.table(
    found["fertility_variants"],
    "Forecasts of fertility in 2000–2014: MAPE and coverage in per cent (the thesis's Table 5.10).",
    name="discussion-fertility",
    digits=1,
)

# %% [markdown]
# For **mortality** we tried more, and found no forecast that gives the printed scores. The rows named
# “drift” take a random walk with drift for the index. The last two use the outcome, so they are not
# forecasts.

# %%
variants = found["mortality_variants"].set_index("variant")
page.table(
    variants,
    "Forecasts of mortality in 2000–2014: MAPE and coverage in per cent (the thesis's Table 5.6).",
    name="discussion-mortality",
    digits=1,
)
error, cover = (
    variants.filter(like=what).mean(axis=1) for what in ("MAPE", "Coverage")
)
claim = "The thesis's result"
page.say(
    f"Over both sexes the thesis prints an error of {error[claim]:.1f} % and a coverage of "
    f"{cover[claim]:.0f} %. Its printed index models give {error['Printed index models']:.1f} % and "
    f"{cover['Printed index models']:.0f} %. No time series model can mend that, since even the best "
    f"path of $k_t$, chosen with hindsight, leaves {error['Hindsight: best path of k']:.1f} %. Starting "
    f"from the last observed rates gives {error['Drift, from observed rates']:.1f} %, and a fit that "
    f"includes the forecast years gives {error['Hindsight: 2000–2014 in the fit']:.1f} %. What the thesis "
    "did is unknown, and we claim no more than this table shows."
)

# %% [markdown]
# The cause of the low coverage is built in. The fuzzy interval is the envelope of the errors in the
# window, and widens far more slowly than its rivals' as the forecast goes on. Nothing in the method
# makes a cut at α = 0.05 a 95 % prediction interval.

# %%
page.table(
    found["widths"],
    "The mean width of the intervals on log death rates, by the first year of the period.",
    name="discussion-widths",
)

# %% [markdown]
# ## The population is close, partly by luck
#
# The thesis's totals have the intervals that one gets by adding the ends of 19 age groups for each sex
# (its text says 21). That is not the weakest t-norm, and for BMM it overstates the interval, since a
# draw does not err the same way in every group.

# %%
page.table(
    found["total_widths"],
    "The width of the total's interval in persons: as printed, as 19 times the printed mean widths of "
    "both sexes, and ours. The other rule is the weakest t-norm for FMM, and quantiles for BMM.",
    name="discussion-sums",
    digits=0,
)

# %% [markdown]
# Two errors of the centre offset each other. The thesis's equation 4.33 lets a cohort die at the rate of the age
# group that it leaves, so too many survive. FMM's fitted rates err the other way in these years. Here
# is one step from 1990, all inside the fitting windows.

# %%
page.table(
    found["survival_rules"],
    "The error of the projected total of 1995, in persons.",
    name="discussion-survival",
    digits=0,
)

# %% [markdown]
# ## What has happened since
#
# The thesis could check its totals up to 2015. Our data reach one more of its years. Our totals here
# follow its design and survival ratios, so they differ from those of
# {ref}`the population chapter <population>`.

# %%
since = found["since"].set_index("year")
page.figure(
    verdicts.since(found["since"]),
    "The thesis's totals and ours, with FMM's printed interval. Those to 2010 are single steps from a count.",
    alt="Finland's counted population runs just above FMM's forecast, and well below BMM's.",
    name="discussion-since",
)
page.table(
    since,
    "Finland's population on 1 January, in persons: the thesis's FMM with its interval and its BMM, "
    "then ours.",
    name="discussion-since",
    digits=0,
)
now = since.loc[2020]
page.say(
    f"On 1 January 2020 Finland had {now.observed:,.0f} people. The thesis's fuzzy forecast was "
    f"{now.FMM:,.0f}, too low by {100 * (1 - now.FMM / now.observed):.1f} % and well inside its interval. "
    f"Its Bayesian one was too high by {100 * (now.BMM / now.observed - 1):.1f} %. Our BMM is within "
    f"{100 * abs(now['Our BMM'] / now.observed - 1):.1f} %, so this is more likely a trait of that one implementation than of the approach."
)

# %% [markdown]
# ## Slips in the text
#
# None of these changes a conclusion. Equation 4.35 adds the emigrants, and 4.36 takes births from men.
# Section 4.4 takes the exponential of a spread, where it must be that of a cut's ends. Table 5.1 counts
# the centenarians in 1940, and leaves them out in 1995 and 2015.
#
# ## The answer
#
# In part. The method is sound as a description of the past, and its fits replicate, except for
# fertility. The thesis's main claim about the future does not: the intervals are narrow because they leave out the uncertainty of the index, and
# they cover far less than reported for mortality, fertility and emigration. {ref}`A later chapter <skill>`
# tests a different method, whose α-cuts come from past forecast errors.

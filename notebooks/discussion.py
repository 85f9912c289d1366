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
# *Does the thesis's case for fuzzy forecasts survive a replication on its own data?*
#
# The thesis makes three claims about its fuzzy method, {term}`FMM`.
#
# 1. FMM fits the past better than its rivals.
# 2. Migration needs the method's {term}`second level <Level I, Level II>`.
# 3. FMM's forecasts cover the outcomes as often as those of the Bayesian model {term}`BMM`, within
#    narrower bands.
#
# This chapter tests them on the thesis's own Finnish data, whatever country the other chapters were run
# for. That is possible only because the thesis prints parts of its code and much of its working.

# %% tags=["parameters"]
data = None  # a path or a list of paths; None means FMM_DATA

# %% tags=["remove-input"]
from fmm_book import page, studies
from fmm_book.papers.thesis.discussion import figures
from fmm_book.papers.thesis.methodology import appendices
from fmm_book.papers.thesis.results.sentences import relative_width

found = studies.results("thesis", data)
page.origin(found)
page.say(
    """The figure gives the overall picture. We recomputed the numbers that the thesis prints, and each
    bar shows how many of them came out again. The data, the worked examples and most of the fits do.
    Most of the forecasts do not."""
)
page.figure(
    studies.stored("ledger")["subjects"],
    "The thesis's printed numbers by subject, with their verdicts in {ref}`the ledger <ledger>`.",
    alt="Stacked bars: the data, worked examples and most fits are reproduced, and most forecasts differ.",
    name="discussion-subjects",
)

# %% [markdown]
# ## The fits hold
#
# For mortality and migration, FMM's errors in the {term}`fitting window <Window>` agree with the printed
# ones to a few hundredths of a percentage point. To get there we had to find out what the thesis
# computed, which in two places is not what it describes.
#
# **The index comes from column sums.** The thesis says that it estimates the {term}`index <Index>` by
# the singular value decomposition (SVD). The table shows that a simpler estimate, which sums each year's
# centred log values over the ages, gives its printed errors ({term}`MAPE`). The true SVD misses them,
# most clearly for mortality and for women's immigration.

# %% tags=["remove-input"]
page.table(
    found["estimators"],
    "The MAPE (%) of Level I in the fitting window, by the way in which the index is estimated.",
    name="discussion-estimators",
)

# %% [markdown]
# **Two ages are compared by the plain difference of their slopes.** Level II groups ages whose errors
# rise and fall together, and a proportion $p$ sets how alike they must be. The thesis reports eight
# classes up to $p = 0.2157$, where those of men's emigration begin to merge. Its printed formula
# compares the reciprocals of the slopes, and gives neither number. The plain difference,
# {eq}`eq-methodology-slopes`, gives both to the last digit.

# %% tags=["remove-input"]
page.table(
    found["distances"],
    "The proportion p at which two pairs of ages first merge, and the number of classes at p = 0.2, "
    "by the plain difference of the slopes and by that of their reciprocals.",
    name="discussion-distances",
    digits=4,
)
sums = appendices.appendix_c().drop(columns="delta").sum()
page.say(
    f"""The thesis's Appendix C lists the indices of those eight classes, and ours agree with them to
    within 0.02, but for one value. That one is a misprint: an index must sum to zero, and the printed
    {sums.abs().idxmax()} sums to {sums[sums.abs().idxmax()]:.3f}."""
)

# %% [markdown]
# **Fertility is the exception.** Women of 50 and over had no births in 1980–1984. Zero has no logarithm,
# and the thesis does not say what it put in its place. We tried half a birth and one birth. Neither
# gives the printed error, although the printed eigenvalue, which measures the variation that the index
# explains, lies between the two.

# %% tags=["remove-input"]
page.table(
    found["empty_cell"],
    "The fit to fertility, by what replaces its one zero.",
    name="discussion-zero",
)

# %% [markdown]
# So the fits mostly replicate. Are they also *better*, as the first claim says? For mortality, FMM beats
# {term}`KSM`, the earlier fuzzy model, and is level with BMM. For fertility our BMM fits better than
# FMM, where the thesis's BMM fitted worse. For migration FMM is well ahead, but only through the many
# extra parameters of Level II: with Level I alone it is about level with BMM.

# %% tags=["remove-input"]
page.table(
    found["rivals"],
    "The MAPE (%) in the fitting window, by method.",
    name="discussion-rivals",
)

# %% [markdown]
# ## The second level is justified, on other grounds
#
# The thesis has two arguments for Level II. The first is that one index explains less than 90 % of the
# variation in migration (its Table 6.1). That table was computed from the raw counts, and for those the
# true shares are about 0.1 higher than printed, and all above 90 %. But the model works on logarithms,
# and for those the shares are below 90 %. So the argument holds, with other numbers.

# %% tags=["remove-input"]
page.table(
    found["explained_shares"],
    "The share of the variance that one index explains: as printed, for counts and for logarithms.",
    name="discussion-eigenvalues",
    digits=3,
)

# %% [markdown]
# The second argument is that {ref}`the paired fuzzy test <methodology-test>` rejects Level I for
# emigration. If the test compares fitted with observed centres, it cannot reject, because the
# {term}`residuals <Residual>` of such a fit average exactly zero. That is the middle column below.
#
# We get statistics near the printed ones for emigration only by comparing something else: the centres
# after the method's first step, and those at which its Nelder–Mead search stops. The two differ very
# little, but mostly in one direction. So the rejection seems to measure the search algorithm and not the
# model. The same comparison does not give the printed values for mortality, whose origin we do not know.

# %% tags=["remove-input"]
page.table(
    found["statistics_at_the_centre"],
    "The test statistic for the centres of Level I: as printed, and for two possible comparisons.",
    name="discussion-statistics",
)

# %% [markdown]
# ## The choice of index models does not hold
#
# FMM forecasts each index with one of {ref}`six time series models <methodology-indices>`. The thesis
# reports that it chose the most probable one. Its printed code cannot have done so, because the data
# never reach the variable that selects the model. When we compute the probabilities, the
# {term}`random walk <Random walk>` wins for all nine series of its Appendix C.
#
# The tables below therefore give two forecasts of ours. “Printed index models” uses the models that the
# thesis names, and is what the Finnish edition's results chapters call the replication.
# “Computed index models” uses
# those that we find most probable, as the reruns in those chapters do.
#
# ## The forecasts hold in part
#
# Each table has the error of the centre (MAPE), the {term}`coverage <Coverage>` in per cent, and the
# mean width of the band. Its last two rows are BMM, and all the others are FMM.
#
# **Migration.** With the printed index models, the forecasts of immigration are as good as the thesis
# says: they cover about nine outcomes in ten, within a narrower band than BMM's. Those of emigration
# cover only two in three, though our series ends a year before the thesis's. With the computed models
# the coverage of both flows falls, because a random walk ignores their upward trend. Level I alone, with
# a linear trend, does nearly as well as both levels.


# %% tags=["remove-input"]
def show(component, caption, width_digits):
    table = found[f"{component}_variants"]
    digits = {
        column: width_digits if column.startswith("Width") else 1
        for column in table
    }
    page.table(table, caption, name=f"discussion-{component}", digits=digits)


show(
    "migration",
    "Forecasts of migration from 2011, with widths in persons. The thesis's Tables 5.16 and 5.17 "
    "score both flows to 2016. Our emigration ends in 2015, so its widths here leave out a year that "
    "the chapter on migration counts.",
    0,
)
page.say(
    """**Fertility.** Both choices of index models give the printed width, but a far larger error and a
    far lower coverage."""
)
show(
    "fertility",
    "Forecasts of fertility in 2000–2014, with widths in births per woman-year (the thesis's Tables "
    "5.10 and 5.11).",
    3,
)
page.say(
    """**Mortality.** Here we tried hardest, and found no forecast that gives the printed scores. The rows
    named “Drift” forecast the index as a random walk with drift, with other spreads or other starting
    rates. The rows named “Hindsight” use the outcomes, so they are not forecasts. They show how much
    knowledge of the future it would take to reach the printed scores."""
)
show(
    "mortality",
    "Forecasts of mortality in 2000–2014, with widths in deaths per person-year (the thesis's Tables "
    "5.6 and 5.7).",
    3,
)
variants = found["mortality_variants"].set_index("variant")
error, cover, width = (
    variants.filter(like=what).mean(axis=1)
    for what in ("MAPE", "Coverage", "Width")
)
claim, ours = "The thesis's result", "Printed index models"
page.say(
    f"""Over both sexes the thesis prints an error of {error[claim]:.1f} % and a coverage of
    {cover[claim]:.0f} %. With its index models we get {error[ours]:.1f} % and {cover[ours]:.0f} %. The
    widths agree, so the difference lies in the centre. No time series model can close the gap, since
    even the best possible path of the index leaves an error of
    {error["Hindsight: best path of k"]:.1f} %. Starting from the last observed rates gives
    {error["Drift, from observed rates"]:.1f} %, and a fit that includes the forecast years gives
    {error["Hindsight: 2000–2014 in the fit"]:.1f} %. **The gap is unexplained.** We do not know what the
    thesis did, and claim no more than this table shows."""
)

# %% [markdown]
# Why our own coverage is so low is no mystery. FMM's band is just wide enough for the errors in the
# fitting window. It makes no allowance for the index taking another path, so it hardly widens as the
# forecast goes on. The next table shows that its rivals' bands do. Nothing in the method makes a cut at
# α = 0.05 a 95 % {term}`prediction interval <Prediction interval>`.

# %% tags=["remove-input"]
page.table(
    found["widths"],
    "The mean width of the bands for the logarithms of death rates, by the first year of the period.",
    name="discussion-widths",
)

# %% [markdown]
# ## The population is close, partly by luck
#
# The thesis does not say how it got the band of the total population, but its tables reveal it. The
# printed width of each total equals 19 times the printed mean widths of women and men. So the ends of 19
# age groups per sex were simply added up (its text says 21 groups). That is not the
# {term}`weakest t-norm <Weakest t-norm>`, which the thesis uses elsewhere. For BMM it overstates the
# interval, because a simulated future does not err in the same direction in every age group.

# %% tags=["remove-input"]
page.table(
    found["total_widths"],
    "The width of the total's band in persons. The “other rule” is the weakest t-norm for FMM, and "
    "the quantiles of simulated totals for BMM.",
    name="discussion-sums",
    digits=0,
)

# %% [markdown]
# The centre is close because two errors offset each other. The thesis's equation 4.33 lets a generation
# die at the rate of the younger age group that it is leaving, so too many people survive. FMM's fitted
# rates err in the other direction in these years, and give too few people. The table separates the two
# errors for one step, from 1990 to 1995. The thesis's combination is at the bottom right.

# %% tags=["remove-input"]
page.table(
    found["survival_rules"],
    "The projected minus the observed population of 1995, by the rule for survival and the rates used.",
    name="discussion-survival",
    digits=0,
)

# %% [markdown]
# ## What has happened since
#
# The thesis could check its totals up to 2015, and our data reach 2020. In the figure, the solid lines
# are the thesis's forecasts, the dashed lines are our replications, and the points are the observed
# population. Up to 2010 each value is a single step from an observed population. After that the errors
# can build up.

# %% tags=["remove-input"]
since = found["since"].set_index("year")
page.figure(
    figures.since(found["since"]),
    "Finland's total population: the thesis's forecasts and ours. The band is FMM's printed cut.",
    alt="Finland's observed population runs just above FMM's forecast, and well below the printed BMM.",
    name="discussion-since",
)
now = since.loc[2020]
page.say(
    f"""On 1 January 2020 Finland had {now.observed:,.0f} people. The thesis's fuzzy forecast was too low
    by {100 * (1 - now.FMM / now.observed):.1f} %, and the outcome lay well inside its cut. Its Bayesian
    forecast was too high by {100 * (now.BMM / now.observed - 1):.1f} %. Our BMM is within
    {100 * abs(now["Our BMM"] / now.observed - 1):.1f} %, so that error more likely belongs to one
    implementation than to the Bayesian approach."""
)
page.table(
    since.rename(columns={"lower": "FMM, lower", "upper": "FMM, upper"}),
    "Finland's population on 1 January, in persons. The first four columns are the thesis's.",
    name="discussion-since",
    digits=0,
)

# %% [markdown]
# ## Slips in the text
#
# We noticed four slips, and none changes a conclusion.
#
# - Equation 4.35 adds the emigrants, where it should subtract them.
# - Equation 4.36 computes births from the men, where it should use the women.
# - Section 4.4 takes the exponential of a spread, where it should take that of a cut's two ends.
# - Table 5.1 counts people aged 100 and over in 1940, and leaves them out in 1995 and 2015.

# %% tags=["remove-input"]
page.say(
    "## The answer",
    "The case survives in part.",
    """1. **The fits replicate,** except for fertility. FMM fits better than the earlier fuzzy model,
    and with one level about as well as BMM.""",
    "2. **The second level improves the fit to migration,** though it does little for the forecast.",
    f"""3. **The main claim, about the forecasts, does not replicate.** FMM's bands are indeed narrower: for
    death rates they are {relative_width(width[ours], width["Our BMM"])} BMM's. But they cover
    {cover[ours]:.0f} % of the outcomes against BMM's {cover["Our BMM"]:.0f} %, where the thesis reports
    {cover[claim]:.0f} %. They fall short for fertility and emigration too, and do as well as reported
    for immigration.""",
    """{ref}`A later chapter <skill>` tests two methods of our own, `calibrated` and `pooled`, whose
    bands come from past forecast errors. They are different methods, and no mended version of FMM.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** The tables of this chapter are stored with the book. Load the one on mortality, and rank its rows
# by the coverage of women's death rates. How far does the best true forecast by FMM get?

# %% tags=["solution"]
from fmm_book import studies

table = studies.stored("thesis")["mortality_variants"].set_index("variant")
women = table[["Coverage, female", "Width, female"]]
women.sort_values("Coverage, female", ascending=False).round(3)

# %% [markdown] tags=["solution"]
# Leaving aside the thesis's own rows, BMM and hindsight, the best is the start from the observed rates.
# It covers two outcomes in three.

# %% [markdown]
# **2.** Could a gap as large as that in mortality's coverage be simulation noise? Forecast Finland's
# embedded death rates with five different seeds, and see how much the coverage moves.

# %% tags=["solution"]
import fmm

rates = fmm.load("FIN", data=[]).mortality(years=(1955, 2009), step=5)
train, test = fmm.split(rates, 1999)
fit = fmm.FuzzyLeeCarter().fit(train)
by_seed = {seed: fit.forecast(to=2009, seed=seed) for seed in range(5)}
fmm.score(by_seed, test)[["mape", "coverage"]].round(1)

# %% [markdown] tags=["solution"]
# No. The seed hardly moves either score.

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (skill)=
# # Does it forecast?
#
# *Do the fuzzy intervals hold in other countries and other years? If not, is there a method
# that a planner may rely on?*
#
# The thesis claims that its fuzzy method, {term}`FMM`, has narrower intervals than its rivals and is just
# as reliable. Its evidence is one country and one fitting window {cite:p}`demirel2019`. This chapter
# first tests the claim on many countries and windows. It then explains fmm's default method, and tests
# that against the forecasts of the United Nations.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
alpha = 0.05
seed = 2019

# %% tags=["remove-cell"]
import fmm
from fmm_book import page, studies, verdicts
from fmm_book.papers.skill import figures, refit, tables, targets

name = page.named(fmm.load(country, data))

# %% [markdown]
# ## A backtest
#
# A {term}`backtest <Backtest>` pretends to stand in an earlier year, called the *origin*. It fits a
# model to the data up to that year, forecasts what came next, and compares. Then it moves the origin on.
# We use three scores:
#
# - The {term}`MAPE` is the mean error of the forecast's centre, in per cent.
# - The {term}`coverage <Coverage>` is the share of outcomes inside the 95 % interval. For a fuzzy
#   forecast we take its {term}`α-cut` at α = 0.05.
# - The {term}`interval score <Interval score>` is the interval's width plus a penalty for each miss. For
#   an interval from $l$ to $u$ at the level $1 - \alpha$, and the outcome $y$, it is
#
# $$
# \begin{aligned}
# S = (u - l) &+ \tfrac{2}{\alpha} \max(l - y, 0) \\
# &+ \tfrac{2}{\alpha} \max(y - u, 0).
# \end{aligned}
# $$ (eq-skill-score)
#
# A lower interval score is better, and neither a very narrow nor a very wide interval earns one. We
# measure widths and scores on logarithms, so a width of 0.4 means about 20 % either way.
#
# Here is a backtest of death rates in the country that you chose. Besides FMM (`thesis`) and the classical
# Lee–Carter model, it has two methods of our own, `pooled` and `calibrated`, which are explained below.
# A *naive* forecast is always added, as the benchmark that a method must beat. For mortality it continues
# each age's average past decline. For fertility and migration it repeats the last value.

# %%
import fmm

place = fmm.load(country, data)
methods = ["pooled", "calibrated", "thesis", "lee-carter"]
backtest = fmm.backtest(
    place, "mortality", method=methods, step=5, level=1 - alpha, seed=seed
)
own = backtest.scores().sort_values("interval_score")

# %% tags=["remove-input"]
origins = page.listing([str(x) for x in sorted(set(backtest.cells.origin))])
tables.show(
    own,
    f"""Mortality in {name}, fitted up to {origins}, and forecast up to
    {backtest.cells.horizon.max()} years ahead, at the {100 * (1 - alpha):g} % level.""",
    "live",
)
page.say(
    f"""In {name}, *{tables.label(own.method.iloc[0])}* has the best interval score. But one country
    gives few independent errors, so its ranking is partly luck. The rest of this chapter compares
    many countries."""
)
page.sources(place, place.mortality(step=5))

results, un, bayes, checks = map(
    studies.stored, ("skill", "against_un", "skill_bayes", "pooled")
)
rankings = results["rankings"].query("part == 'all'")
score = rankings.set_index(["test", "method"]).sort_index()
page.origin(results)

# %% [markdown]
# ## Do the thesis's intervals hold?
#
# The backtests below use the Human Mortality and Fertility Databases ({term}`HMD, HFD`) and Eurostat.
#
# | Component | Data | Origins | Years ahead |
# |---|---|---|---|
# | Mortality | HMD, 21 age groups, five-year periods from 1950 | 1994, 1999, 2004 | 15 |
# | Fertility | HFD, single ages 15–44, single years from 1950 | 1989, 1999 | 15 |
# | Immigration and emigration | Eurostat, 16 age groups, single years | 2005, 2010 | 5 |
#
# An interval that claims 80 % should hold 80 % of the outcomes, and likewise at every other level. In the
# first figure a reliable method therefore follows the dashed diagonal. The pooled method has no line for
# migration, because it forecasts only the balance of the two flows.

# %% tags=["remove-input"]
page.figure(
    figures.calibration(figures.by_test(results["calibration"])),
    """The share of outcomes inside each interval, against the level that it claims. A line below the
    diagonal means that the intervals are too narrow.""",
    alt="Coverage against nominal level for each method, in a panel each for mortality, fertility and migration.",
    name="skill-calibration",
)
TESTS = ("mortality", "fertility", "migration")
held = {
    method: page.listing(
        [f"{score.coverage[test, method]:.0f} %" for test in TESTS]
    )
    for method in ("thesis", "lee-carter", "calibrated")
}
page.say(
    f"""For mortality, fertility and migration, FMM's cut at α = 0.05 holds {held["thesis"]} of the outcomes.
    Lee–Carter's 95 % interval holds {held["lee-carter"]}, and the calibrated method's
    {held["calibrated"]}. Lee–Carter's usual interval allows for the uncertain trend, but not for the
    ways in which each age departs from that trend.""",
    """The next figure shows why FMM fails. Its cut is as wide as the errors inside the fitting window,
    and hardly widens afterwards. The real errors, in the upper row, grow with every year, so its
    coverage in the lower row falls.""",
)
page.figure(
    figures.profiles(figures.by_test(results["horizons"]), "horizon"),
    "Error and coverage by the years since the origin. Where a line is missing, it lies under another.",
    alt="MAPE above and coverage below, against the horizon, for each component and method.",
    name="skill-horizon",
)
worst = results["ages"].groupby("method").coverage.min()
page.say(
    f"""A good average could hide a bad age, so the third figure gives the same scores by age. At its
    worst age FMM holds {worst["thesis"]:.0f} % of the outcomes, the calibrated method
    {worst["calibrated"]:.0f} %, and the pooled method {worst["pooled"]:.0f} %."""
)
page.figure(
    figures.profiles(figures.by_test(results["ages"]), "age"),
    "Error and coverage by age.",
    alt="MAPE above and coverage below, against age, for each component and method.",
    name="skill-age",
)

# %% [markdown]
# ### Rankings
#
# Each table puts the best interval score first. Those for mortality also hold
# {ref}`the literature's models <mortality-models>`.

# %% tags=["remove-input"]
tables.show_rivals(
    rankings,
    {
        "mortality": "Mortality at all ages",
        "old ages": "Mortality at ages 55–89",
        "fertility": "Fertility",
        "migration": "Immigration and emigration",
    },
)
parts = results["rankings"].set_index(["test", "method", "part"]).sort_index()
unseen = parts.loc["mortality", "pooled", "held out"]
page.say(
    f"""These tables flatter our two methods a little, because some of the countries
    {{ref}}`helped to set their constants <skill-constants>`. On the {unseen.countries:.0f} countries
    that did not, the pooled method's intervals hold {unseen.coverage:.0f} % of the death rates, and its
    error is {100 * (1 - unseen.mape_ratio):.0f} % below the naive forecast's."""
)

# %% [markdown]
# ### Beside the Bayesian rival
#
# The thesis's own comparison is with the Bayesian model {term}`BMM`. That takes longer to fit, so it meets
# the others in a smaller test: Denmark, Finland and Spain, at the latest origin. Read the width together
# with the coverage.

# %% tags=["remove-input"]
caption = (
    "All methods on the same three countries, the best interval score first."
)
tables.show(bayes["rankings"], caption, "bayes", by=["test", "method"])
small = bayes["rankings"].set_index(["test", "method"]).sort_index()
comparisons = []
for test in bayes["rankings"].test.unique():
    fuzzy, rival = small.loc[test, "thesis"], small.loc[test, "bayes"]
    comparisons.append(
        f"""- For {test}, FMM's cuts are {fuzzy.width / rival.width:.2f} times as wide as BMM's
        intervals. They hold {fuzzy.coverage:.0f} % of the outcomes, against {rival.coverage:.0f} %."""
    )
page.say("\n".join(" ".join(line.split()) for line in comparisons))

# %% [markdown]
# ### Which changes help?
#
# The thesis's {ref}`Level II <methodology>` adds parameters for each class of similar ages. That improves
# the fit, but does it improve the forecast? The table tries it, along with two simple changes to FMM: to
# start from the last observed rates, and to use the trend of the calibrated method.

# %% tags=["remove-input"]
variants = rankings[
    rankings.method.isin(["thesis", "calibrated", *tables.VARIANTS])
    & rankings.test.isin(["mortality", "migration"])
]
tables.show(
    variants,
    "Variants of FMM. The thesis uses Level I alone for mortality, and both levels for migration.",
    "variants",
    by=["test", "method"],
)
error = score.mape
page.say(
    f"""Level II takes the MAPE from {error["mortality", "thesis"]:.1f} % to
    {error["mortality", "level-2"]:.1f} % for mortality, and from {error["migration", "level-1"]:.1f} % to
    {error["migration", "thesis"]:.1f} % for migration. For mortality, starting from the observed rates
    gives {error["mortality", "observed-start"]:.1f} %, and the calibrated trend
    {error["mortality", "trend-only"]:.1f} %."""
)

# %% [markdown]
# ## Two methods of our own
#
# Neither method uses the thesis's fuzzy arithmetic. Both give ordinary prediction intervals, sized by
# the errors of past forecasts, with {term}`sample paths <Sample path>` behind them. The library can show
# these as α-cuts: the cut at α is the interval of level 1 − α.
#
# ### The calibrated method
#
# The calibrated method needs one series alone. It starts each age from its latest rate, cleared of noise,
# and lets the recent change fade. For mortality at age $x$, $h$ years ahead,
#
# $$
# \begin{aligned}
# \ln \hat m_x(h) = {} & \ell_x + d_x h \\
# & + \tfrac12 (r_x - d_x)\, \tau \bigl(1 - e^{-h/\tau}\bigr).
# \end{aligned}
# $$ (eq-skill-trend)
#
# Here $\ell_x$ is the latest log rate, $r_x$ its recent yearly change, and $\tau$ ten years. The long-run
# change $d_x$ is one quarter the country's own, from a Lee–Carter fit {cite:p}`lee1992`, and three quarters
# what has been usual elsewhere. Fertility and migration return towards a long-run level instead.
#
# To size the intervals, the method forecasts from every earlier year of the country's own series. The
# factor $\rho_x$ says how large those errors were, compared with the error $s_x(h)$ that is usual
# elsewhere. With $t_6$ for the quantile of Student's distribution, the cut at α is
#
# $$ \ln \hat m_x(h) \pm t_{6}(1 - \alpha/2)\, \rho_x\, s_x(h). $$ (eq-skill-cut)
#
# This works for about 15 years. Further ahead its intervals grow too wide to use, and if the data end in
# a crisis, it forecasts a crisis that never ends.
#
# (skill-pooled)=
# ### The pooled method
#
# One country's past is a small sample. The UN therefore forecasts each country with a model that is fitted
# to all of them {cite:p}`alkema2011,raftery2013,azose2015`. Our default method does the same with simpler
# tools. Its *pool* is every country in your files, filled up from the data that come with fmm, and cut
# off at the end of the fitting window.
#
# 1. **It forecasts a few summary measures first:** women's life expectancy, its lead over men's,
#    {term}`total fertility <Total fertility>`, and net migration per 1,000 people.
# 2. **A regression predicts each measure five years on,** from its level and its last changes. Fertility also
#    follows the level and the change of the country's world region. The regression is fitted to the whole
#    pool, with less weight on old years and on outliers. Applied again and again, it gives the forecast.
#    Life expectancy is then averaged with the one that the trends of the single ages imply.
# 3. **Crises pass.** A sudden fall in life expectancy, or a wave of migrants, is named in a note and taken
#    out of the trend. It stays in the errors of the next step, since crises will happen again.
# 4. **The intervals come from past errors.** The method forecasts every country from every earlier date,
#    and learns how its errors grow with the horizon, and how they depend on a country's level, size and
#    steadiness. Where the starting values are estimates, it adds the error of those.
# 5. **The ages follow.** Each age keeps its own recent trend, and all ages are moved together until they
#    give the forecast life expectancy or total fertility. Migrants are spread by a smooth age schedule, and
#    their numbers are balanced so that the world's net migration is about zero.
#
# ## A backtest against the UN
#
# The UN revises its *World Population Prospects* every few years. We take the revisions of 2012 and 2019,
# and give the pooled method nothing but each one's estimates. We then score our forecasts and the UN's own
# on what the 2024 revision says happened, up to 2023, in every country of over a million people.
#
# The pandemic years 2020–2022 are left out for life expectancy. For the population, the error is that of
# its growth up to 2023, and the interval is that of the total. The 2012 forecasts are tested up to 13 years
# ahead. The 2019 forecasts are tested only on 2023 and on the totals since 2020.

# %% tags=["remove-input"]
page.table(
    tables.beside_the_un(un["scores"]),
    "The pooled method beside the UN's own forecast. A ratio below 1 is better than the UN.",
    name="skill-un",
    digits={"Coverage (%)": 0, "UN's coverage (%)": 0},
)
ages = un["ages"].set_index("method")
page.say(
    """The errors of the centre differ little. The real difference lies in the intervals. The UN's leave
    out the error of its starting values, and those for the total also leave out migration, so they are
    narrow and often miss. Ours are wider, and have the better interval score in every row."""
    if (
        un["scores"].query("method == 'pooled'").interval_score_ratio < 1
    ).all()
    else "Compare the errors of the centre first, and then the intervals.",
    f"""A planner also needs the ages. The next table scores the forecasts from the 2012 revision on the
    population of 2020 by age and sex, as the 2019 revision gave it. The error by age is the sum of the
    absolute errors of all age groups, as a share of the population. The pooled method is the closer in
    {ages.wins["pooled"]:.0f} of {ages.countries["pooled"]:.0f} countries, and the UN in the rest.""",
)
tables.show(
    un["ages"].assign(wins=un["ages"].wins.where(un["ages"].method != "un")),
    "The population of 2020: the median country's errors, and the coverage of age groups and totals.",
    "ages",
    ["error", "total_error", "coverage", "total_coverage", "wins"],
)
sample = un["sample"].set_index("method")
page.say(
    f"""On every fifth country we also ran FMM. Its median error by age is {sample.error["thesis"]:.1f} %
    against the pooled method's {sample.error["pooled"]:.1f} %, but its cuts hold only
    {sample.coverage["thesis"]:.0f} % of the age groups.""",
    """Each point in the figure is a country. Most lie near the diagonal: where the UN was far off, so were
    we, usually because a war or a new census changed the population.""",
)
page.figure(
    figures.against_the_un(un["countries"]),
    "Each country's error by age and sex in 2020, on log scales. The largest wins and losses are named.",
    alt="A scatter plot of the pooled method's error against the UN's, with the line of equal errors.",
    name="skill-countries",
)
LINES = {"ages": "Each age group", "total": "The total"}
cuts = {
    "2010 to 2020, against a later revision": un["calibration"],
    "1990 to 2020, within one revision": checks["long"],
}
cuts = {
    title: rows.query("method == 'pooled'").assign(
        method=lambda rows: rows.cells.map(LINES)
    )
    for title, rows in cuts.items()
}
page.say(
    """The last figure checks the population's intervals at every level. Its right panel looks 30 years
    ahead, from 1990, which is about as far as the data allow a test."""
)
page.figure(
    figures.calibration(cuts),
    "Coverage of the pooled method's intervals for the population.",
    alt="Coverage against nominal level for age groups and totals, 10 and 30 years ahead.",
    name="skill-population",
)

# %% [markdown]
# ## The targets
#
# These targets were set before the pooled method was built. Where a comparison with the UN has two
# figures, they are those of the 2012 and the 2019 revision. Three further checks need a word:
#
# - **The pandemic.** We fit nine countries of the HMD up to 2021. Their life expectancy should have recovered
#   by 2023, and their forecast for 2050 should be close to that from a fit which ends in 2019.
# - **Small populations.** We simulate the few deaths of a small town from Sweden's death rates, and compare
#   its forecast with that from the true rates.
# - **Possible values.** The last rows are no backtests. They check that no country's interval reaches
#   values that cannot happen.

# %% tags=["remove-input"]
reached = targets.table()
page.table(
    reached, "The pooled method against its targets.", name="skill-targets"
)
world = checks["world"]
elsewhere = score.mape_ratio.xs("pooled", level="method")
page.say(
    """The intervals for 2050 are wider than the target allows. We keep them, because narrower ones would
    have held too few outcomes 30 years ahead. They also start from 2020, four years before the UN's.""",
    f"""The countries add up. In 2100 their forecasts sum to
    {world.total_2100.sum() / world.un_total_2100.sum():.2f} times the UN's total for the same countries. In
    2050 their net migration sums to {page.persons(world.net_migration_2050.sum())} people a year, out of
    {page.persons(world.net_migration_2050.clip(lower=0).sum())} who move to the countries that gain.""",
    f"""Death rates by age were also tested in harder cases. In Iceland, whose rates are mostly noise, the
    error is {elsewhere["Iceland"]:.2f} times the naive forecast's. In Eastern Europe, whose mortality
    stalled, rose and then fell fast, it is {elsewhere["Eastern Europe"]:.2f} times.""",
)

# %% [markdown]
# (skill-constants)=
# ## How the constants were set
#
# A backtest is fair only if the method has not seen the answers. Both methods have constants, so this
# section says which data set them.
#
# **The pooled method's** form and most of its constants were chosen on origins up to 2005, in the UN's 2012
# revision, which ends in 2010. The command `python -m fmm_book.papers.skill.refit DATA` estimates them
# again. The test against the UN is still not perfectly blind:
#
# - We measured the error of the starting values by how far those of the two tested revisions were later
#   revised. That widens the intervals, and leaves the centre alone.
# - The constants of the age patterns saw the tuning countries named below, up to 2019.
# - The method knows that 2020–2022 were the years of a pandemic, and we developed its handling of them
#   with the data up to 2023 in view.
# - We ran the test more than once while we built the method.
#
# **The calibrated method's** constants were set on the *tuning* countries, whose codes begin with J to Z.
# Those from A to I were held out. The data were the HMD, the HFD and Eurostat up to 2019, and the UN's 2012
# revision, at origins from 1974 on. The tuning years overlap those of the tests, so even a held-out country
# gains a little from hindsight about other countries.
#
# Most of its constants were chosen to minimise the error or the interval score, and then rounded. Others
# are judgements, mostly about horizons that no backtest reaches. Three overrule what the data preferred. The
# weight of a country's own decline in mortality is 0.25 and not 0.05, which would ignore the country for
# decades. A fall in fertility fades over 25 years towards 1.7 children, and not over 76 years towards 0.7.
# The usual decline of mortality is the median of rich and Eastern European countries from 1965 to 2009.

# %% tags=["remove-input"]
page.table(
    refit.shipped().astype(str).rename(columns=str.capitalize),
    "The constants of the pooled method",
    folded=True,
)
page.table(
    tables.calibrated_constants(),
    "The constants of the calibrated method. Times are in years, and Python's help on a model's trend and spreads explains each name.",
    folded=True,
)
count = reached.Verdict.value_counts()
page.say(
    "## The answer",
    f"""**The thesis's intervals do not hold.** They are narrow, but they contain only {held["thesis"]} of
    what happens to mortality, fertility and migration.""",
    "**The pooled method is about as accurate as the UN, with more reliable intervals.** "
    + verdicts.default_method(),
    f"""It meets {count.get("met", 0)} of its {len(reached)} targets, meets {count.get("partly met", 0)} in
    part, and misses {count.get("missed", 0)}. No test reaches further than 30 years ahead.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** A 95 % interval runs from 90 to 110. Compute its interval score with {eq}`eq-skill-score`, if the
# outcome is 105 and if it is 112. How wide could a rival interval be, and still win in the second case?

# %% tags=["solution"]
for outcome in (105, 112):
    miss = max(90 - outcome, 0) + max(outcome - 110, 0)
    print(f"Outcome {outcome}: score {110 - 90 + 2 / 0.05 * miss:.0f}")

# %% [markdown] tags=["solution"]
# The small miss makes the score five times as large. Any interval that holds 112 and is less than 100 wide
# would do better.

# %% [markdown]
# **2.** In the backtest at the top of this chapter, at which ages is FMM's coverage lowest? Is the pooled
# method weak at the same ages?

# %% tags=["solution"]
by_age = backtest.scores("age").pivot(
    index="age", columns="method", values="coverage"
)
by_age[["thesis", "pooled"]].nsmallest(5, "thesis").round()

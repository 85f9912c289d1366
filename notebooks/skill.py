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
# The thesis claims that its fuzzy method, {term}`FMM`, has narrower intervals than its rivals at the
# same coverage. It does so on the strength of one country and one fitting window
# {cite:p}`demirel2019`. This chapter tests the claim on many of each.

# %% tags=["parameters"]
country = "FIN"
data = None
alpha = 0.05
seed = 2019

# %%
import fmm
from fmm.evaluation.backtest import backtest
from fmm.io.countries import resolve
from fmm_book import page, studies
from fmm_book.papers.skill import figures as skill
from fmm_book.papers.skill import ranking as league
from fmm_book.papers.skill import tables as leagues

place = fmm.load(country, data=data)
name = page.named(place)
page.sources(
    place,
    place.mortality(step=5),
    "Only the backtest of your country uses these data. The rest compares many countries, from the "
    "Human Mortality Database (HMD), the Human Fertility Database (HFD), Eurostat and the UN.",
)

# %%
results, contest, bayes = map(
    studies.stored, ("skill", "contest", "skill_bayes")
)
pooled = results["leagues"].query("part == 'all'")
score = pooled.set_index(["test", "method"]).sort_index()
page.origin(results)

# %% [markdown]
# ## The test
#
# A backtest fits a model up to some year, the *origin*, forecasts what came next, and moves the
# origin on. The centre is judged by its mean absolute percentage error (MAPE). An interval
# $[l, u]$ at the level $1 - \alpha$ is judged by how often it holds the outcome $y$, and by the
# interval score
#
# $$
# \begin{aligned}
# S = (u - l) &+ \tfrac{2}{\alpha} \max(l - y, 0) \\
# &+ \tfrac{2}{\alpha} \max(y - u, 0).
# \end{aligned}
# $$ (eq-skill-score)
#
# It charges for width and for misses, so neither a narrow nor a wide guess pays. Lower is better.
# Widths and scores are on logarithms, and a fuzzy forecast enters with its cut at α = 0.05.
#
# Every method is set beside a naive one. For mortality that is a random walk with drift at each age. For
# fertility and migration it is the last value unchanged, with a random walk's intervals.
#
# | Component | Data | Origins | Years ahead |
# |---|---|---|---|
# | Mortality | HMD, 21 age groups, five-year periods from 1950 | 1994, 1999, 2004 | 15 |
# | Fertility | HFD, single ages 15–44, single years from 1950 | 1989, 1999 | 15 |
# | Migration | Eurostat, both flows, 16 age groups, single years | 2005, 2010 | 5 |
#
# ## The calibrated method
#
# The calibrated method is a damped trend with empirical intervals, given as α-cuts. No fuzzy spread,
# t-norm or index model enters it, and only mortality uses the Lee–Carter fit. Its first part
# is the *trend*. It sets out from the latest level $\ell_x$, cleared of noise, and lets recent change
# fade. For mortality at age $x$, $h$ years ahead,
#
# $$
# \begin{aligned}
# \ln \hat m_x(h) = {} & \ell_x + d_x h \\
# & + \tfrac12 (r_x - d_x)\, \tau \bigl(1 - e^{-h/\tau}\bigr),
# \end{aligned}
# $$ (eq-skill-trend)
#
# where $r_x$ is the recent drift, smoothed over age, and $\tau$ is ten years. The long-run pace
# $d_x$ is the same for both sexes. A quarter of it is the fit's own $b_x$ times the drift of $k_t$
# {cite:p}`lee1992`, and the rest is the pace that has been usual at that age elsewhere. Fertility
# and migration revert instead of drifting.
#
# The second part sets the *spreads*. The trend is run from every earlier year of the country's
# own series. Its errors give a factor $\rho_x$, which scales the error $s_x(h)$ that is usual
# elsewhere at that age and horizon. The cut at α is
#
# $$ \ln \hat m_x(h) \pm t_{6}(1 - \alpha/2)\, \rho_x\, s_x(h), $$ (eq-skill-cut)
#
# where $t_6$ is the quantile of Student's distribution with six degrees of freedom.
#
# The constants were set on the *tuning* countries, whose codes begin with J to Z. Those from A to I
# were held out, and are reported apart in {numref}`tab-skill-targets`.
# {ref}`The manual <backtests>` lists every constant. The tuning years overlap those of the tests, so
# even a held-out country gains from hindsight about other countries, which the rivals lack.
# {numref}`tab-skill-variants` shows how much the borrowed pace of mortality is worth.
#
# ## Do the intervals hold?

# %%
page.figure(
    skill.calibration(skill.by_test(results["calibration"])),
    "The share of outcomes inside each interval, against its nominal level. A line below the diagonal promises more than it keeps.",
    alt="Coverage against nominal level for four methods, in a panel each for mortality, fertility and migration.",
    name="skill-calibration",
)

# %%
TESTS = ("mortality", "fertility", "migration")
held = {
    method: page.listing(
        [f"{score.coverage[test, method]:.0f} %" for test in TESTS]
    )
    for method in ("thesis", "lee-carter", "calibrated")
}
page.say(
    f"""For mortality, fertility and migration, the thesis's cut at α = 0.05 holds {held["thesis"]} of
    outcomes. Lee–Carter's 95 % interval holds {held["lee-carter"]}, and the calibrated cut
    {held["calibrated"]}. The thesis's cut is the envelope of the errors inside the fitting window,
    so it knows nothing of how they grow outside it ({{numref}}`fig-skill-horizon`).""",
    """Lee–Carter's interval is the usual one. It holds the uncertainty of the index alone, with
    nothing for the residuals at each age, which is one reason that it covers so little.""",
)

# %%
page.figure(
    skill.profiles(skill.by_test(results["horizons"]), "horizon"),
    "Error, and coverage at 95 %, by the years since the origin. Where FMM's line is missing, it lies under another.",
    alt="MAPE above and coverage below, against the horizon, for each component and method.",
    name="skill-horizon",
)

# %%
page.figure(
    skill.profiles(skill.by_test(results["ages"]), "age"),
    "Error, and coverage at 95 %, by age.",
    alt="MAPE above and coverage below, against age, for each component and method.",
    name="skill-age",
)
worst = results["ages"].groupby("method").coverage.min()
page.say(
    f"""A good mean could hide a bad age. At its worst age, in any of the three components, the
    calibrated cut holds {worst["calibrated"]:.0f} % of outcomes, and the thesis's
    {worst["thesis"]:.0f} %."""
)

# %% [markdown]
# ## League tables
#
# Each table puts the best interval score of {eq}`eq-skill-score` first. The mortality league also
# holds {ref}`the literature's models <mortality-models>`. The tables pool the tuning countries with
# those held out.

# %%
leagues.show_rivals(
    pooled,
    {
        "mortality": "Mortality at all ages",
        "old ages": "Mortality at ages 55–89, with the cohort models",
        "fertility": "Fertility",
        "migration": "Immigration and emigration",
    },
)

# %%
members = (
    results["countries"]
    .set_index("country")
    .rename(lambda code: resolve(code).name)
)
worse = page.listing(members.index[members.mape_ratio > 1]) or "none of them"
page.say(
    f"The mortality league has these countries: {', '.join(sorted(members.index))}. The calibrated "
    f"centre loses to the naive one in {worse}."
)

# %% [markdown]
# ### Beside the Bayesian rival
#
# A fit of {term}`BMM` takes seconds, so it meets the others on a smaller test: Denmark, Finland and
# Spain, at the latest origin. Three countries at one origin can rank the methods only roughly.

# %%
BRIEF = ["mape", "coverage", "interval_score"]
caption = "All five methods on the same three countries."
leagues.show(bayes["leagues"], caption, "bayes", BRIEF, by=["test", "method"])

# %%
ranked = bayes["leagues"].groupby("test", sort=False).method.agg(list)
RANKS = ("first", "second", "third", "fourth", "last")
page.say(
    "By the interval score, the calibrated method comes "
    + page.listing(
        f"{RANKS[x.index('calibrated')]} for {test}"
        for test, x in ranked.items()
    )
    + ". Its spreads for migration allow for the sudden breaks seen in the tuning countries, and are"
    " too wide where flows stay calm. Giving more weight to a country's own past errors does not"
    " mend that: it changes the tuning countries' score by less than 3 %."
)

# %% [markdown]
# ### Harder cases
#
# The countries of the mortality league are rich, and their mortality fell steadily. Harder cases are
# Iceland, whose rates are mostly noise, and Eastern Europe, whose mortality stalled, rose and then
# fell fast. A third group holds the HMD's other rich members. For the last two groups the rates are
# the UN's 2019 estimates, and the countries from J to Z helped to set the constants, with their years
# up to 2010.

# %%
others = pooled[
    pooled.test.isin(["Iceland", "Eastern Europe", "other rich countries"])
]
leagues.show(
    others.query("method == 'calibrated'"),
    "The calibrated method for mortality elsewhere, at the same origins. A ratio below 1 beats the naive forecast.",
    "elsewhere",
    ["mape", "mape_ratio", "interval_score_ratio", "coverage"],
    by=["test"],
)

# %% [markdown]
# ## Which changes help?
#
# The thesis's {ref}`Level II <methodology>` adds parameters for each class of similar ages, so it should
# shrink the error inside the fitting window. Whether it helps a forecast is another matter. The table
# also adds our changes one at a time, and then takes away the pace that was learnt from other countries.

# %%
steps = pooled[pooled.method.isin(["thesis", "calibrated", *leagues.VARIANTS])]
leagues.show(
    steps[steps.test.isin(["mortality", "migration"])],
    "Variants of FMM. The thesis uses Level I alone for mortality, and both levels for migration.",
    "variants",
    BRIEF,
    by=["test", "method"],
)

# %%
pairs = {
    "mortality": ("thesis", "level-2"),
    "migration": ("level-1", "thesis"),
}
levels = {
    test: (score.loc[test, one], score.loc[test, two])
    for test, (one, two) in pairs.items()
}
page.say(
    " ".join(
        f"For {test}, Level II takes the MAPE from {one.mape:.1f} % to {two.mape:.1f} %, and the coverage from {one.coverage:.0f} % to {two.coverage:.0f} %."
        for test, (one, two) in levels.items()
    ),
    f"""For mortality, starting from the observed rates gives a MAPE of {score.mape["mortality", "observed-start"]:.1f} %.
    The calibrated trend gives {score.mape["mortality", "own-pace-only"]:.1f} % with the country's own pace
    alone, and {score.mape["mortality", "calibrated"]:.1f} % with the usual pace mixed in.""",
)

# %% [markdown]
# ## A contest with the UN
#
# The UN's 2012 revision estimated every country up to 2010, and projected it from there. We fit to
# those estimates alone, and score both forecasts of 2020 on the 2019 revision, for each country of a
# million people or more. That revision came out before 2020, so the outcomes are themselves
# estimates made a year ahead. The error by age is $\sum |\text{forecast} - \text{outcome}| / \sum \text{outcome}$,
# over sexes and age groups. Both sides pay for the later revision of the base population. The UN had
# its experts' knowledge of events after 2010; our constants were set with hindsight on the national
# series of the tuning countries, but on no population of 2020.

# %%
standings = contest["standings"]
leagues.show(
    standings.assign(wins=standings.wins.where(standings.method != "un")),
    "Median errors of the population in 2020, and the countries where our error by age is the smaller.",
    "contest",
    ["error", "total_error", "wins", "countries"],
    by=["part", "method"],
)

# %%
page.figure(
    skill.against_the_un(contest["countries"]),
    "Each country's error by sex and age in 2020, on log scales. The largest wins and losses are named.",
    alt="A scatter plot of the calibrated method's error against the UN's, with the line of equal errors.",
    name="skill-contest",
)

# %%
ours, un = (
    standings.set_index(["part", "method"]).loc["all", one]
    for one in ("calibrated", "un")
)
sample = contest["sample"].query("part == 'all'")
page.say(
    f"""The median error is {ours.error:.2f} % against the UN's {un.error:.2f} %, so the calibrated method
    {"beats" if ours.error < un.error else "does not beat"} the UN. It is the closer of the two in
    {ours.wins:.0f} of {ours.countries:.0f} countries."""
)
leagues.show(
    sample,
    f"Other methods, on every fifth country ({sample.countries.max()} in all). Coverage is at 95 %.",
    "sample",
    ["error", "total_error", "coverage", "total_coverage"],
)

# %% [markdown]
# A population's cuts come from sample paths whose errors are correlated over age, sex and time. So
# the interval of a total is neither the largest spread of its parts nor their sum. The cuts take the
# base population as known. To tell the forecast's own misses from revisions, the held-out countries
# are also fitted to 2000 and scored on the same revision's 2010.

# %%
cuts = contest["calibration"]
LINES = {
    "ages": "The calibrated method, each sex and age",
    "total": "The calibrated method, the total",
}
cuts = cuts.assign(method=cuts.cells.map(LINES))
page.figure(
    skill.calibration(skill.by_test(cuts)),
    "Coverage of the calibrated population's cuts, ten years ahead.",
    alt="Coverage against nominal level for age groups and totals, in 2020 and in 2010.",
    name="skill-population",
)

# %%
at_95 = cuts.query("level == 95").set_index(["test", "cells"]).coverage
later, same = (at_95[test] for test in cuts.test.unique())
page.say(
    f"""Within one revision the 95 % cut holds {same["ages"]:.0f} % of age groups and {same["total"]:.0f} % of
    totals. Against the later revision it holds {later["ages"]:.0f} % and {later["total"]:.0f} %. The spreads come
    from a country's own past, so they cannot foresee a war, a census that rewrites the base, or the
    first great migration of a country that has had none."""
)

# %% [markdown]
# ## The targets
#
# These were fixed before the method was built. A target counts as met only if it holds for all
# countries together, for those held out, and for those that set the constants. Coverage can miss by
# being too high as well, for the intervals are then wider than they need be.

# %%
targets = league.targets(results["leagues"], standings)
page.table(
    targets, "The calibrated method against its targets.", name="skill-targets"
)

# %% [markdown]
# ## A backtest of your country
#
# The same test runs here on the mortality of the country that you chose. One country gives few
# independent errors, so its ranking can differ from the league's.

# %%
live = backtest(
    place,
    "mortality",
    method=["calibrated", "thesis", "lee-carter"],
    step=5,
    level=1 - alpha,
    seed=seed,
    workers=1,
)
own = live.scores().sort_values("interval_score")
origins = page.listing([str(year) for year in sorted(set(live.cells.origin))])
leagues.show(
    own,
    f"Mortality in {name}, fitted up to {origins}, and forecast up to "
    f"{live.cells.horizon.max()} years ahead, at the {100 * (1 - alpha):g} % level.",
    "live",
)

# %% [markdown]
# ## The answer

# %%
beaten = [
    test for test in TESTS if score.interval_score_ratio[test, "thesis"] > 1
]
page.say(
    f"""The thesis's intervals are narrow, but they hold only {held["thesis"]} of what happens to
    mortality, fertility and migration. Their interval score is worse than the naive forecast's for
    {"all three" if len(beaten) == len(TESTS) else page.listing(beaten) or "none of them"}.""",
    f"""The calibrated method's cuts hold {held["calibrated"]}, and it meets
    {(targets.Verdict == "met").sum()} of its {len(targets)} targets. A planner has that evidence for
    fifteen years of births and deaths and five of migration, mostly in rich countries. A whole
    population asks for more caution. Ten years ahead, the median error is
    {ours.error / un.error:.2f} times the UN's, and once the base has been revised the 95 % cut
    holds {later["ages"]:.0f} % of the age groups.""",
    f"In {name}, *{leagues.label(own.method.iloc[0])}* has the best interval score for mortality.",
)

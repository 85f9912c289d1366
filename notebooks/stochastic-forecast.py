# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (stochastic-forecast)=
# # A stochastic forecast
#
# *What does a probabilistic forecast say, and how does it compare with the UN's projection and with
# later events?*
#
# A fuzzy forecast says which futures are possible. A pension fund may want to know how *likely* it
# is that the old will outgrow some share of the population. A *stochastic*, or probabilistic, forecast
# answers such questions.
#
# {cite:t}`yanulevskaya2006` forecasts Finland with Juha Alho's Program for Error Propagation,
# {term}`PEP`. The forecaster states a best guess for births, deaths and migration, and how wrong each
# guess may be. The program then draws many whole futures at random, called
# {term}`sample paths <Sample path>`. We rebuilt it from her description, through which we also know
# the works of Alho that it rests on.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
horizon = None
alpha = 0.05
seed = 2019

# %% [markdown]
# ## Events in age and time
#
# A *Lexis diagram* has the calendar along the bottom and age up the side, so each life is a diagonal
# line. Events such as deaths can be counted by any two of {term}`cohort <Cohort>`, age and calendar
# year. Each choice marks out a different shape in {numref}`fig-stochastic-forecast-lexis`.

# %% tags=["remove-input"]
from fmm_book import page, studies
from fmm_book.papers.yanulevskaya import figures, inputs, tables

page.figure(
    figures.lexis(),
    "Three ways to group events. The diagonal line is one life, which ends at the cross.",
    alt="Three Lexis diagrams, with two kinds of parallelogram and a square shaded.",
    name="stochastic-forecast-lexis",
)

# %% [markdown]
# Statistical offices publish rates for the squares. A forecast follows each cohort through one
# calendar year, so it needs rates for the middle shape, which PEP calls *projective* rates. We get them
# from the {term}`life table <Life table>`. A cohort with the projective death rate $\mu$ survives the
# year with the probability
#
# $$ P = \frac{2 - \mu}{2 + \mu}. $$ (eq-stochastic-forecast-survival)
#
# ## One year's step
#
# Let $R$ be the {term}`Leslie matrix`, with the birth rates in its first row and the probabilities of
# survival under its diagonal. Let $N$ be the net migrants by age. One year's step, which the paper calls
# the *linear growth model*, is then
#
# $$ \mathrm{Pop}(t + 1) = R(t)\,\mathrm{Pop}(t) + N(t). $$ (eq-stochastic-forecast-growth)
#
# The paper illustrates it with a toy population of women, with six ages, constant rates and no migration.

# %%
import numpy as np

import fmm

R = np.diag([0.6, 0.8, 0.8, 0.6, 0.5], k=-1)  # survival
R[0, 2:5] = [1.1, 1.5, 0.7]  # births at ages 2 to 4
women = np.linalg.matrix_power(R, 5) @ [100, 105, 110, 100, 90, 60]

# %% tags=["remove-input"]
np.testing.assert_allclose(women, inputs.linear_toy()[-1])
page.table(
    tables.toy_beside_print(women),
    "The toy population of the paper's section 6.1 after five years. The two agree to within a person.",
    name="stochastic-forecast-toy",
    digits={"Printed": 0, "Ours": 1},
)

# %% [markdown]
# ## A model of the errors
#
# Each future birth or death rate is its best guess times $e^X$, where $X$ is a random error. Net
# migration is its best guess plus such an error. In the *scaled model of error* of {cite:t}`alho1997`,
# the error at age $j$ builds up year by year:
#
# $$ X(j, t) = \sum_{s=1}^{t} S(j)\,\bigl(\eta_j + \delta(j, s)\bigr). $$ (eq-stochastic-forecast-error)
#
# The *scale* $S(j)$ sets the size of one year's error, which has two parts. The part $\eta_j$ is drawn
# once for each path, with the variance $\kappa$. It is a mistake about the trend, and is repeated every
# year. The part $\delta(j, s)$ is drawn afresh each year, with the variance $1 - \kappa$, and adds up to
# a {term}`random walk <Random walk>`. So
#
# $$ \operatorname{Var} X(j, t) = S(j)^2\,\bigl(\kappa t^2 + (1 - \kappa)\,t\bigr). $$ (eq-stochastic-forecast-variance)
#
# Both parts are correlated between the sexes and between ages. The correlation of two ages falls by a
# fixed factor with each year between them.
#
# The paper's second toy example adds changing rates, migration and these errors to the first. In
# {numref}`fig-stochastic-forecast-toy`, each thin line is one sample path. The scales on the right are
# twice those on the left, and the paths fan out about twice as far.

# %% tags=["remove-input"]
toys = {
    f"Scales {', '.join(map(str, scales))}": inputs.stochastic_toy(scales)
    .fit()
    .forecast(5, seed=seed)
    for scales in inputs.TOY_SCALES
}
page.figure(
    figures.sample_paths(toys),
    "Thirty paths of the second toy population, at the paper's two sets of scales for fertility, "
    "mortality and migration.",
    alt="Two fans of lines around a rising total. The second is about twice as wide.",
    name="stochastic-forecast-toy",
)

# %% [markdown]
# ## The assumptions
#
# The best guess is stated through a few measures: {term}`total fertility <Total fertility>`, the mean
# age at childbearing, the yearly decline of mortality, and net migration. Each moves in a straight line
# from its present value to an *ultimate* value, and then stays there. To move the mean age at
# childbearing, the birth rate at age $x$ is multiplied by $e^{\gamma x}$, with the $\gamma$ that gives
# the age wanted.
#
# For Finland we enter the assumptions that the paper prints. The library estimates whatever is left out
# from the data before the forecast starts, by {ref}`simple rules <simulations>`. To size the errors, it
# applies those rules at earlier dates, and fits {eq}`eq-stochastic-forecast-variance` to the mistakes
# that they would have made.

# %%
place = fmm.load(country, data=data)
like_the_paper = place.code == "FIN" and fit_until in (None, 2004)

assumptions = {"fit_until": fit_until}
if like_the_paper:
    assumptions = {
        "fit_until": 2004,
        "fertility": {
            "total": 1.85,  # children per woman, reached in 50 years
            "total_years": 50,
            "mean_age": 31,
            "mean_age_years": 50,
            "scale": 0.06,
        },
        "mortality": {"scale": 0.033},
        "migration": {"ultimate": 4000, "years": 50, "scale": {0: 2}},
    }
fit = fmm.StochasticModel(**assumptions, fit_from=fit_from).fit(place)

start = int(fit.base.year[0])
end = horizon or (2055 if like_the_paper else start + 50)

# %% tags=["remove-input"]
assert (
    not like_the_paper
    or fmm.StochasticModel(**assumptions) == inputs.finland()
)
name, level = page.named(place), 1 - alpha
page.sources(place, *fit.sources)
trending = [
    key
    for key in ("fertility", "mortality", "migration")
    if getattr(fit.assumptions, key).kappa > 0.5
]
page.say(
    """The paper shows its rates of mortality decline only in a figure, and gives no κ or correlations,
    so those are estimated. For ultimate migration we take the 4,000 people a year that it quotes from
    {cite:t}`alho1998`. Its scale of migration, 2, has no unit, and we read it as persons of each age
    and sex."""
    if like_the_paper
    else f"""The paper's assumptions are for Finland in 2004. So those for {name} in {start} are all
    estimated from the data, or are defaults.""",
    f"""For {page.listing(trending)}, κ is above one half, which means that the rules' past mistakes were
    mostly about the trend. The error then grows almost in proportion to time, and the far ends of the
    intervals deserve little trust."""
    if trending
    else "",
)
page.table(
    fit.summary().rename(columns=str.capitalize).rename_axis("Assumption"),
    "Each assumption, and where it came from.",
    name="stochastic-forecast-assumptions",
    folded=True,
)
page.say(
    """One assumption in that table matters most where fertility is still falling. The method lets the fall
    go on at its recent pace until it reaches replacement, which can be far sooner than the UN or
    {ref}`our own outlook <outlook>` expects.""",
    """{numref}`tab-stochastic-forecast-measures` gives the starting point. The *net reproduction rate* is
    the number of daughters that a newborn girl can expect, allowing for her risk of dying first. Below 1,
    each generation is smaller than the last.""",
)
page.table(
    tables.recent_measures(
        place.until(start - (fit.base.attrs["date"] == "january"))
    ),
    "The measures before the forecast starts. Fertility and reproduction are per woman, and ages are "
    "in years. Infant mortality is averaged over the sexes. The decline of mortality is averaged over sexes and ages.",
    name="stochastic-forecast-measures",
)
page.say(
    """{numref}`fig-stochastic-forecast-rates` shows what the assumptions mean age by age. The dotted lines
    are the best guess for the forecast's first year, and the solid lines for its last. Where migration is
    a {term}`cohort residual <Cohort residual>`, its value at age 0 also absorbs any error in the number
    of births and in their sex ratio. A flow at the oldest ages is mostly such error too. This method
    carries it on, so read its results for the old with care."""
)
page.figure(
    figures.assumed_rates(fit, end),
    "The best guess for the forecast's first twelve months and for its last, each named by the "
    "year in which it ends.",
    alt="Birth rates, death rates and net migrants by age, at the start and the end of the forecast.",
    name="stochastic-forecast-rates",
)

# %% [markdown]
# ## 1,500 futures
#
# Like the paper, we draw 1,500 paths. Each has its own errors, and carries the population forward one
# year at a time by {eq}`eq-stochastic-forecast-growth`. The middle 95 % of the paths form a 95 %
# {term}`prediction interval <Prediction interval>`.

# %%
paths = fit.forecast(end, draws=1500, seed=seed)

final = paths.total.sel(year=end)
median = float(final.draws.median())
lower, upper = map(float, final.interval(1 - alpha))

# %% tags=["remove-input"]
un = tables.un_population(place, end)
un = un if un is not None and un.year[-1] > start else None
observed = place.population(years=(start - 20, None)).sum(["sex", "age"])
page.say(
    """On the left of {numref}`fig-stochastic-forecast-total`, the bands hold the middle 50, 80 and 95 % of
    the paths. The histogram on the right shows where the paths end. It usually has a longer tail on the
    right, because errors in the birth rates compound over the generations."""
)
page.figure(
    figures.totals(
        paths, observed, None if un is None else un.sum(["sex", "age"])
    ),
    f"The total population of {name} in the sample paths. The histogram leaves out the highest 1 %.",
    alt="A widening fan of the total population, and a histogram of its last year.",
    name="stochastic-forecast-total",
)
page.say(
    f"""The median for {end} is {page.persons(median)}, while the best guess with no error gives
    {page.persons(final.center)}. The two need not agree. A factor $e^X$ has a median of 1 but a mean above
    1, so a sum over ages whose errors differ tends to exceed its best guess.""",
    """Which component makes the total so uncertain? To find out, we draw the paths again with errors in
    only one component at a time.""",
)
by_source = tables.spread_by_source(fit, end, level=level, seed=seed)
page.table(
    by_source,
    f"The total in {end} in thousands, with its {100 * level:g} % interval. The ends come from a random "
    "sample, so those of one component can lie slightly beyond those of all three together.",
    name="stochastic-forecast-sources",
    digits=0,
)
shown = end if un is None else int(un.year[-1])
page.say(
    f"""The uncertainty is not the same at all ages. In {{numref}}`fig-stochastic-forecast-ages`, people
    under {shown - start} had not been born when the forecast began, so their numbers carry the errors of
    fertility. The numbers of older people depend only on deaths and migration."""
)
page.figure(
    figures.by_age(paths, shown, un),
    f"The population by age in {shown}, with 80 % intervals.",
    alt="A population pyramid and a curve over age, each with a band of uncertainty.",
    name="stochastic-forecast-ages",
)

# %% [markdown]
# ## The paper's numbers beside ours

# %% tags=["remove-input"]
if like_the_paper and end >= 2055:
    beside = tables.beside_print(paths)
else:
    results = studies.stored("ledger")
    page.origin(results)
    beside = tables.stored_beside_print(results["ledger"])
page.table(
    beside.div([1000, 1, 1], axis=0),
    "The paper's results for Finland at the end of 2054, beside ours. The population is in thousands. "
    "Life expectancy is in years, which the paper prints as whole numbers.",
    name="stochastic-forecast-printed",
    digits=1,
)
gap = 100 * abs(beside.Ours.iloc[0] / beside.Printed.iloc[0] - 1)
page.say(
    f"""Our median differs from the printed one by {gap:.1f} %. Exact agreement cannot be expected, since
    the paper leaves out several of its inputs and both results come from random draws. The paths spread so
    widely that this is only a weak check. {{ref}}`The ledger <ledger>` compares every printed number."""
)

# %% [markdown]
# ## Asking the paths a question
#
# Each path is a whole population, so we can compute any count or ratio in every path and see how it is
# distributed. Separate intervals for each age could not tell us that, because they do not say which
# errors occur together.
#
# Take the *old-age dependency ratio*: the people aged 65 and over for each person aged 15–64. What is
# the chance that it doubles?

# %%
dependency = paths.ratio((65, np.inf), per=(15, 64))

old = fit.base.sel(age=slice(65, None)).sum()
working = fit.base.sel(age=slice(15, 64)).sum()
doubled = round(2 * float(old / working), 2)
chance = fmm.chance(dependency, above=doubled)  # one value for each year

# %% tags=["remove-input"]
page.say(
    f"""The horizontal line in {{numref}}`fig-stochastic-forecast-dependency` is at {doubled:g}, about twice
    the ratio of {start}. The right panel counts the share of the paths that are above that line in each
    year."""
)
page.figure(
    figures.chance_above(dependency, doubled, "Old-age dependency"),
    f"The old-age dependency ratio, and the chance that it is above {doubled:g}.",
    alt="A fan of the dependency ratio with a level marked, and the chance of being above it by year.",
    name="stochastic-forecast-dependency",
)

# %% [markdown]
# ## What has happened since

# %% tags=["remove-input"]
since = tables.since_jump_off(paths, place, level)
if since.empty:
    page.say(
        f"""The data have no observations after {start}, so this forecast cannot be checked yet. To check
        an earlier one, build the chapter with an earlier `fit_until`."""
    )
else:
    publishers = since.Publisher.replace("", "your own data").unique()
    page.say(
        """The last column of {numref}`tab-stochastic-forecast-since` shows where each later observation
        falls among the paths. A value near 50 means that the forecast was on target, and one near 0 or
        100 that it was surprised."""
    )
    page.table(
        since.drop(columns="Publisher"),
        f"""The latest observations beside the forecast for their dates, with {100 * level:g} % intervals.
        Fertility is in births per woman, and life expectancy in years. The observations or estimates
        are from {page.escape(page.listing(publishers))}.""",
        name="stochastic-forecast-since",
        digits={"Paths below (%)": 0},
    )

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
page.say(
    f"""Forecast from {start}, the median population of {name} in {end} is {page.persons(median)}, with a
    {100 * level:g} % interval from {page.persons(lower)} to {page.persons(upper)}. Of the three
    components, {by_source["Width"].idxmax().lower()} adds most to that width. The chance that the old-age
    dependency ratio is above {doubled:g} in that year is {100 * float(chance[-1]):.0f} %."""
)
if un is not None:
    theirs, ours = (
        float(un.sel(year=shown).sum()),
        paths.total.draws.sel(year=shown),
    )
    page.say(
        f"""For {shown}, the main projection of the {page.escape(un.attrs["publisher"])} is
        {page.persons(theirs)}. Our median is {page.persons(ours.median())}, and
        {100 * float((ours < theirs).mean()):.0f} % of our paths lie below the UN's figure.
        {{ref}}`The outlook <outlook>` gives other numbers, since it uses the library's default method
        and the latest data."""
    )
if not since.empty:
    inside = since["Observed"].between(since["Lower"], since["Upper"])
    page.say(
        f"""Later observations: {len(since)}, with {inside.sum()} inside the intervals. One country's
        history is too little to say whether they are as wide as they should be."""
    )

# %% [markdown]
# ## Exercises
#
# **1.** A birth rate has the scale $S = 0.06$. By {eq}`eq-stochastic-forecast-variance`, what is the
# standard deviation of its error after 25 years if $\kappa = 0$, and if $\kappa = 1$?

# %% tags=["solution"]
for kappa in (0, 1):
    deviation = 0.06 * np.sqrt(kappa * 25**2 + (1 - kappa) * 25)
    print(f"κ = {kappa}: {deviation:.1f}, a factor of {np.exp(deviation):.2f}")

# %% [markdown] tags=["solution"]
# Fresh errors partly cancel, so they grow with the square root of time. A mistake about the trend never
# cancels. The same scale can therefore mean a modest error or a huge one.

# %% [markdown]
# **2.** What is the chance that total fertility is below 1.5 in the last year? And that it falls below 1.5
# in at least one year? Use `fmm.chance`.

# %% tags=["solution"]
at_the_end = fmm.chance(paths.total_fertility, below=1.5)[-1]
at_some_time = fmm.chance(paths.total_fertility, below=1.5, ever=True)[-1]
print(f"In {end}: {float(at_the_end):.0%}")
print(f"In some year up to {end}: {float(at_some_time):.0%}")

# %% [markdown] tags=["solution"]
# The second chance can never be the smaller, since a path may dip and recover. Only whole paths can
# answer that question. Intervals for single years cannot.

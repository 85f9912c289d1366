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
# *What does a probabilistic forecast say, and how does it stand beside the UN's projection and
# later events?*
#
# A fuzzy forecast says which futures are possible. A pension fund may want to know how *likely* it
# is that the old will outgrow some share of the population.
#
# {cite:t}`yanulevskaya2006` forecasts Finland with Alho's Program for Error Propagation (PEP). The
# forecaster states a best guess for births, deaths and migration, and how wrong it may be. The
# program then draws many whole futures, called sample paths. We rebuild it from her description,
# through which we also know the works of Alho that it rests on.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
horizon = None
alpha = 0.05
seed = 2019

# %%
from dataclasses import replace
from math import inf

import pandas as pd

import fmm
from fmm_book import ledger, page
from fmm_book.amounts import persons
from fmm_book.papers.yanulevskaya import checks
from fmm_book.papers.yanulevskaya import figures as plots
from fmm_book.papers.yanulevskaya import inputs as examples
from fmm_book.papers.yanulevskaya.ledger import beside_print

place = fmm.load(country, data=data)
name, level = page.named(place), 1 - alpha
as_printed = place.code == "FIN" and fit_until in (None, 2004)
model = (
    examples.finland()
    if as_printed
    else fmm.StochasticModel(fit_until=fit_until)
)
fit = replace(model, fit_from=fit_from).fit(place)
start = int(fit.base.year[0])
end = horizon or (2055 if as_printed else start + 50)
page.sources(place, *fit.sources)

# %% [markdown]
# ## Events in age and time
#
# A Lexis diagram has the calendar along the bottom and age up the side, so a life is a diagonal
# line. Any two of cohort, age and year mark out a set of events.

# %%
page.figure(
    plots.lexis(),
    "The three sets of events. A life ends at the cross.",
    alt="Three Lexis diagrams, with two kinds of parallelogram and a square shaded.",
    name="stochastic-forecast-lexis",
)

# %% [markdown]
# Statistical offices publish rates for the squares. A forecast follows each cohort through one
# year, so it needs rates for the middle shape, which PEP calls *projective*. We get them from the
# life table. A cohort with the projective rate $\mu$ survives the year with probability
#
# $$ P = \frac{2 - \mu}{2 + \mu}. $$ (eq-stochastic-forecast-survival)
#
# A few measures sum up the rates. Total fertility is the sum of the birth rates $F_x$. With the
# shares $\Delta_x = F_x / \sum F$, the mean age at childbearing is $\sum (x + \tfrac12) \Delta_x$.
# The net reproduction rate counts the daughters of a newborn girl, who may die before she bears
# them. The rate of decline of mortality is $-\,\mathrm d \log \mu / \mathrm d t$.

# %%
page.table(
    checks.recent_measures(
        place.until(start - (fit.base.attrs["date"] == "january"))
    ),
    "The measures before the forecast starts. Fertility and reproduction are per woman, and ages "
    "in years. Infant deaths are a plain mean over the sexes, and the decline over sexes and ages.",
    name="stochastic-forecast-measures",
)

# %% [markdown]
# ## The linear growth model
#
# Put the birth rates in the first row of a matrix $R$ and the chances of survival under its
# diagonal, and let $N$ be the net migrants. Then one year is
#
# $$ \mathrm{Pop}(t + 1) = R(t)\,\mathrm{Pop}(t) + N(t). $$ (eq-stochastic-forecast-growth)
#
# The paper's first toy example has six ages of women, constant rates and no migration.

# %%
toy = pd.DataFrame(
    examples.linear_toy()[[0, -1]].T,
    columns=["At the start", "After five years"],
)
toy["Printed"] = ledger.printed_values("yanulevskaya", "Section 6.1").to_numpy(
    float
)
page.table(
    toy.rename_axis("Age"),
    "The toy population of the paper's section 6.1, in persons.",
    name="stochastic-forecast-toy",
    digits={"At the start": 0, "After five years": 1, "Printed": 0},
)

# %% [markdown]
# ## The scaled model of error
#
# Birth and death rates are their best guess times $e^X$, and net migration is its best guess plus
# $X$. Following {cite:t}`alho1997`, the error at age $j$ builds up year by year:
#
# $$ X(j, t) = \sum_{s=1}^{t} S(j)\,\bigl(\eta_j + \delta(j, s)\bigr). $$ (eq-stochastic-forecast-error)
#
# The *scale* $S(j)$ sets the size of a year's error. Each path draws $\eta_j$ once, with variance
# $\kappa$: a mistake about the trend. It draws $\delta(j, s)$ afresh each year, with variance
# $1 - \kappa$: a random walk. So
#
# $$ \operatorname{Var} X(j, t) = S(j)^2\,\bigl(\kappa t^2 + (1 - \kappa)\,t\bigr). $$ (eq-stochastic-forecast-variance)
#
# Both terms are correlated between the sexes, and between ages: the correlation falls by a fixed
# factor with each year of distance. The paper's second toy example
# adds changing rates, migration and these errors to the first.

# %%
toys = {
    f"Scales {', '.join(map(str, scales))}": examples.stochastic_toy(scales)
    .fit()
    .forecast(5, seed=seed)
    for scales in examples.TOY_SCALES
}
page.figure(
    plots.sample_paths(toys),
    "Thirty paths of the second toy, at the paper's two sets of scales for fertility, mortality "
    "and migration.",
    alt="Two fans of lines around a rising total. The second is about twice as wide.",
    name="stochastic-forecast-toy",
)

# %% [markdown]
# ## The assumptions
#
# Total fertility, the rates of mortality decline and net migration each move in a straight line
# to an ultimate value. To move the mean age at childbearing, the birth rate at age $x$ is multiplied
# by $e^{\gamma x}$, with the $\gamma$ that gives the age wanted.
#
# Whatever the forecaster leaves out, we take from the data before the forecast starts, by
# {ref}`simple rules <simulations>`. To size the errors, we apply those rules at earlier dates, and fit
# {eq}`eq-stochastic-forecast-variance` to the mistakes that they would have made.

# %%
whole = fit.assumptions
trending = [
    key
    for key in ("fertility", "mortality", "migration")
    if getattr(whole, key).kappa > 0.5
]
page.say(
    "We use the assumptions that the paper prints. It only draws its rates of decline, and gives no κ "
    "or correlations, so we estimate those. For ultimate migration we take the 4,000 a year that it quotes from "
    "{cite:t}`alho1998`, and read its scale of 2, which has no unit, as persons of each age and sex."
    if as_printed
    else f"The paper's assumptions are for Finland in 2004, so those for {name} in {start} all come "
    "from the data or are defaults.",
    f"For {page.listing(trending)}, κ is above one half: the rules' past mistakes were mostly about "
    "the trend. The spread then grows almost in step with time, and its far ends deserve little trust."
    if trending
    else "",
)
page.table(
    fit.summary().rename(columns=str.capitalize).rename_axis("Assumption"),
    "Each assumption, and where it came from.",
    name="stochastic-forecast-assumptions",
    folded=True,
)
page.figure(
    plots.assumed_rates(fit, end),
    "The best guess for the forecast's first twelve months and for its last, each named by the "
    "year in which it ends. Where migration is a cohort residual, age 0 also takes up any error "
    "in the births and their sex ratio.",
    alt="Birth rates, death rates and net migrants by age, at the start and the end of the forecast.",
    name="stochastic-forecast-rates",
)

# %% [markdown]
# ## 1,500 futures
#
# Each path draws its own errors, and carries the population forward a year at a time by
# {eq}`eq-stochastic-forecast-growth`. The bands hold the middle 50, 80 and 95 % of the paths.

# %%
paths = fit.forecast(end, draws=1500, seed=seed)
un = checks.un_population(place, end)
un = un if un is not None and un.year[-1] > start else None
observed = place.population(years=(start - 20, None)).sum(["sex", "age"])
page.figure(
    plots.totals(
        paths, observed, None if un is None else un.sum(["sex", "age"])
    ),
    "The total population in the simulated paths. The histogram leaves out the highest 1 % of the paths.",
    alt="A widening fan of the total population, and a histogram of its last year.",
    name="stochastic-forecast-total",
)

# %%
last = paths.total.sel(year=end)
median, point = float(last.draws.median()), float(last.center)
lower, upper = map(float, last.interval(level))
sources = checks.spread_by_source(fit, end, level=level, seed=seed)
page.say(
    f"The median for {end} is {persons(median)}, and the forecast with no error is {persons(point)}. "
    "They need not agree. A factor $e^X$ has a median of 1 but a mean above it, so a sum over ages "
    "whose errors differ tends to exceed its best guess.",
    "To see where the spread comes from, we draw the paths again with errors in one component at a time.",
)
page.table(
    sources,
    f"The total in {end} in thousands, with its {100 * level:g} % interval. The ends carry sampling "
    "error, so one component's can lie beyond those of all three together.",
    name="stochastic-forecast-sources",
    digits=0,
)

# %%
shown = end if un is None else int(un.year[-1])
page.figure(
    plots.by_age(paths, shown, un),
    "The population by age, with 80 % intervals. Cohorts not yet born at the start carry the errors of fertility too.",
    alt="A population pyramid and a curve over age, each with a band of uncertainty.",
    name="stochastic-forecast-ages",
)

# %%
beside_un, beside_paper = (
    "No UN projection is at hand for these years and this population.",
    "",
)
if un is not None:
    theirs, ours = (
        float(un.sel(year=shown).sum()),
        paths.total.draws.sel(year=shown),
    )
    beside_un = (
        f"For {shown} the medium variant of the {page.escape(un.attrs['publisher'])} is "
        f"{persons(theirs)}. Our median is {persons(float(ours.median()))}, and "
        f"{100 * float((ours < theirs).mean()):.0f} % of the paths lie below the UN's figure."
    )
if as_printed and end >= 2055:
    beside = beside_print(paths)
    page.table(
        beside.div([1000, 1, 1], axis=0),
        "The paper's results for the end of 2054 beside ours. The population is in thousands, and "
        "life expectancy in years, which the paper prints as whole numbers.",
        name="stochastic-forecast-printed",
        digits=1,
    )
    gap = 100 * abs(beside.Here.iloc[0] / beside.Printed.iloc[0] - 1)
    beside_paper = (
        f"Our median for the end of 2054 differs from the printed one by {gap:.1f} %. Since the "
        "paper leaves out several of its inputs, the two cannot be expected to agree exactly."
    )

# %% [markdown]
# ## Asking the paths a question
#
# Each path is a whole population, so any count or ratio has a distribution. Intervals by age could
# not give this, as they do not say which errors go together. Here is old-age dependency: people of
# 65 and over for each person of 15–64.

# %%
dependency = paths.ratio((65, inf), per=(15, 64))
now = float(
    fit.base.sel(age=slice(65, None)).sum()
    / fit.base.sel(age=slice(15, 64)).sum()
)
bar = float(f"{2 * now:.2g}")
page.figure(
    plots.passing(dependency, bar, "Old-age dependency"),
    f"Old-age dependency, and the chance that it is above {bar:g}, about twice its level in {start}.",
    alt="A fan of the dependency ratio with a level marked, and the chance of being above it by year.",
    name="stochastic-forecast-dependency",
)

# %% [markdown]
# ## What has happened since
#
# If the paths are fair, few later observations should lie in their outer tails.

# %%
since = checks.since_jump_off(paths, place, level)
inside = since["Observed"].between(since["Lower"], since["Upper"])
if since.empty:
    page.say(
        f"Nothing has been observed since {start}. Set `fit_until` earlier to test the forecast."
    )
else:
    publishers = since.Publisher.replace("", "your own data").unique()
    page.table(
        since.drop(columns="Publisher"),
        f"The latest observations beside the forecast for their dates, with {100 * level:g} % intervals. "
        "Fertility is in births per woman, and life expectancy in years. The observations or estimates are from "
        f"{page.escape(page.listing(publishers))}.",
        name="stochastic-forecast-since",
        digits={"Paths below (%)": 0},
    )

# %% [markdown]
# ## The answer

# %%
widest = sources["Width"].idxmax().lower()
page.say(
    f"Forecast from {start}, the median population of {name} in {end} is {persons(median)}, with a "
    f"{100 * level:g} % interval from {persons(lower)} to {persons(upper)}. Of the three components, "
    f"{widest} adds most to that width. The chance that old-age dependency is above {bar:g} in that "
    f"year is {100 * float(fmm.chance(dependency, above=bar)[-1]):.0f} %.",
    f"{beside_un} {beside_paper}".strip(),
    f"Of the later observations in {{numref}}`tab-stochastic-forecast-since`, the intervals hold "
    f"{inside.sum()} out of {len(since)}. One history is too little to say whether they are as wide "
    "as they should be."
    if len(since)
    else "",
)

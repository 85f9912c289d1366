# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (primer)=
# # A primer
#
# *What is a fuzzy number, and how can one be fitted to death rates?*
#
# This chapter introduces the two ideas that the rest of the book builds on: fuzzy numbers and the
# Lee–Carter model. The examples are invented, and small enough to check with pencil and paper. You
# need to know what a mean and a logarithm are.
#
# ## A fuzzy number
#
# Ask a friend how long her journey to work takes. She may say: "About 30 minutes. Never less than
# 20, and never more than 45."
#
# She has not given you probabilities, but she has told you more than one number. A
# {term}`fuzzy number <Fuzzy number>` records such an answer. It gives each value a
# {term}`membership <Membership>` between 0 and 1, which says how well the value fits the
# description. Here 30 minutes fits perfectly and has membership 1, while 20 and 45 minutes have
# membership 0. Joining these three points by straight lines gives a *triangular* fuzzy number.
#
# The triangle's peak is its *centre*. The distances from the centre to the two ends, here 10 and 15
# minutes, are its {term}`spreads <Spread>`.

# %%
import numpy as np
import pandas as pd

import fmm

journey = fmm.FuzzyArray(center=30, left=10, right=15)

minutes = [20, 25, 30, 36, 45]
pd.DataFrame({"Minutes": minutes, "Membership": journey.membership(minutes)})

# %% tags=["remove-input"]
from fmm_book import page

page.caption(
    "How well five durations fit “about 30 minutes”.",
    name="primer-membership",
    digits=1,
)

# %% [markdown]
# A journey of 25 minutes lies halfway between the lower end and the centre, so its membership is 0.5.
#
# ## The α-cut
#
# To get an interval from a fuzzy number, choose a height α (alpha) between 0 and 1, and keep every
# value whose membership is at least α. This interval is the {term}`α-cut`. With the centre $a$, the
# left spread $l$ and the right spread $r$, it runs
#
# $$
# \text{from } a - (1 - \alpha)\,l \text{ to } a + (1 - \alpha)\,r .
# $$
#
# Move the slider to see how the cut narrows as α rises.
#
# <div class="fmm-alpha" data-corners="20 30 45">The slider needs JavaScript. At α = 0.5, the cut runs from 25 to 37.5 minutes.</div>
#
# ## An α-cut is no probability interval
#
# A {term}`prediction interval <Prediction interval>` makes a promise that can be checked: a 95 %
# interval should contain the outcome 95 times in 100. The share that it really contains is its
# {term}`coverage <Coverage>`. An α-cut makes no such promise. It only lists the values that fit a
# description well enough.
#
# The thesis compares the cut at α = 0.05 with a 95 % interval. Are the two alike? Suppose that your
# friend timed 10,000 journeys, and that bad days are more common than she remembers. We simulate
# those journeys, and count how many fall inside each kind of interval.

# %%
rng = np.random.default_rng(2019)
journeys = rng.lognormal(mean=np.log(30), sigma=0.3, size=10_000)

intervals = pd.DataFrame.from_dict(
    {
        "Cut at α = 0.05": journey.cut(0.05),
        "95 % interval": np.quantile(journeys, [0.025, 0.975]),
    },
    orient="index",
    columns=["From", "To"],
    dtype=float,
)
intervals["Coverage (%)"] = [
    100 * pd.Series(journeys).between(lower, upper).mean()
    for lower, upper in intervals.values
]
intervals

# %% tags=["remove-input"]
page.caption(
    "An α-cut beside a probability interval, in minutes, with the share of 10,000 "
    "simulated journeys that each contains.",
    name="primer-intervals",
    digits=1,
)
page.say(
    f"""The cut is the narrower of the two, but it contains only
    {intervals["Coverage (%)"].iloc[0]:.0f} % of the journeys. Being narrow is a virtue only if the
    coverage is as good. That is why this book always reports the two together."""
)

# %% [markdown]
# ## The Lee–Carter model by hand
#
# A *death rate* is the number of deaths in a year divided by the number of people. Death rates differ
# enormously between ages and tend to change by percentages, so demographers work with their
# logarithms. Here are invented log death rates for three ages and four years. A value of −4.19 means
# a rate of $e^{-4.19} = 0.015$, or 15 deaths per 1,000 people.

# %%
log_rates = pd.DataFrame(
    [
        [-4.19, -4.43, -4.57, -4.81],
        [-3.34, -3.38, -3.62, -3.66],
        [-2.37, -2.49, -2.51, -2.63],
    ],
    index=pd.Index([60, 70, 80], name="age"),
    columns=[1970, 1980, 1990, 2000],
)
log_rates

# %% tags=["remove-input"]
page.caption("Invented log death rates.", name="primer-rates")

# %% [markdown]
# The rates fall at every age, but not equally fast. The {term}`Lee–Carter model` of
# {cite:t}`lee1992` describes the log rate $y_{xt}$ at age $x$ in year $t$ with three ingredients:
#
# $$
# y_{xt} \approx a_x + b_x k_t .
# $$
#
# 1. The *age pattern* $a_x$ is the mean of each row. At age 60 it is
#    $-(4.19 + 4.43 + 4.57 + 4.81)/4 = -4.5$.
# 2. The {term}`index <Index>` $k_t$ says how high mortality was in a year. Subtract each row's mean,
#    and add up each column. For 1970 that gives $0.31 + 0.16 + 0.13 = 0.6$.
# 3. The *loading* $b_x$ says what share of a change in the index falls on each age. It is the slope
#    of the row against the index. At age 60, multiply the row's deviations by the index and add
#    them up, which gives 0.4. Then divide by the sum of the squared index, 0.8, to get 0.5.

# %%
a = log_rates.mean(axis="columns")
deviations = log_rates.sub(a, axis="index")
k = deviations.sum()
b = deviations @ k / (k @ k)

residuals = deviations - np.outer(b, k)
pd.concat([a.rename("a"), b.rename("b"), residuals], axis="columns")

# %% tags=["remove-input"]
page.caption(
    "The age pattern a, the loadings b, and the residual in each year.",
    name="primer-parameters",
)

# %% [markdown]
# The index is 0.6, 0.2, −0.2 and −0.6, so it falls by 0.4 in each decade. A *residual* is the
# observed value less the model's. At age 70 in 1980 the model gives $-3.5 + 0.3 \times 0.2 = -3.44$
# and the observation is −3.38, which leaves 0.06.
#
# The model turns twelve numbers that change over time into one series, and only that series must be
# forecast. If the index falls by 0.4 again, it is −1.0 in 2010. The log rate at age 70 is then
# $-3.5 + 0.3 \times (-1.0) = -3.8$, or 22 deaths per 1,000.
#
# ## The first step of the fuzzy method
#
# The thesis's method, {term}`FMM`, begins by replacing each observation with a fuzzy number. This
# step is called {term}`fuzzification <Fuzzification>`. The centre is the Lee–Carter value,
# $a_x + b_x k_t$. The spread is the smallest one whose triangles still reach every observation of
# that age.
#
# In our example that is simply the largest residual in each row, ignoring its sign: 0.03, 0.06 and
# 0.03. The log rate at age 70 in 1980 becomes "about −3.44, give or take 0.06". (In general the
# spread may also grow with the size of the index, as {ref}`the method's chapter <methodology>`
# explains.)
#
# Now let the library do the same work. It takes rates, not their logarithms.

# %%
fit = fmm.FuzzyLeeCarter().fit(np.exp(log_rates))
lower, upper = fit.in_sample.cut(0)

pd.DataFrame(
    {
        "a": fit.parameters.a.to_series(),
        "b": fit.parameters.b.to_series(),
        "Spread": np.log(upper / lower).max("year").to_series() / 2,
        "Spread, by hand": residuals.abs().max(axis="columns"),
    }
)

# %% tags=["remove-input"]
page.caption("The library's fit, beside our own.", name="primer-check")
np.testing.assert_allclose(fit.parameters.b, b)
np.testing.assert_allclose(fit.parameters.k, [0.6, 0.2, -0.2, -0.6])
np.testing.assert_allclose(
    np.log(upper / lower).max("year") / 2, [0.03, 0.06, 0.03], atol=1e-6
)

# %% [markdown]
# The two agree. The figure shows the result for age 70. The line joins the centres, and the shaded
# bands are three α-cuts, which are darker for a higher α. The outermost band just touches the two
# observations with the largest residuals.

# %%
fmm.plot.forecast({"FMM": fit.in_sample}, fit.data, age=70, level=1)

# %% tags=["remove-input"]
page.caption(
    "The invented death rates at age 70, with the fitted fuzzy numbers. Each column "
    "of the table is drawn in the middle of its decade.",
    alt="Four falling points inside a band of three shades. Two points lie on its edges.",
    name="primer-fit",
)

# %% [markdown]
# ## The answer
#
# A fuzzy number is a most plausible value with a range around it, and an α-cut is an interval taken
# from that range. The fuzzy method takes its centres from the Lee–Carter model, and its spreads from
# the largest errors of the fit.
#
# Keep in mind what those spreads measure. They say how far the *past* strayed from the model. They do
# not say how far the *future* index may stray from its trend. The results chapters show how much that
# matters.
#
# ## Exercises
#
# **1.** A recipe needs "about 200 grams of flour, at least 180 and at most 240". What is the
# membership of 210 grams, and what is the cut at α = 0.25?

# %% [markdown] tags=["solution"]
# The right spread is 40 grams and 210 lies a quarter of the way down it, so its membership is 0.75.
# The cut keeps three quarters of each spread.

# %% tags=["solution"]
flour = fmm.FuzzyArray(center=200, left=20, right=40)
least, most = flour.cut(0.25)
print(f"Membership {flour.membership(210)}, cut from {least} to {most} grams")

# %% [markdown]
# **2.** Forecast the death rate per 1,000 at each age in 2020 by hand, if the index keeps falling by
# 0.4 in each decade.

# %% [markdown] tags=["solution"]
# Two decades after 2000 the index is $-0.6 - 0.8 = -1.4$.

# %% tags=["solution"]
for age, rate in np.exp(a + b * -1.4).items():
    print(f"Age {age}: {1000 * rate:.1f} deaths per 1,000")

# %% [markdown]
# **3.** Suppose that an epidemic had raised the log rates of 1980 by 0.2 at *every* age. Would the
# spreads grow by 0.2? Guess first, and then fit the model again.

# %% tags=["solution"]
epidemic = log_rates.copy()
epidemic[1980] += 0.2
refitted = fmm.FuzzyLeeCarter().fit(np.exp(epidemic))
print("Index:", *refitted.parameters.k.values.round(2))
print(
    "Largest residuals:", *abs(refitted.residuals).max("year").values.round(2)
)

# %% [markdown] tags=["solution"]
# They grow by much less, because the index absorbs most of a shock that all ages share. So the
# spreads hardly remember the epidemic, although another one could come.

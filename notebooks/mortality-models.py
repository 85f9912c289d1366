# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (mortality-models)=
# # Models of mortality
#
# *How do the ways of forecasting death rates differ, and does a closer fit to the past give a better
# forecast?*
#
# The thesis of {cite:t}`demirel2019` reviews some two dozen such models before it proposes its own,
# and we know their papers through it. This chapter hides the latest years, fits each model to both
# sexes, and forecasts the hidden years.
#
# Throughout, $m_{x,t}$ is the death rate at age $x$ in year $t$, and $\varepsilon$ is a random error.
# Unlinked numbers such as (2.2) are those of the thesis's equations.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
example_age = 70
alpha = 0.05
seed = 2019

# %%
import pandas as pd

import fmm
from fmm.demography.surface import age_group, age_labels, year_step
from fmm.models import mortality as models
from fmm.models.classical import BoothMaindonaldSmith, LeeCarter, LeeMiller
from fmm.models.naive import RandomWalk
from fmm_book import page
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.literature import mortality_figures as plots
from fmm_book.papers.thesis.literature import tables as literature
from fmm_book.papers.thesis.literature.mortality import (
    COVERAGE,
    FITTED,
    HELD_OUT,
    counted_window,
    error_table,
    older_ages,
    with_bic,
)
from fmm_book.papers.thesis.results.tables import span

place = fmm.load(country, data=data)
name, level = page.named(place), 1 - alpha
first, last = counted_window(place, fit_from, fit_until)
rates = place.mortality(years=(first, last + 20), step=5, period=1)
older = older_ages(place, (first, last + 20))
sex, shown = (
    str(rates.sex.values[-1]),
    age_labels(rates.sel(age=age_group(rates, example_age)))[0],
)
page.sources(
    place,
    rates,
    *[older] * (older.attrs["publisher"] != rates.attrs["publisher"]),
)

past = fmm.split(rates, last)[0]
periods = past.sizes["year"]
page.say(
    f"The models see {span(past)}, and are tested on {span(rates[..., periods:])}. The tables give "
    "the mean absolute percentage error (MAPE) of the rates, over all ages and sexes, in the years "
    "that were fitted and in those held out. The coverage is the share of the held-out rates inside "
    f"the {100 * level:g} % interval.",
    f"With only {periods} periods to fit, the richer models can pass through almost every point."
    * (periods < 10),
    "The exposures, or person-years at risk, are not known for these years. So the models that "
    "count deaths are fitted by least squares on log rates, or are left out."
    if "exposure" not in rates.coords
    else "The UN's rates are estimates, already smoothed, and not counts of registered deaths. The "
    "models that count deaths then merely give more weight to the ages at which many die, and "
    "their likelihoods are no formal test."
    if rates.attrs["publisher"].startswith("UN")
    else "",
)

# %% [markdown]
# ## Each age alone
#
# Log rates often fall almost in a straight line. The simplest forecast extends that line, with a
# level $a_x$ and a slope $b_x$ for each age (2.1):
#
# $$ \ln m_{x,t} = a_x + b_x t + \varepsilon_{x,t}. $$ (eq-mortality-line)
#
# A line forgets where the series stands today. A random walk with drift (2.25) starts from the
# last value and adds the drift $c_x$, the mean of the past changes:
#
# $$ \ln m_{x,t+1} = c_x + \ln m_{x,t} + \varepsilon_{x,t+1}. $$ (eq-mortality-walk)
#
# After $h$ steps its forecast has moved by $h c_x$ (2.26). Its variance is $h$ times that of one
# change (2.27), and we add the variance of the estimated drift.
#
# An autoregressive integrated moving average, or ARIMA, lets the change $y_t = \Delta \ln m_{x,t}$
# depend on the last $p$ changes and the last $q$ errors, about a mean $\mu$ (2.28–2.30):
#
# $$ y_t - \mu = \sum_{i=1}^p \phi_i (y_{t-i} - \mu) + \varepsilon_t + \sum_{j=1}^q \theta_j \varepsilon_{t-j}. $$ (eq-mortality-arima)
#
# We take $p = 0$ and $q = 1$, a random walk seen through noise. The thesis writes the last two
# models for the rates themselves; logarithms keep the forecasts positive. The fitted values of these
# two are their forecasts one step ahead.

# %%
alone = Holdout.of(
    rates,
    last,
    models={
        "Line": models.LinearTrend(),
        "Random walk": RandomWalk(),
        "ARIMA": models.Arima(),
    },
    level=level,
    seed=seed,
)
page.figure(
    plots.each_model(alone, example_age),
    f"Death rates at ages {shown} (points) on a log scale, with each model's fit, forecast and interval.",
    alt="Three panels of death rates over time, each with a model's line and forecast band.",
    name="mortality-alone",
)
literature.mortality_scores(
    alone, "Extrapolating each age alone.", "mortality-alone"
)

# %% [markdown]
# ## Lee–Carter and its variants
#
# Ages forecast alone can drift into an implausible schedule. {cite:t}`lee1992` let one index $k_t$
# move them all. Each age has its mean $a_x$, and follows the index at its own pace, the loading
# $b_x$ (2.2):
#
# $$
# \begin{gathered}
# \ln m_{x,t} = a_x + b_x k_t + \varepsilon_{x,t}, \\
# \sum_x b_x = 1, \quad \sum_t k_t = 0.
# \end{gathered}
# $$ (eq-mortality-lee-carter)
#
# The index is forecast as a random walk with drift. The variants differ in how they estimate it.
#
# - **By singular value decomposition (SVD).** The first singular vectors of the centred log rates
#   give $b_x$ and $k_t$. Every cell counts alike, however few its deaths.
# - **Matched to deaths.** Each $k_t$ is then solved again, to reproduce that year's total of deaths.
# - **By Poisson likelihood.** Deaths are Poisson counts, whose mean is $m_{x,t}$ times the
#   {term}`exposure`. Cells count by their deaths, and one with none needs no logarithm.
# - **{cite:t}`lee2001`** leave out the years before 1950, match $k_t$ to life expectancy, and start
#   the forecast from the last observed rates. The thesis describes a $b_x$ that changes with time;
#   we keep it fixed, as the method is usually run.
# - **{cite:t}`booth2002`** match $k_t$ to the deaths by age, and fit only the recent years in which
#   it is closest to a line.
# - **Two factors** {cite:p}`renshaw2003` add a second term $b_x^{(2)} k_t^{(2)}$ from the second
#   singular vectors (2.3), so that the pattern of decline can change.

# %%
variants = {
    "Lee–Carter by SVD": LeeCarter(),
    "Matched to deaths": LeeCarter(adjust="deaths"),
    "Poisson Lee–Carter": models.PoissonLeeCarter(likelihood="poisson"),
    "Lee–Miller": LeeMiller(),
    "Booth–Maindonald–Smith": BoothMaindonaldSmith(),
    "Two factors": LeeCarter(factors=2),
}
classical = Holdout.of(rates, last, models=variants, level=level, seed=seed)
page.figure(
    plots.factors(
        classical,
        [key for key in variants if "Lee" in key or "Booth" in key],
        sex,
    ),
    f"The loadings and the index of {sex} mortality. A high loading marks an age whose rate moves "
    "fast with the index.",
    alt="Loadings by age on the left, and the mortality index by year on the right.",
    name="mortality-factors",
)

# %%
page.figure(
    plots.each_model(classical, example_age),
    f"Death rates at ages {shown} under the variants of Lee–Carter.",
    alt="A panel for each variant, with observed death rates, the fit and the forecast band.",
    name="mortality-variants",
)
literature.mortality_scores(
    classical, "Lee–Carter's variants.", "mortality-variants"
)

# %% [markdown]
# These intervals hold the uncertainty of the index alone. They leave out $\varepsilon_{x,t}$, which
# is large wherever deaths are few. Where a variant shortens the window, its fitted error covers
# only the years that it kept.
#
# ## Smooth curves over age
#
# Neighbouring ages have similar rates, which Lee–Carter ignores. {cite:t}`dejong2006` build $a_x$
# and $b_x$ from a few smooth humps over age, the B-splines in the columns of $X$. They treat $k_t$
# as a hidden random walk, seen through the noise in each year's rates $\mathbf m_t$ (2.12):
#
# $$ \ln \mathbf{m}_t = X\mathbf{a} + X\mathbf{b}\,k_t + \boldsymbol{\varepsilon}_t. $$ (eq-mortality-de-jong)
#
# {cite:t}`hyndman2007` first smooth each year's log rates into a curve $f_t(x)$ (2.13). They then
# take a weighted mean curve $a(x)$, and $J$ principal components $b_j(x)$ about it, each with a score
# $k_{t,j}$ for every year (2.14–2.15):
#
# $$
# \begin{aligned}
# f_t(x) &\approx a(x) + \sum_{j=1}^J b_j(x)\,k_{t,j}, \\
# a(x) &= \sum_t w_t f_t(x).
# \end{aligned}
# $$ (eq-mortality-hyndman)
#
# The weights $w_t$ are equal, or they fade back from the last year $n$ as $\lambda(1-\lambda)^{n-t}$,
# with the $\lambda$ that forecasts best inside the fitting window. We take up to six components. The
# first score is a random walk with drift. The others are first-order autoregressions, AR(1), which
# return to their means, so a forecast can rise before it falls.
#
# The thesis mentions a concave curve, which suits fertility. For mortality we require instead that
# the curve does not fall after age 65. Both models' intervals include the residual error.

# %%
smooth = Holdout.of(
    rates,
    last,
    models={
        "De Jong–Tickle": models.DeJongTickle(),
        "Hyndman–Ullah": models.HyndmanUllah(),
        "Weighted Hyndman–Ullah": models.HyndmanUllah(decay="auto"),
    },
    level=level,
    seed=seed,
)
if "Hyndman–Ullah" in smooth.fits:
    page.figure(
        plots.functional(smooth.fits["Hyndman–Ullah"], sex),
        f"Hyndman and Ullah's decomposition of {sex} mortality.",
        alt="Smoothed rates of the first and last year, three components by age, and their scores.",
        name="mortality-functional",
    )

# %%
page.figure(
    plots.each_model(smooth, example_age),
    f"Death rates at ages {shown} under the smooth models.",
    alt="A panel for each smooth model, with observed death rates, the fit and the forecast band.",
    name="mortality-smooth",
)
literature.mortality_scores(
    smooth, "Models that smooth over age.", "mortality-smooth"
)

# %% [markdown]
# ## Several populations
#
# Forecast apart, two populations can diverge without limit. These models tie populations $i$
# together. Here they are the two sexes, but they could as well be countries.
#
# {cite:t}`russolillo2011` multiply one Lee–Carter term by a number $I_i$ for each population (2.6),
# and {cite:t}`debon2011` add such a number (2.7):
#
# $$
# \begin{aligned}
# \ln m_{x,t,i} &= a_x + b_x k_t I_i, \\
# \ln m_{x,t,i} &= a_x + b_x k_t + I_i.
# \end{aligned}
# $$ (eq-mortality-shared)
#
# Both are meant for similar regions. They give all populations the same age pattern $a_x$, which
# can suit the two sexes poorly. {cite:t}`li2005` give each population its own pattern, a share in a
# common factor $B_x K_t$, and a factor of its own whose index returns to zero (2.8):
#
# $$ \ln m_{x,t,i} = a_{x,i} + B_x K_t + b_{x,i} k_{t,i}. $$ (eq-mortality-li-lee)
#
# Two more models fit Lee–Carter to each population, and let the larger lead: its index $k^*_t$ is a
# random walk with drift (2.10). For {cite:t}`li2011` the other index is a linear function of the
# leader's, which still lets the rates drift apart (2.9):
#
# $$ k_t = \alpha + \beta k_t^* + \varepsilon_t. $$ (eq-mortality-li-hardy)
#
# In the gravity model of {cite:t}`dowd2011`, a negative $\phi$ pulls the other index towards the
# leader's. It has its own drift $\mu$, and takes a share $C$ of the leader's errors (2.11):
#
# $$ \Delta k_t = \phi\,(k_{t-1} - k^*_{t-1}) + \mu + C\varepsilon^*_t + \varepsilon_t. $$ (eq-mortality-gravity)

# %%
joint = Holdout.of(
    rates,
    last,
    models={
        "Each sex alone": LeeCarter(),
        "Russolillo": models.RussolilloGiordanoHaberman(),
        "Debón": models.Debon(),
        "Li–Lee": models.LiLee(),
        "Li–Hardy": models.LiHardy(),
        "Gravity": models.Gravity(),
    },
    level=level,
    seed=seed,
)
if rates.sizes["sex"] == 2:
    page.figure(
        plots.sex_gap(joint, last + 50),
        "Male over female mortality, as a geometric mean over ages, forecast for fifty years. "
        "“Each sex alone” is Lee–Carter by SVD.",
        alt="The observed ratio of male to female death rates, and a line for each model's forecast.",
        name="mortality-sex-gap",
    )
    literature.mortality_scores(
        joint, "Models of both sexes at once.", "mortality-joint"
    )
else:
    page.say(
        f"The rates of {name} are not given for both sexes, so these models are left out."
    )

# %% [markdown]
# ## Cohorts and the older ages
#
# People born in the same year $t - x$ may carry an advantage through life. {cite:t}`renshaw2006`
# add such a cohort effect $\gamma$ to Lee–Carter (2.4):
#
# $$ \ln m_{x,t} = a_x + b_x k_t + b_x^{(0)} \gamma_{t-x}. $$ (eq-mortality-renshaw)
#
# Their second form, RH2, sets $b_x^{(0)} = 1$ (2.5). With $b_x = 1$ too, it is the
# age–period–cohort model, APC. The first form's likelihood often has no finite maximum, and the
# model is then missing from the results below.
#
# At older ages log mortality is nearly a line in age. {cite:t}`cairns2006` give each year its own
# level and slope (2.16), in the Cairns–Blake–Dowd model, CBD. Three later variants, known as M6 to
# M8, add a cohort effect (2.17–2.19):
#
# $$
# \begin{aligned}
# & \ln m_{x,t} = k_t^{(1)} + (x - \bar x)\,k_t^{(2)} \\
# & \quad + \begin{cases}
# 0 & \text{CBD} \\
# \gamma_{t-x} & \text{M6} \\
# q_x k_t^{(3)} + \gamma_{t-x} & \text{M7} \\
# (x_c - x)\,\gamma_{t-x} & \text{M8.}
# \end{cases}
# \end{aligned}
# $$ (eq-mortality-cbd)
#
# Here $\bar x$ is the mean age, $q_x$ is $(x - \bar x)^2$ less its mean (2.20), and $x_c$ is the age
# at which a cohort's effect would have faded. {cite:t}`plat2009` brings back $a_x$, and adds a term
# for the younger ages: $(\bar x - x)^+$ is zero above the mean age. The thesis lists the same four
# variants of it (2.21–2.24):
#
# $$
# \begin{aligned}
# & \ln m_{x,t} = a_x + k_t^{(1)} \\
# & + (\bar x - x)\,k_t^{(2)} + (\bar x - x)^+ k_t^{(3)} \\
# & + \begin{cases}
# 0 & \text{no cohort} \\
# \gamma_{t-x} & \text{Plat} \\
# q_x k_t^{(4)} + \gamma_{t-x} & \text{quadratic} \\
# (x_c - x)\,\gamma_{t-x} & \text{fading.}
# \end{cases}
# \end{aligned}
# $$ (eq-mortality-plat)
#
# All of them are sums of products of age, period and cohort effects, so one fitter serves them all.
# By default it takes deaths as Poisson counts. It can also take them as binomial, with the log odds
# of dying in place of $\ln m_{x,t}$.
#
# Since cohort = year − age, a smooth cohort effect can stand in for age and period effects, and
# may be huge while it cancels against them. Forecasting the parts separately would break that
# balance. So fmm carries the smooth part of $\gamma$, a polynomial of degree four, forward with the
# period effects as one random walk with drift. The rest follows the cohorts as AR(1).
#
# This departs from the papers, which forecast all of $\gamma$ by one time series, as
# `cohort_degree=0` does. The degree was chosen by forecasts of 1995–2009 for five populations,
# Finnish men among them, so Finland is not a fresh test of it.

# %%
corner = 3 if year_step(older) == 1 else 0
family = {
    "Lee–Carter": models.PoissonLeeCarter(corner_cohorts=corner),
    "APC": models.AgePeriodCohort(),
    "Renshaw–Haberman": models.RenshawHaberman(cohort_loading=True),
    "RH2": models.RenshawHaberman(),
    "CBD": models.CairnsBlakeDowd(corner_cohorts=corner),
    "M6": models.CairnsBlakeDowd(cohort="constant"),
    "M7": models.CairnsBlakeDowd(cohort="constant", quadratic=True),
    "M8": models.CairnsBlakeDowd(cohort="fading"),
    "Plat, no cohort": models.Plat(cohort="none", corner_cohorts=corner),
    "Plat": models.Plat(),
    "Plat, quadratic": models.Plat(quadratic=True),
    "Plat, fading": models.Plat(cohort="fading"),
}
cohorts = Holdout.of(older, last, models=family, level=level, seed=seed)
groups, step = age_labels(older), year_step(older)
page.say(
    "A cohort can be followed only where age groups are as wide as the step between periods. "
    + (
        f"Here that step is {step} years, so the ages are grouped as {groups[0]}, …, {groups[-1]}."
        if step > 1
        else f"Here we take the single ages {groups[0]} to {groups[-1]}. The three oldest and the "
        "three youngest cohorts have too few cells, and are left out of every model's fit, so "
        "that the likelihoods can be compared."
    )
)
page.figure(
    plots.residual_maps(cohorts, sex),
    f"What each model leaves unexplained in {sex} mortality. A diagonal streak is a missed cohort "
    "effect, and a horizontal band a missed age effect.",
    alt="A heat map of residuals by year and age for each model.",
    name="mortality-residuals",
)

# %% [markdown]
# The Bayesian information criterion (BIC) weighs a model's likelihood against its number of
# parameters, and lower is better. It sees only the fitted years.

# %%
table = with_bic(cohorts)
page.table(
    table,
    "Models of the older ages. Parameters and BIC are summed over the sexes.",
    name="mortality-cohorts",
    digits={"parameters": 0, "BIC": 0, FITTED: 1, HELD_OUT: 1, COVERAGE: 1},
)
page.say(literature.verdict(cohorts))

# %% [markdown]
# ## On the command line
#
# `fmm forecast` and `fmm backtest` take these names, with `--component mortality --method NAME`,
# and so does `fmm.model_for` in Python.
#
# | Models | Names | From age |
# | :-- | :-- | --: |
# | Each age alone | `linear`, `naive`, `arima` | 0 |
# | Lee–Carter | `lee-carter`, `poisson-lee-carter`, `lee-miller`, `booth-maindonald-smith`, `lee-carter-2` | 0 |
# | Smooth curves | `de-jong-tickle`, `hyndman-ullah`, `hyndman-ullah-weighted` | 0 |
# | Several populations | `russolillo`, `debon`, `li-lee`, `li-hardy`, `gravity` | 0 |
# | APC and RH2 | `apc`, `renshaw-haberman-2` | 5 |
# | Plat | `plat-period`, `plat`, `plat-quadratic`, `plat-fading` | 20 |
# | Older ages | `renshaw-haberman`, `cbd`, `m6`, `m7`, `m8` | 55 |
#
# A method's forecast holds no age below the one shown. In Python, `min_age` sets it.
#
# ## The answer

# %%
scores = pd.concat(
    [error_table(part) for part in (alone, classical, smooth, joint)]
)
scores = scores.drop("Each sex alone")
errors, short = scores[HELD_OUT], int((scores[COVERAGE] < 100 * level).sum())
chosen = table.BIC.idxmin()
page.say(
    f"For {name}, the forecasts of the {len(scores)} models of all ages err by "
    f"{literature.extent(errors)}, and “{errors.idxmin()}” does best. The intervals of "
    f"{ {0: 'none', len(scores): 'all'}.get(short, short) } of them hold less than the "
    f"{100 * level:g} % that they promise.",
    literature.fit_against_forecast(scores),
    f"Among the {len(table)} models of the older ages, BIC chooses “{chosen}”, which comes "
    f"{literature.rank(table, chosen)} as a forecast.",
    "One country and one window are thin evidence. {ref}`The backtests <skill>` repeat the test "
    "over many of both.",
)

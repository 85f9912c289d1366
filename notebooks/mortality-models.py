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
# The thesis of {cite:t}`demirel2019` reviews some two dozen models of mortality before it proposes
# its own. This chapter explains them and tries each one. We know the original papers through the
# thesis, and numbers without a link, such as (2.2), are those of its equations. Throughout, $m_{x,t}$
# is the death rate at age $x$ in year $t$, and $\varepsilon$ is a random error.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
example_age = 70
alpha = 0.05
seed = 2019

# %% [markdown]
# ## The test
#
# Every model gets the same {term}`hold-out test <Hold-out test>`: we fit it to the earlier years,
# forecast the later ones, and compare. The function `compare` below does that for several models at
# once. The book's helper `fitting_years` only chooses the years. It prefers those for which the number
# of people behind each rate, the {term}`exposure <Exposure>`, is known.

# %%
from types import SimpleNamespace

import fmm
from fmm import models
from fmm_book.papers.thesis.literature.mortality import fitting_years

place = fmm.load(country, data=data)
first, last = fitting_years(place, fit_from, fit_until)
rates = place.mortality(years=(first, last + 20), step=5, period=1)
level = 1 - alpha


def compare(candidates, rates):
    train, test = fmm.split(rates, last)
    fits, forecasts, failures = {}, {}, {}
    for name, model in candidates.items():
        try:
            fits[name] = model.fit(train)
        except fmm.FmmError as error:  # these data do not suit the model
            failures[name] = error
        else:
            forecasts[name] = fits[name].forecast(
                int(test.year[-1]), seed=seed
            )
    scores = fmm.score(forecasts, test, level=level)
    return SimpleNamespace(
        fits=fits, forecasts=forecasts, failures=failures, scores=scores
    )


# %% tags=["remove-input"]
import pandas as pd

from fmm_book import page
from fmm_book.papers.thesis.literature import mortality, tables
from fmm_book.papers.thesis.literature import mortality_figures as figures
from fmm_book.papers.thesis.results.tables import span

sex, ages = str(rates.sex.values[-1]), tables.ages(rates, example_age)
past, later = fmm.split(rates, last)
page.sources(place, rates)
page.say(
    f"""The models are fitted to {span(past)} and tested on {span(later)}. Each table gives three
    scores, over all ages and sexes. The first two are the mean absolute percentage error
    ({{term}}`MAPE`) of the rates, in the fitted years and in the held-out years. The third is the
    {{term}}`coverage <Coverage>`: the share of the held-out rates that lie inside the model's
    {100 * level:g} % {{term}}`prediction interval <Prediction interval>`.""",
    tables.caveats(past),
)

# %% [markdown]
# ## Each age alone
#
# Log death rates often fall almost in a straight line. The simplest forecast extends that line, with a
# level $a_x$ and a slope $b_x$ for each age (2.1):
#
# $$ \ln m_{x,t} = a_x + b_x t + \varepsilon_{x,t}. $$ (eq-mortality-line)
#
# The line may pass well above or below the latest observation. A {term}`random walk <Random walk>`
# with drift avoids that. It starts from the last value and adds the *drift* $c_x$, the mean of the
# past changes (2.25):
#
# $$ \ln m_{x,t+1} = c_x + \ln m_{x,t} + \varepsilon_{x,t+1}. $$ (eq-mortality-walk)
#
# After $h$ steps the forecast has moved by $h c_x$ (2.26). The errors pile up, so its variance is $h$
# times that of one change (2.27). We add the uncertainty of the estimated drift.
#
# An ARIMA model (autoregressive integrated moving average) is more general. It lets the change
# $y_t = \ln m_{x,t} - \ln m_{x,t-1}$, whose mean is $\mu$, depend on the last $p$ changes and the last
# $q$ errors (2.28–2.30):
#
# $$ y_t - \mu = \sum_{i=1}^p \phi_i (y_{t-i} - \mu) + \varepsilon_t + \sum_{j=1}^q \theta_j \varepsilon_{t-j}. $$ (eq-mortality-arima)
#
# We take $p = 0$ and $q = 1$, which describes a random walk that is observed with noise. The thesis
# writes the last two models for the rates themselves, but logarithms keep the forecasts positive.

# %%
simple = {
    "Line": models.LinearTrend(),
    "Random walk": models.RandomWalk(),
    "ARIMA": models.Arima(),
}
alone = compare(simple, rates)

# %% tags=["remove-input"]
page.say(
    """{numref}`fig-mortality-alone` follows one age group. Left of the vertical line are the fitted
    values, which for the last two models are forecasts one step ahead. Right of it, see whether the
    points stay inside the bands, and how quickly the bands widen."""
)
page.figure(
    figures.each_model(alone, rates, example_age, level),
    f"Death rates at ages {ages} (points) on a log scale, with each model's fit, forecast and interval.",
    alt="Three panels of death rates over time, each with a model's line and forecast band.",
    name="mortality-alone",
)
tables.mortality_scores(
    alone, "Extrapolating each age alone.", "mortality-alone"
)

# %% [markdown]
# ## Lee–Carter and its variants
#
# Ages that are forecast separately can drift apart, until the young die more often than their elders.
# The {term}`Lee–Carter model` of {cite:t}`lee1992`, which you met in {ref}`the primer <primer>`, lets
# one {term}`index <Index>` $k_t$ move them all. Each age has its mean $a_x$, and a
# {term}`loading <Loading>` $b_x$ that says how strongly it responds to the index (2.2):
#
# $$
# \begin{gathered}
# \ln m_{x,t} = a_x + b_x k_t + \varepsilon_{x,t}, \\
# \sum_x b_x = 1, \quad \sum_t k_t = 0.
# \end{gathered}
# $$ (eq-mortality-lee-carter)
#
# The second line only fixes the scale and the level of the index, which is then forecast as a random
# walk with drift. The variants differ in how they estimate it.
#
# - **Singular value decomposition (SVD)** finds the $b_x$ and $k_t$ with the least squared error in
#   the log rates. Every {term}`cell <Cell>` counts equally, however few its deaths.
# - **Matching to deaths** then adjusts each $k_t$ until the model gives that year's total of deaths.
# - **The Poisson model** treats deaths as random counts, whose mean is $m_{x,t}$ times the exposure.
#   Cells with more deaths count for more, and a cell with none causes no trouble.
# - **{cite:t}`lee2001`** leave out the years before 1950, match $k_t$ to life expectancy, and start
#   the forecast from the last observed rates. The thesis describes a $b_x$ that changes with time;
#   we keep it fixed, as the method is usually run.
# - **{cite:t}`booth2002`** match $k_t$ to the deaths by age, and fit only the recent years in which
#   the index is closest to a straight line.
# - **Two factors** {cite:p}`renshaw2003` add a second product $b_x^{(2)} k_t^{(2)}$ (2.3), so that
#   the ages that improve fastest can change over time.

# %%
variants = {
    "Lee–Carter by SVD": models.LeeCarter(),
    "Matched to deaths": models.LeeCarter(adjust="deaths"),
    "Poisson Lee–Carter": models.PoissonLeeCarter(likelihood="poisson"),
    "Lee–Miller": models.LeeMiller(),
    "Booth–Maindonald–Smith": models.BoothMaindonaldSmith(),
    "Two factors": models.LeeCarter(factors=2),
}
classical = compare(variants, rates)

# %% tags=["remove-input"]
drawn = {
    name: fit
    for name, fit in classical.fits.items()
    if name not in ("Matched to deaths", "Two factors")
}
page.say(
    """{numref}`fig-mortality-factors` shows what the main variants estimate. On the left, a high
    loading marks an age whose mortality changes quickly. On the right, the straighter the index, the
    better a random walk with drift describes it."""
)
page.figure(
    figures.factors(drawn, sex),
    f"The loadings and the index of {sex} mortality.",
    alt="Loadings by age on the left, and the mortality index by year on the right.",
    name="mortality-factors",
)
page.say(
    """The bands in {numref}`fig-mortality-variants` allow for the uncertainty of the index alone. They
    leave out the error $\\varepsilon_{x,t}$, which is large wherever deaths are few, so expect their
    coverage to fall short. If a variant drops the early years, its fitted error covers only the rest."""
)
page.figure(
    figures.each_model(classical, rates, example_age, level),
    f"Death rates at ages {ages} under the variants of Lee–Carter.",
    alt="A panel for each variant, with observed death rates, the fit and the forecast band.",
    name="mortality-variants",
)
tables.mortality_scores(
    classical, "Lee–Carter's variants.", "mortality-variants"
)

# %% [markdown]
# ## Smooth curves over age
#
# Neighbouring ages have similar rates, but Lee–Carter makes no use of that. {cite:t}`dejong2006` make
# $a_x$ and $b_x$ smooth by building them from a few bell-shaped {term}`splines <Spline>`, the columns
# of a matrix $X$. They treat $k_t$ as a random walk that is seen only through each year's noisy rates
# $\mathbf m_t$ (2.12):
#
# $$ \ln \mathbf{m}_t = X\mathbf{a} + X\mathbf{b}\,k_t + \boldsymbol{\varepsilon}_t. $$ (eq-mortality-de-jong)
#
# {cite:t}`hyndman2007` first smooth each year's log rates into a curve $f_t(x)$ (2.13). They describe
# those curves by their mean $a(x)$ and by $J$ *principal components* $b_j(x)$, the main ways in which
# the curves differ from that mean. Each component has its own index $k_{t,j}$, called its *score*
# (2.14–2.15):
#
# $$
# \begin{aligned}
# f_t(x) &\approx a(x) + \sum_{j=1}^J b_j(x)\,k_{t,j}, \\
# a(x) &= \sum_t w_t f_t(x).
# \end{aligned}
# $$ (eq-mortality-hyndman)
#
# The years' weights $w_t$ are equal in the plain model. In the weighted one they are
# $\lambda(1-\lambda)^{n-t}$, where $n$ is the last year, so recent years count for more. We choose the
# $\lambda$ that forecasts best within the fitted years, and take up to six components. The first score
# is forecast as a random walk with drift. The others are {term}`autoregressions <Autoregression>`,
# which return to their means, so a forecast can rise before it falls.
#
# The thesis requires each smoothed curve to be hump-shaped, which suits birth rates.
# For mortality we require instead that
# the curve does not fall after age 65.

# %%
smoothers = {
    "De Jong–Tickle": models.DeJongTickle(),
    "Hyndman–Ullah": models.HyndmanUllah(),
    "Weighted Hyndman–Ullah": models.HyndmanUllah(decay="auto"),
}
smooth = compare(smoothers, rates)

# %% tags=["remove-input"]
if "Hyndman–Ullah" in smooth.fits:
    page.say(
        """Read {numref}`fig-mortality-functional` from left to right: two years' rates with their
        smooth curves, the first three components, and their scores. The first component and its score
        play the parts of Lee–Carter's loadings and index."""
    )
    page.figure(
        figures.functional(smooth.fits["Hyndman–Ullah"], sex),
        f"Hyndman and Ullah's decomposition of {sex} mortality.",
        alt="Smoothed rates of the first and last year, three components by age, and their scores.",
        name="mortality-functional",
    )
page.say(
    """Unlike Lee–Carter's, the bands in {numref}`fig-mortality-smooth` include the error that the
    model leaves unexplained. Compare their coverage with that of the last section."""
)
page.figure(
    figures.each_model(smooth, rates, example_age, level),
    f"Death rates at ages {ages} under the smooth models.",
    alt="A panel for each smooth model, with observed death rates, the fit and the forecast band.",
    name="mortality-smooth",
)
tables.mortality_scores(
    smooth, "Models that smooth over age.", "mortality-smooth"
)

# %% [markdown]
# ## Several populations
#
# If two populations are forecast separately, the gap between them can grow without limit. The next
# models tie populations $i$ together. Here they are the two sexes, but they could be countries.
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
# can suit the two sexes poorly. {cite:t}`li2005` give each population its own pattern. All share one
# lasting trend $B_x K_t$, and each has a further term whose index returns to zero (2.8):
#
# $$ \ln m_{x,t,i} = a_{x,i} + B_x K_t + b_{x,i} k_{t,i}. $$ (eq-mortality-li-lee)
#
# Two more models fit Lee–Carter to each population, and let the larger one lead. The leader's index
# $k^*_t$ is a random walk with drift (2.10). {cite:t}`li2011` make the other index a linear function
# of it, which still lets the rates drift apart (2.9):
#
# $$ k_t = \alpha + \beta k_t^* + \varepsilon_t. $$ (eq-mortality-li-hardy)
#
# In the gravity model of {cite:t}`dowd2011`, a negative $\phi$ pulls the other index towards the
# leader's. Its yearly change $\Delta k_t$ also has a drift $\mu$, and a share $C$ of the leader's
# error (2.11):
#
# $$ \Delta k_t = \phi\,(k_{t-1} - k^*_{t-1}) + \mu + C\varepsilon^*_t + \varepsilon_t. $$ (eq-mortality-gravity)

# %%
together = {
    "Russolillo": models.RussolilloGiordanoHaberman(),
    "Debón": models.Debon(),
    "Li–Lee": models.LiLee(),
    "Li–Hardy": models.LiHardy(),
    "Gravity": models.Gravity(),
}
joint = compare(together, rates)

# %% tags=["remove-input"]
if rates.sizes["sex"] == 2:
    separate = {"Each sex alone": classical.fits["Lee–Carter by SVD"]}
    page.say(
        """{numref}`fig-mortality-sex-gap` shows what each model expects of the gap between the sexes.
        A value of 2 means that men die at twice the rate of women of the same age. A line that levels
        off belongs to a model that keeps the sexes together."""
    )
    page.figure(
        figures.sex_gap(separate | joint.fits, rates, last + 50),
        "Male over female mortality, as a geometric mean over ages, forecast for fifty years. "
        "“Each sex alone” is Lee–Carter by SVD.",
        alt="The observed ratio of male to female death rates, and a line for each model's forecast.",
        name="mortality-sex-gap",
    )
    tables.mortality_scores(
        joint, "Models of both sexes at once.", "mortality-joint"
    )
else:
    page.say(
        "The rates are not given for both sexes, so these models are left out."
    )

# %% [markdown]
# ## Cohorts and the older ages
#
# A {term}`cohort <Cohort>`, the people born in the same year $t - x$, may carry an advantage through
# life, perhaps because few of them smoked. {cite:t}`renshaw2006` add such a cohort effect $\gamma$ to
# Lee–Carter (2.4):
#
# $$ \ln m_{x,t} = a_x + b_x k_t + b_x^{(0)} \gamma_{t-x}. $$ (eq-mortality-renshaw)
#
# This model is hard to estimate, and often fails to converge. Their simpler form, RH2, sets
# $b_x^{(0)} = 1$ (2.5). Setting $b_x = 1$ as well gives the age–period–cohort model, APC.
#
# At older ages, log mortality rises almost in a straight line with age. The Cairns–Blake–Dowd model
# (CBD) of {cite:t}`cairns2006` gives that line a level and a slope in each year (2.16). Three later
# variants add a cohort effect (2.17–2.19). They are known as M6 to M8, and are unrelated to the
# thesis's index models M1 to M6.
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
# Here $\bar x$ is the mean age. The term $q_x$, which is $(x - \bar x)^2$ less its mean, lets the line
# bend (2.20), and $x_c$ is the age at which a cohort's effect has faded away. {cite:t}`plat2009` brings
# back the age pattern $a_x$, and adds a term for the younger ages, in which $(\bar x - x)^+$ is zero
# above the mean age. The thesis lists four variants of this model too (2.21–2.24):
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
# By default the library treats deaths as Poisson counts. It can also treat them as binomial, with the
# log odds of dying in place of $\ln m_{x,t}$.
#
# To follow a cohort, the age groups must be as wide as the step between the years. The helper
# `older_ages` groups the rates in that way. With yearly data, the three oldest and the three youngest
# cohorts are seen too seldom to estimate. We leave them out of every model, so that all are compared
# on the same cells.

# %%
from fmm_book.papers.thesis.literature.mortality import older_ages

older = older_ages(place, years=(first, last + 20))
omit = 3 if older.age_width[0] == 1 else 0
family = {
    "Lee–Carter": models.PoissonLeeCarter(corner_cohorts=omit),
    "APC": models.AgePeriodCohort(),
    "Renshaw–Haberman": models.RenshawHaberman(cohort_loading=True),
    "RH2": models.RenshawHaberman(),
    "CBD": models.CairnsBlakeDowd(corner_cohorts=omit),
    "M6": models.CairnsBlakeDowd(cohort="constant"),
    "M7": models.CairnsBlakeDowd(cohort="constant", quadratic=True),
    "M8": models.CairnsBlakeDowd(cohort="fading"),
    "Plat, no cohort": models.Plat(cohort="none", corner_cohorts=omit),
    "Plat": models.Plat(),
    "Plat, quadratic": models.Plat(quadratic=True),
    "Plat, fading": models.Plat(cohort="fading"),
}
cohorts = compare(family, older)

# %% tags=["remove-input"]
if older.attrs["publisher"] != rates.attrs["publisher"]:
    page.sources(place, older)
youngest, oldest = (tables.ages(older, int(older.age[at])) for at in (0, -1))
page.say(
    f"""The ages run from {youngest} to {oldest}. {{numref}}`fig-mortality-residuals` maps each model's
    {{term}}`residuals <Residual>`. A good model leaves only speckle. A diagonal streak follows one
    cohort as it ages, and so shows a missed cohort effect. A horizontal stripe shows a missed effect
    of age."""
)
page.figure(
    figures.residual_maps(cohorts.fits, sex),
    f"What each model leaves unexplained in {sex} mortality, by year and age.",
    alt="A heat map of residuals by year and age for each model.",
    name="mortality-residuals",
)
page.say(
    """A model with more parameters can usually fit more closely. The Bayesian information criterion
    ({term}`BIC`) allows for that by adding a penalty for each parameter, and a lower value is better.
    It sees only the fitted years, so we can check whether it picks a good forecaster."""
)
table = mortality.with_bic(cohorts)
page.table(
    table,
    "Models of the older ages. Parameters and BIC are summed over the sexes.",
    name="mortality-cohorts",
    digits=dict.fromkeys(table, 1) | {"parameters": 0, "BIC": 0},
)
page.say(tables.verdict(cohorts))

# %% [markdown]
# ```{dropdown} How the library forecasts a cohort effect
# A cohort's year of birth is the year less the age. So a smooth cohort effect can imitate effects of
# age and year, and the three can be huge while they cancel each other. Forecasting them separately
# would break that balance. The library therefore fits a polynomial of degree four to $\gamma$, and
# forecasts it together with the indices, as one random walk with drift. The rest of $\gamma$ is an
# autoregression over the cohorts.
#
# The original papers forecast all of $\gamma$ as one time series, which `cohort_degree=0` does too. We
# chose the degree by forecasts of 1995–2009 for five populations. Finnish men were among them, so
# Finland is not an independent test of that choice.
# ```
#
# ```{dropdown} The models' names on the command line
# `fmm forecast` and `fmm backtest` take these names, with `--component mortality --method NAME`,
# and so does `fmm.model_for` in Python. A forecast starts at the age shown, which `min_age` changes.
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
# ```
#
# ## The answer

# %% tags=["remove-input"]
scores = pd.concat(
    map(mortality.error_table, (alone, classical, smooth, joint))
)
errors, chosen = scores[mortality.HELD_OUT], table.BIC.idxmin()
short = int((scores[mortality.COVERAGE] < 100 * level).sum())
short = {0: "none", len(scores): "all"}.get(short, short)
page.say(
    f"""For {page.named(place)}, the {len(scores)} models that cover all ages forecast with errors of
    {tables.extent(errors)}, and “{errors.idxmin()}” does best. For {short} of them, the intervals
    contain fewer outcomes than the {100 * level:g} % that they promise.""",
    tables.fit_against_forecast(scores),
    f"""Among the {len(table)} models of the older ages, BIC chooses “{chosen}”, which comes
    {tables.rank(table, chosen)} in forecasting.""",
    """One country and one period are thin evidence. {ref}`The chapter on forecast skill <skill>`
    repeats the test for many of both.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** Lee–Carter's forecast starts from the *fitted* rates of the last year, so it may begin with a
# jump away from the data. Does it help here to start from the observed rates, with `start="observed"`?

# %% tags=["solution"]
starts = {s: models.LeeCarter(start=s) for s in ("fitted", "observed")}
compare(starts, rates).scores[["mape", "coverage"]].round(1)

# %% [markdown] tags=["solution"]
# It helps if the model's misfit in the last year persists. It hurts if that misfit was chance, as it
# often is at ages with few deaths, because the chance error is then copied into every later year.

# %% [markdown]
# **2.** At which ages is Lee–Carter's forecast worst? Use the option `by` of `fmm.score`.

# %% tags=["solution"]
train, test = fmm.split(rates, last)
forecast = classical.forecasts["Lee–Carter by SVD"]
by_age = fmm.score(forecast, test, level=level, by="age").droplevel("method")
by_age.nlargest(3, "mape")[["mape", "coverage"]].round(1)

# %% [markdown] tags=["solution"]
# Percentage errors tend to be largest where deaths are few, or where the trend has changed since the
# fitted years. The MAPE weighs all ages equally, however many people die at each.

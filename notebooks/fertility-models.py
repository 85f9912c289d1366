# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (fertility-models)=
# # Models of fertility by age
#
# *How few numbers describe the ages at which women have children, and does a closer description
# give a better forecast?*
#
# The birth rate of an age is the number of children born in a year per woman of that age. One year's
# rates for all ages form a {term}`schedule <Schedule>`, and their sum is
# {term}`total fertility <Total fertility>`. A schedule is nearly always a hump between ages 15 and 50.
# If a curve with a few parameters can describe that hump, then only those parameters must be forecast.
#
# Section 2.2 of {cite:t}`demirel2019` reviews many such curves. We know the original papers through
# the thesis, and numbers without a link, such as (2.31), are those of its equations.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
alpha = 0.05
seed = 2019

# %% [markdown]
# ## Fitting a curve
#
# Each model is a curve $f(x)$ over age $x$. It is fitted to one year at a time, by least squares unless
# we say otherwise. The model's rate for an age group is the curve's mean over that group, so the
# parameters mean the same for single ages as for five-year groups.
#
# We first fit every curve to the latest schedule. Forecasts come at the end, and for them we split the
# years into a training set and a test set. The book's helper `fitting_years` chooses where.

# %%
import fmm
from fmm_book.papers.thesis.literature.curves import fitting_years

place = fmm.load(country, data=data)
rates = place.fertility(years=(fit_from, None))
latest = rates.dropna("year").isel(year=[-1])

first, last = fitting_years(place, rates, fit_from, fit_until)
train, test = fmm.split(rates.sel(year=slice(first, None)), last)

fits, failures = {}, {}


def fit_curve(name, model=None):
    model = model or fmm.model_for(name, "fertility")
    try:
        fits[name] = model.fit(latest)
    except fmm.FmmError as error:  # such as more parameters than ages
        failures[name] = error


# %% tags=["remove-input"]
from fmm_book import page, studies
from fmm_book.papers.thesis.literature import curve_figures as figures
from fmm_book.papers.thesis.literature import curves, tables
from fmm_book.papers.thesis.results.tables import span

year, window = span(latest), span(train)
page.sources(place, rates)
page.say(
    f"""For {page.named(place)} the latest schedule is that of {year}, with a total fertility of
    {fmm.total_fertility(latest).item():.2f} children per woman. The training years are {window}."""
)

# %% [markdown]
# ## Curves from probability theory
#
# A schedule rises and falls like a probability density. So {cite:t}`hoem1981` multiplied the beta and
# the gamma density by total fertility $R$ (2.31 and 2.32). The beta curve runs from age $\alpha$ to age
# $\beta$, and the gamma curve from $\alpha$ onwards. We estimate those limits, and the mean and standard
# deviation of the mothers' age, from which the constants $A$ and $B$ follow. The gamma function
# $\Gamma$ only makes the area under each density equal to 1.
#
# $$ f(x) = R\,\frac{\Gamma(A+B)}{\Gamma(A)\Gamma(B)}\,\frac{(x-\alpha)^{A-1}(\beta-x)^{B-1}}{(\beta-\alpha)^{A+B-1}} $$ (eq-fertility-models-beta)
#
# $$ f(x) = R\,\frac{(x-\alpha)^{A-1}}{\Gamma(A)\,B^A}\,e^{-(x-\alpha)/B} $$ (eq-fertility-models-gamma)
#
# Hadwiger's curve (2.33) has the mean age $c$ and the total fertility $a\sqrt\pi$. It narrows as $b$
# grows:
#
# $$ H(x; a, b, c) = \frac{ab}{c}\left(\frac cx\right)^{3/2}\exp\left\{-b^2\left(\frac cx+\frac xc-2\right)\right\} $$ (eq-fertility-models-hadwiger)

# %%
densities = ["beta", "gamma", "hadwiger"]
for name in densities:
    fit_curve(name)

# %% tags=["remove-input"]
page.say(
    """In {numref}`fig-fertility-models-densities` and the figures like it, each point is an age
    group's rate, drawn at the middle of the group. The lower panel shows each curve's errors, so look
    there for a line that stays near zero. The gamma and Hadwiger curves always have their longer tail
    on the right, which suits early childbearing better than late."""
)
page.figure(
    figures.schedules(latest, fits, *densities),
    f"Three densities fitted to the rates of {year}. A curve can fit a wide age group exactly without "
    "passing through its point.",
    alt="Observed fertility by age with three fitted curves, and their errors beneath.",
    name="fertility-models-densities",
)

# %% [markdown]
# ## Lopsided and double humps
#
# {cite:t}`peristera2007` use a bell of height $c$ with its peak at age $\mu$. Its width $\sigma(x)$
# has one value before the peak and another after it, so it can lean either way (2.36):
#
# $$ f(x) = c\,\exp\left\{-\left(\frac{x-\mu}{\sigma(x)}\right)^2\right\} $$ (eq-fertility-models-bell)
#
# Where one group of women has children early and another late, the schedule has a shoulder or a second
# peak. Their second model is therefore the sum of two bells (2.37), each of which we keep symmetric.
# {cite:t}`chandola1999` mix two Hadwiger curves instead, with a share $m$ for the first (2.34). The
# thesis misprints the exponents and omits the level $a$, so we follow
# {eq}`eq-fertility-models-hadwiger`:
#
# $$ f(x) = m\,H(x; a, b_1, c_1) + (1-m)\,H(x; a, b_2, c_2) $$ (eq-fertility-models-mixture)
#
# In {numref}`fig-fertility-models-humps`, see whether a second hump removes errors that one bell leaves.

# %%
humps = ["peristera-kostaki", "peristera-kostaki-2", "hadwiger-mixture"]
for name in humps:
    fit_curve(name)

# %% tags=["remove-input"]
page.figure(
    figures.schedules(latest, fits, *humps),
    f"A lopsided bell and two mixtures, {year}.",
    alt="Observed fertility by age with a lopsided bell and two mixtures, and their errors.",
    name="fertility-models-humps",
)

# %% [markdown]
# ## Curves that describe behaviour
#
# The next curves start from an account of why fertility varies with age. {cite:t}`coale1974` multiply
# three things (2.35): the share $G$ of women who have married, the *natural fertility* $n$ of couples
# who use no birth control, and a factor for the births that control prevents. $M$ is the overall level,
# $m$ the degree of control and $v$ its pattern by age. The age at marriage has the mean $\mu$ and the
# standard deviation $\sigma$:
#
# $$ f(x) = M\,G\!\left(\frac{x-\mu}{\sigma}\right) n(x)\,e^{m\,v(x)} $$ (eq-fertility-models-coale)
#
# The tables $n$ and $v$ and the constants of $G$ are taken from Germán Rodríguez's R package
# [nuptfer](https://github.com/grodri/nuptfer). Where many births are outside marriage, the curve may
# still fit, but $\mu$ and $\sigma$ no longer describe weddings.
#
# {cite:t}`goldstein2010` supposes that childbearing spreads among women of the same age as they follow
# each other's example. That gives a Gompertz curve, with the total $K$, the timing $a$ and the speed
# $b$ (2.38). A variant multiplies it by the share $g$ of women who are still fertile, which falls from
# 1 at age 33 to 0 at age 43 (2.39):
#
# $$ f(x) = Ka\,\exp\left(-\frac ab e^{-bx}-bx\right) g(x) $$ (eq-fertility-models-gompertz)
#
# {cite:t}`gupta2013` multiply a rising term, for living with a partner, by a falling one, for birth
# control and sterility (2.40). The thesis prints an $a$ inside the bracket. We read it as 1, so that
# fertility ends at age 49:
#
# $$ f(x) = r\,x^a\left(1-\frac{x}{49}\right)^b $$ (eq-fertility-models-gupta)
#
# These assumptions restrict the shape. In {numref}`fig-fertility-models-stories`, look at the youngest
# and the oldest ages to see where they fail.

# %%
behavioural = ["coale-trussell", "gupta-pasupuleti"]
behavioural += ["gompertz", "gompertz-infertility"]
for name in behavioural:
    fit_curve(name)

# %% tags=["remove-input"]
page.figure(
    figures.schedules(latest, fits, *behavioural),
    f"Four behavioural curves, {year}.",
    alt="Observed fertility by age with four behavioural curves, and their errors.",
    name="fertility-models-stories",
)

# %% [markdown]
# ## Adjusting a standard schedule
#
# A *relational* model needs no formula for the hump. It takes a known schedule, the *standard*, and
# adjusts it to the data. We mark the standard with a star. {cite:t}`brass1974` shifts it by $\alpha$
# and stretches it by $\beta$ (2.41). Here $F(x)$ is the share of total fertility that comes before age
# $x$ (the thesis prints the rate itself in its place):
#
# $$
# \begin{aligned}
# Q(x) &= \alpha + \beta\,Q^*(x), \\
# Q(x) &= -\ln(-\ln F(x))
# \end{aligned}
# $$ (eq-fertility-models-brass)
#
# The model TOPALS {cite:p}`debeer2011` multiplies the standard by a line that bends at chosen ages
# $k_j$, called *knots* (2.42). Here $x_0$ is the first age, and $(z)_+$ is $z$ if that is positive and
# 0 otherwise:
#
# $$ \frac{f(x)}{f^*(x)} = a + b_0 (x-x_0) + \sum_j b_j (x-k_j)_+ $$ (eq-fertility-models-topals)
#
# The thesis fits both by regression on the scale shown. We minimise the errors of the rates instead,
# so that the few births at the extreme ages do not dominate the fit.
#
# The default standard is that of {cite:t}`booth1984` for high fertility, as given in John Bryant's R
# package [agesim](https://github.com/johnrbryant/agesim). {numref}`fig-fertility-models-relational`
# shows how much the choice matters, by also trying the country's own schedule in the last training
# year. With an unsuitable standard, TOPALS can even dip below zero.

# %%
fit_curve("brass")
fit_curve("topals")
own = fmm.models.Topals(standard=train.isel(year=[-1]))
fit_curve("topals, own standard", own)

# %% tags=["remove-input"]
page.figure(
    figures.schedules(latest, fits, "brass", "topals", "topals, own standard"),
    f"Relational models, {year}.",
    alt="Observed fertility by age with three relational fits, and their errors.",
    name="fertility-models-relational",
)

# %% [markdown]
# ## Splines and polynomials
#
# A {term}`spline <Spline>` assumes only that the schedule is smooth. It joins polynomials of degree
# $p$, here 2 or 3, at the knots (2.43 and 2.44). We put a knot at every fifth birthday, or fewer where
# the age groups are wide. With no knots it is a plain polynomial (2.46), for which we take degree 4.
#
# $$ f(x) = \sum_{i=0}^{p} b_i (x-x_0)^i + \sum_j c_j (x-k_j)_+^p $$ (eq-fertility-models-spline)
#
# Both can give negative rates, so watch the two ends of {numref}`fig-fertility-models-splines`. The
# logistic model of {cite:t}`alho2005` cannot, because it fits polynomials $A_i$ of degree $i$ to the
# log odds of giving birth (2.45). It treats births as Poisson counts, and is fitted by maximum
# likelihood:
#
# $$ \ln\frac{f(x)}{1-f(x)} = \sum_{i=0}^{4} \beta_i A_i(x) $$ (eq-fertility-models-logistic)

# %%
flexible = ["quadratic-spline", "cubic-spline", "polynomial", "logistic"]
for name in flexible:
    fit_curve(name)

# %% tags=["remove-input"]
page.figure(
    figures.schedules(latest, fits, *flexible),
    f"Splines and polynomials, {year}.",
    alt="Observed fertility by age with two splines and two polynomial models, and their errors.",
    name="fertility-models-splines",
)

# %% [markdown]
# ## Five exponential forms
#
# {cite:t}`nasir2010` tried five short formulas. In order, they are the exponential, modified
# exponential, logarithmic, reciprocal logarithmic and vapour pressure curves (2.47–2.51):
#
# $$ \begin{gathered} b_0 e^{b_1 x}, \quad b_0 e^{b_1/x}, \quad b_0 + b_1\ln x, \\[1ex] \frac{1}{b_0+b_1\ln x}, \quad e^{b_0 + b_1/x + b_2\ln x} \end{gathered} $$ (eq-fertility-models-exponential)
#
# As {numref}`fig-fertility-models-exponential` shows, only the last can have a peak. The others could
# describe one side of a schedule, but not the whole.

# %%
forms = ["exponential", "modified-exponential", "logarithmic"]
forms += ["reciprocal-logarithmic", "vapour-pressure"]
for name in forms:
    fit_curve(name)

# %% tags=["remove-input"]
page.figure(
    figures.schedules(latest, fits, *forms),
    f"The exponential family, {year}.",
    alt="Observed fertility by age with four monotone curves and one that has a peak.",
    name="fertility-models-exponential",
)

# %% [markdown]
# ## Shapes learnt from the data
#
# {cite:t}`pantazis2018` let many observed schedules supply the shapes. A singular value decomposition
# finds the three shapes whose weighted sums come closest to all of them (2.53). Shape $i$ is the vector
# $\mathbf u^{(i)}$ times its size $s^{(i)}$, and $v_t^{(i)}$ is its weight in year $t$:
#
# $$ \mathbf f_t = \sum_{i=1}^3 v_t^{(i)} s^{(i)} \mathbf u^{(i)} $$ (eq-fertility-models-svd)
#
# We learn the shapes from the training years, and then fit their weights to the latest schedule. In
# {numref}`fig-fertility-models-shapes`, the first shape is a typical schedule, whose weight follows the
# level of fertility. The others are positive at some ages and negative at others, so they move births
# between ages.

# %%
shapes = fmm.models.PantazisClark().fit(train)
fit_curve("pantazis-clark", fmm.models.PantazisClark(standard=train))

# %% tags=["remove-input"]
page.figure(
    figures.shapes(shapes),
    f"The three shapes of {window}, each at its size in a typical year, and their weights.",
    alt="Three shapes by age, and the weight of each by year.",
    name="fertility-models-shapes",
)

# %% [markdown]
# *Functional principal components* {cite:p}`ramsay2005` do much the same, but first smooth the log
# rates and subtract their mean $\mu$ (2.52). Each shape $\gamma_r$ has a weight $Z_{r,t}$ in each year:
#
# $$ \ln f_t(x) = \mu(x) + \sum_r Z_{r,t}\,\gamma_r(x) $$ (eq-fertility-models-functional)
#
# This is Hyndman and Ullah's model of mortality, {eq}`eq-mortality-hyndman`, applied to fertility. We
# include it among the forecasts below.
#
# ## Which curve fits best?
#
# To measure a curve's error, we add up its absolute errors over the ages, and divide by the sum of the
# rates. More parameters usually give a smaller error. If the data have only a few wide age groups,
# however, the splines get few knots and can lose to simpler curves.

# %% tags=["remove-input"]
tables.curve_fits(
    fits,
    failures,
    f"Every curve fitted to the {latest.sizes['age']} age groups of {year}.",
    "fertility-models-fits",
)
page.say(
    """One schedule proves little. So we also fitted every curve to the first and the last year of each
    population in the Human Fertility Database ({term}`HFD <HMD, HFD>`). For that test, Pantazis and
    Clark's shapes were learnt from all those schedules together."""
)
results = studies.stored("curves")
page.origin(results)
tables.curve_sweep(results["sweep"], "fertility-models-sweep")

# %% [markdown]
# ## Which curve forecasts best?
#
# To forecast, we fit a curve to each training year. By default its parameters then keep their last
# values. With `drift=True` they go on changing at their average rate. The
# {term}`prediction interval <Prediction interval>` allows for the curve's recent misfit, and for
# changes as large as those that the observed rates went through in the past.
#
# The benchmark to beat is `naive`, which uses no curve and simply repeats the last observed schedule.
# We use ages 15 to 44, where nearly all births occur.

# %%
fixed = ["hadwiger", "peristera-kostaki", "topals", "pantazis-clark"]
methods = ["naive", *fixed, "hyndman-ullah"]
models = {name: fmm.model_for(name, "fertility") for name in methods}
models["peristera-kostaki, drift"] = fmm.FertilityCurve(
    "peristera-kostaki", drift=True
)

past, later = (part.sel(age=slice(15, 44)) for part in (train, test))
forecasts = {
    name: model.fit(past).forecast(int(later.year[-1]), seed=seed)
    for name, model in models.items()
}

# %% tags=["remove-input"]
level = 1 - alpha
scores = curves.forecast_table(forecasts, later, level=level)
page.say(
    """In {numref}`tab-fertility-models-forecasts` the error is measured as before. The
    {term}`coverage <Coverage>` is the share of the later rates that lie inside the interval, and the
    width is the interval's mean width as a share of the mean rate."""
)
tables.curve_table(
    scores,
    f"Forecasts from {window} and their {100 * level:g} % intervals, scored on {span(later)}.",
    "fertility-models-forecasts",
)
page.say(
    """{numref}`fig-fertility-models-forecast` shows the last forecast year for one curve. The gap
    between the dotted line and the points is the change that had to be foreseen. See whether drift
    moves the curve in the right direction, and by the right amount."""
)
pair = {k: one for k, one in forecasts.items() if k.startswith("peristera")}
page.figure(
    figures.forecasts(pair, past, later, level),
    f"The schedule of {span(later[:, -1:])} as forecast from {window}, with {100 * level:g} % intervals.",
    alt="Two forecast schedules with their intervals, against the observed rates.",
    name="fertility-models-forecast",
)
many = results["forecasts"]
page.say(
    """We ran the same test on the HFD. It holds out each population's last 15 years and fits the 15 to
    30 years before them, so populations with fewer than 30 years of data are left out."""
)
tables.curve_table(
    many.drop(columns="Populations"),
    f"Mean scores of the forecasts and their 95 % intervals, over {many.Populations[0]} populations.",
    "fertility-models-coverage",
)

# %% [markdown]
# The names in this chapter's code also work in `fmm forecast` and `fmm backtest`, as in
# `--component fertility --method hadwiger`.
#
# ## The answer

# %% tags=["remove-input"]
abroad = many.set_index("Model")
with_curves = abroad.drop("naive")
page.say(
    f"A few numbers describe the schedule of {page.named(place)} in {year}. "
    + tables.closest(fits, few=4),
    f"As forecasts from {window}, {tables.against_no_curve(scores, fixed)}",
    f"""Across the HFD, the curves' forecasts are off by {tables.extent(with_curves[curves.ERROR])},
    and repeating the last schedule by {abroad[curves.ERROR]["naive"]:.1f} %. The curves' 95 % intervals
    contain {tables.extent(with_curves["Coverage (%)"], 0)} of the later rates.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** Hadwiger's curve has the total fertility $a\sqrt\pi$ and the mean age $c$. Read both from the
# fit's `parameters`, and compare the first with the sum of the observed rates.

# %% tags=["solution"]
from math import pi, sqrt

hadwiger = fits["hadwiger"].parameters
print(f"Mean age of the mothers: {hadwiger.c.item():.1f}")
print(f"Total fertility of the curve: {hadwiger.a.item() * sqrt(pi):.2f}")
print(f"Total fertility observed: {fmm.total_fertility(latest).item():.2f}")

# %% [markdown] tags=["solution"]
# The totals are close but not equal. Least squares does not force the errors to sum to zero, and the
# curve's tail reaches beyond the ages of childbearing.

# %% [markdown]
# **2.** Score the `naive` forecast for each test year separately. How does its error depend on how far
# ahead it looks?

# %% tags=["solution"]
by_year = fmm.score(forecasts["naive"], later, by="year").droplevel("method")
by_year[["mape", "coverage"]].iloc[::4].round(1)

# %% [markdown] tags=["solution"]
# The table shows every fourth test period, and `mape` is the mean absolute error in per cent. The error
# usually grows with the horizon, because the level and the timing of fertility change slowly but
# persistently. So two forecasts can be compared fairly only over the same years.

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
# Section 2.2 of {cite:t}`demirel2019` reviews the models below, and we know their papers through
# it. Unlinked numbers such as (2.31) are those of the thesis's equations.
#
# A *schedule* is one year's birth rates by age. Each model is a curve $f(x)$ over exact age $x$,
# fitted to one year at a time by least squares unless we say otherwise. An age group's rate is the
# curve's mean over the group, so single years and five-year groups give parameters of the same
# meaning.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
alpha = 0.05
seed = 2019

# %%
import fmm
from fmm.models.fertility import MODELS, FertilityCurve, PantazisClark, Topals
from fmm_book import page, studies
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.literature import curve_figures as curves
from fmm_book.papers.thesis.literature import tables as literature
from fmm_book.papers.thesis.literature.curves import ERROR, forecast_table
from fmm_book.papers.thesis.results.tables import span
from fmm_book.papers.thesis.windows import one_sex

place = fmm.load(country, data=data)
name, level = page.named(place), 1 - alpha
split = one_sex(place, "fertility", fit_from, fit_until)
rates, past, latest = (
    split.observed,
    split.train,
    split.observed.dropna("year").isel(year=[-1]),
)
year, window = span(latest), span(past)
page.sources(place, rates)
page.say(
    f"We first fit every model to the schedule of {year}. The two that learn from other schedules "
    f"take them from {window}, which is also the fitting window of the forecasts at the end.",
    "In the figures, a point is a group's rate at the middle of its ages, so a curve that fits a "
    "wide group exactly need not pass through its point. The lower panels show the groups' errors.",
)

learning = {
    "pantazis-clark": PantazisClark(standard=past),
    "topals, own standard": Topals(standard=past.isel(year=[-1])),
}
contest = Holdout.of(latest, models=MODELS | learning)

# %% [markdown]
# ## Borrowed densities
#
# A schedule rises and falls like a probability density, so {cite:t}`hoem1981` scaled the beta and
# gamma densities by total fertility $R$ (2.31 and 2.32). The beta curve runs from age $\alpha$ to age
# $\beta$, and the gamma curve from $\alpha$ on. We estimate these limits, and the mean and standard
# deviation of age, from which the constants $A$ and $B$ follow.
#
# $$ f(x) = R\,\frac{\Gamma(A+B)}{\Gamma(A)\Gamma(B)}\,\frac{(x-\alpha)^{A-1}(\beta-x)^{B-1}}{(\beta-\alpha)^{A+B-1}} $$ (eq-fertility-models-beta)
#
# $$ f(x) = R\,\frac{(x-\alpha)^{A-1}}{\Gamma(A)\,B^A}\,e^{-(x-\alpha)/B} $$ (eq-fertility-models-gamma)
#
# Hadwiger's curve (2.33) has the mean age $c$ and the total $a\sqrt\pi$, and narrows as $b$ grows:
#
# $$ H(x; a, b, c) = \frac{ab}{c}\left(\frac cx\right)^{3/2}\exp\left\{-b^2\left(\frac cx+\frac xc-2\right)\right\} $$ (eq-fertility-models-hadwiger)
#
# The gamma and Hadwiger curves always have their longer tail on the right, which suits early
# childbearing better than late.

# %%
page.figure(
    curves.schedules(
        latest,
        {
            k: contest.fits[k]
            for k in ("beta", "gamma", "hadwiger")
            if k in contest.fits
        },
    ),
    f"Three densities fitted to the rates of {year}.",
    alt="Observed fertility by age with three fitted curves, and their errors beneath.",
    name="fertility-models-densities",
)

# %% [markdown]
# ## Lopsided and double humps
#
# {cite:t}`peristera2007` give a bell of height $c$ one spread $\sigma$ before its peak at age $\mu$,
# and another after it (2.36):
#
# $$ f(x) = c\,\exp\left\{-\left(\frac{x-\mu}{\sigma(x)}\right)^2\right\} $$ (eq-fertility-models-bell)
#
# Where some women have children early and others late, the schedule has a shoulder. Their second
# model is then the sum of two such bells (2.37), each of which we keep symmetric.
# {cite:t}`chandola1999` mix two Hadwiger curves instead, with a share $m$ for the first (2.34). The
# thesis misprints the exponents and omits the level $a$, so we follow
# {eq}`eq-fertility-models-hadwiger`:
#
# $$ f(x) = m\,H(x; a, b_1, c_1) + (1-m)\,H(x; a, b_2, c_2) $$ (eq-fertility-models-mixture)

# %%
humps = {
    k: contest.fits[k]
    for k in ("peristera-kostaki", "peristera-kostaki-2", "hadwiger-mixture")
    if k in contest.fits
}
page.figure(
    curves.schedules(latest, humps),
    f"A lopsided bell and two mixtures, {year}.",
    alt="Observed fertility by age with a lopsided bell and two mixtures, and their errors.",
    name="fertility-models-humps",
)

# %% [markdown]
# ## Curves with a story
#
# {cite:t}`coale1974` multiply the share ever married $G$ by natural fertility $n$, less what birth
# control removes (2.35). $M$ is the level, $m$ the degree of control and $v$ its pattern by age. Age
# at marriage has the mean $\mu$ and the standard deviation $\sigma$:
#
# $$ f(x) = M\,G\!\left(\frac{x-\mu}{\sigma}\right) n(x)\,e^{m\,v(x)} $$ (eq-fertility-models-coale)
#
# The tables $n$ and $v$ and the constants of $G$ are taken from Germán Rodríguez's R package
# [nuptfer](https://github.com/grodri/nuptfer). Where many births are outside marriage, $\mu$ and
# $\sigma$ no longer describe weddings.
#
# {cite:t}`goldstein2010` lets childbearing spread through a cohort along a Gompertz curve, with the
# total $K$, the timing $a$ and the speed $b$ (2.38). He then multiplies it by the share $g$ still
# fertile, which falls from 1 at age 33 to 0 at 43 (2.39):
#
# $$ f(x) = Ka\,\exp\left(-\frac ab e^{-bx}-bx\right) g(x) $$ (eq-fertility-models-gompertz)
#
# {cite:t}`gupta2013` multiply a rising term, for living in a union, by a falling one, for birth
# control and sterility (2.40). The thesis prints an $a$ where we read the 1 that ends fertility at
# 49:
#
# $$ f(x) = r\,x^a\left(1-\frac{x}{49}\right)^b $$ (eq-fertility-models-gupta)

# %%
stories = {
    k: contest.fits[k]
    for k in (
        "coale-trussell",
        "gompertz",
        "gompertz-infertility",
        "gupta-pasupuleti",
    )
    if k in contest.fits
}
page.figure(
    curves.schedules(latest, stories),
    f"Four behavioural curves, {year}.",
    alt="Observed fertility by age with four behavioural curves, and their errors.",
    name="fertility-models-stories",
)

# %% [markdown]
# ## Bending a standard
#
# {cite:t}`brass1974` shifts a standard schedule, marked by a star, by $\alpha$ and stretches it by
# $\beta$ (2.41). $F(x)$ is the share of all births that come before age $x$, where the thesis prints
# the rate:
#
# $$
# \begin{aligned}
# Q(x) &= \alpha + \beta\,Q^*(x), \\
# Q(x) &= -\ln(-\ln F(x))
# \end{aligned}
# $$ (eq-fertility-models-brass)
#
# The model TOPALS {cite:p}`debeer2011` multiplies the standard by a line that bends at the ages
# $k_j$, its knots (2.42). Here $x_0$ is the first age, and $(z)_+$ is $z$ if that is positive and 0
# otherwise:
#
# $$ \frac{f(x)}{f^*(x)} = a + b_0 (x-x_0) + \sum_j b_j (x-k_j)_+ $$ (eq-fertility-models-topals)
#
# The thesis has both fitted by regression on the scale shown. We minimise the errors of the rates,
# so that the few births at the extreme ages do not rule the fit. Nothing keeps the line of TOPALS
# positive, and it can dip below zero where the standard suits badly. The default standard is that of
# {cite:t}`booth1984` for high fertility, as given in John Bryant's R package
# [agesim](https://github.com/johnrbryant/agesim). The country's own standard is its schedule at the
# end of the fitting window.

# %%
page.figure(
    curves.schedules(
        latest,
        {
            k: contest.fits[k]
            for k in ("brass", "topals", "topals, own standard")
            if k in contest.fits
        },
    ),
    f"Relational models, {year}.",
    alt="Observed fertility by age with three relational fits, and their errors.",
    name="fertility-models-relational",
)

# %% [markdown]
# ## Splines and polynomials
#
# A spline of degree $p$, 2 or 3, joins polynomials at the knots (2.43 and 2.44). We put a knot at
# every fifth birthday, or fewer where the age groups are wide. With no knots it is a plain
# polynomial (2.46), of which we take degree 4. Both can dip below zero.
#
# $$ f(x) = \sum_{i=0}^{p} b_i (x-x_0)^i + \sum_j c_j (x-k_j)_+^p $$ (eq-fertility-models-spline)
#
# The logistic model of {cite:t}`alho2005` stays positive (2.45). It takes births as Poisson counts,
# is fitted by maximum likelihood, and puts orthogonal polynomials $A_i$ on the logit scale:
#
# $$ \ln\frac{f(x)}{1-f(x)} = \sum_{i=0}^{4} \beta_i A_i(x) $$ (eq-fertility-models-logistic)

# %%
pieces = {
    k: contest.fits[k]
    for k in ("quadratic-spline", "cubic-spline", "polynomial", "logistic")
    if k in contest.fits
}
page.figure(
    curves.schedules(latest, pieces),
    f"Splines and polynomials, {year}.",
    alt="Observed fertility by age with two splines and two polynomial models, and their errors.",
    name="fertility-models-splines",
)

# %% [markdown]
# ## Five exponential forms
#
# {cite:t}`nasir2010` tried the exponential, modified exponential, logarithmic, reciprocal
# logarithmic and vapour pressure curves, in this order (2.47–2.51):
#
# $$ \begin{gathered} b_0 e^{b_1 x}, \quad b_0 e^{b_1/x}, \quad b_0 + b_1\ln x, \\[1ex] \frac{1}{b_0+b_1\ln x}, \quad e^{b_0 + b_1/x + b_2\ln x} \end{gathered} $$ (eq-fertility-models-exponential)
#
# Only the last can have a peak. The others can describe one side of a schedule, but not the whole.

# %%
forms = (
    "exponential",
    "modified-exponential",
    "logarithmic",
    "reciprocal-logarithmic",
)
page.figure(
    curves.schedules(
        latest,
        {
            k: contest.fits[k]
            for k in (*forms, "vapour-pressure")
            if k in contest.fits
        },
    ),
    f"The exponential family, {year}.",
    alt="Observed fertility by age with four monotone curves and one that has a peak.",
    name="fertility-models-exponential",
)

# %% [markdown]
# ## Shapes learnt from the data
#
# {cite:t}`pantazis2018` take the shapes from many schedules, by a singular value decomposition, and
# keep three (2.53). The first is a typical schedule, and the others move births between ages.
# Shape $i$ is the vector $\mathbf u^{(i)}$ times its size $s^{(i)}$, and $v_t^{(i)}$ is its weight in
# year $t$:
#
# $$ \mathbf f_t = \sum_{i=1}^3 v_t^{(i)} s^{(i)} \mathbf u^{(i)} $$ (eq-fertility-models-svd)

# %%
page.figure(
    curves.shapes(PantazisClark().fit(past)),
    f"The three shapes of {window}, each at its size in a typical year, and their weights.",
    alt="Three shapes by age, and the weight of each by year.",
    name="fertility-models-shapes",
)

# %% [markdown]
# Functional principal components {cite:p}`ramsay2005` first smooth the schedules and subtract their
# mean $\mu$ (2.52). Each component $\gamma_r$ has a score $Z_{r,t}$ for every year:
#
# $$ \ln f_t(x) = \mu(x) + \sum_r Z_{r,t}\,\gamma_r(x) $$ (eq-fertility-models-functional)
#
# This form, which separates age from time, is Hyndman and Ullah's model {eq}`eq-mortality-hyndman`
# applied to fertility. It joins the forecasts below.

# %% [markdown]
# ## Side by side
#
# The error is the sum of the absolute errors over the ages, as a share of the sum of the rates.
# More parameters usually buy a smaller one, but on a few wide groups the splines have few knots,
# and can lose to simpler curves.

# %%
caption = (
    f"Every curve fitted to the {latest.sizes['age']} age groups of {year}."
)
literature.curve_fits(contest, caption, "fertility-models-fits")

# %% [markdown]
# One schedule proves little. So we also fitted every curve, with no starting values given, to the
# first and the last year of each population in the Human Fertility Database. There, Pantazis and
# Clark's shapes come from all those schedules together.

# %%
results = studies.stored("curves")
page.origin(results)
literature.curve_sweep(results["sweep"], "fertility-models-sweep")

# %% [markdown]
# ## Forecasts
#
# A curve forecasts through its parameters. By default they keep their last values, and with *drift*
# they go on changing at their mean pace. The interval allows for two errors: the curve's recent
# misfit, and changes like those that the observed rates went through over as many years. For
# comparison, one forecast simply keeps the last schedule, as a random walk at each age.
#
# We score ages 15 to 44. The coverage is the share of the later rates that lie inside the interval.
# The width is that of the interval, as a share of those rates.

# %%
scored, known = (part.sel(age=slice(15, 44)) for part in (rates, past))
kept = ["hadwiger", "peristera-kostaki", "topals", "pantazis-clark"]
rivals = {
    key: fmm.model_for(key, "fertility")
    for key in ["naive", *kept, "hyndman-ullah"]
}
rivals["peristera-kostaki, drift"] = FertilityCurve(
    "peristera-kostaki", drift=True
)
fits = {key: model.fit(known) for key, model in rivals.items()}
scores = forecast_table(fits, scored, level=level, seed=seed)
caption = f"Forecasts from {window} and their {100 * level:g} % intervals, scored on the years since."
literature.curve_table(scores, caption, "fertility-models-forecasts")

pair = {
    key: fits[key] for key in ("peristera-kostaki", "peristera-kostaki, drift")
}
page.figure(
    curves.forecasts(scored, pair, level=level, seed=seed),
    f"The schedule of {span(rates[:, -1:])} as forecast from {window}, with {100 * level:g} % intervals.",
    alt="Two forecast schedules with their intervals, against the observed rates.",
    name="fertility-models-forecast",
)

# %% [markdown]
# The stored results include the same test on the Human Fertility Database. It holds out each
# population's last 15 years, and fits to the 15 to 30 years before them. A population with fewer
# than 30 years in all is left out.

# %%
many = results["forecasts"]
literature.curve_table(
    many.drop(columns="Populations"),
    f"Mean scores of the 95 % intervals and their centres, over {many.Populations[0]} populations.",
    "fertility-models-coverage",
)

# %% [markdown]
# `fmm forecast` and `fmm backtest` take every curve by a name such as `hadwiger`, `topals` or
# `cubic-spline`, with `--component fertility --method NAME`. An unknown name gets the list.
#
# ## The answer

# %%
abroad = many.set_index("Model")
with_curves = abroad.drop("naive")
page.say(
    f"A few numbers describe the schedule of {name} in {year}. {literature.closest(contest, few=4)}",
    f"As forecasts from {window}, {literature.against_no_curve(scores, kept)}",
    "Across the Human Fertility Database, the curves' forecasts err by "
    f"{literature.extent(with_curves[ERROR])}, and the last schedule by {abroad[ERROR]['naive']:.1f} %. "
    f"The curves' 95 % intervals hold {literature.extent(with_curves['Coverage (%)'], 0)} of the rates.",
)

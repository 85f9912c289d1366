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
# it. Numbers from 2.31 on are its equations, and lower ones are this chapter's. A *schedule* is one
# year's birth rates by age. Each model is a curve $f(x)$ by exact age $x$, fitted
# to one year at a time by least squares unless we say otherwise. An age group's rate is the curve's
# mean over the group, so single years and five-year groups give parameters of the same meaning.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
seed = 2019

# %%
import fmm
from fmm.book import page, studies
from fmm.data.windows import default_window
from fmm.demography.surface import last_year, year_labels
from fmm.evaluation.curves import ERROR, Contest, hold_out
from fmm.models.fertility import MODELS, FertilityCurve, PantazisClark, Topals
from fmm.models.methods import model_for
from fmm.plots import curves

place = fmm.load(country, data=data)
name = page.named(place)
first, last = default_window(place, "fertility")
first, last = fit_from or first, fit_until or last
rates = place.fertility(years=(first, None))
past, latest = rates.sel(year=rates.year + rates.year_width - 1 <= last), rates.isel(year=[-1])
year, window = year_labels(latest)[0], f"{int(past.year[0])}–{last_year(past)}"
page.sources(place, rates)

# %% [markdown]
# We fit every model to the latest year. The two that learn from other schedules take them from the
# earlier fitting window. In the figures, a point is a group's rate at the middle of its ages, so a
# curve that fits a wide group exactly need not pass through its point.

# %%
learning = {
    "pantazis-clark": PantazisClark(standard=past),
    "topals, own standard": Topals(standard=past.isel(year=[-1])),
}
contest = Contest.of(MODELS | learning, latest)

# %% [markdown]
# ## Borrowed densities
#
# A schedule rises and falls like a probability density, so {cite:t}`hoem1981` scaled the beta and
# gamma densities by total fertility $R$ (2.31 and 2.32). We estimate their mean and standard
# deviation, from which $A$ and $B$ follow, and the limits $\alpha$ and $\beta$.
#
# $$ f(x) = R\,\frac{\Gamma(A+B)}{\Gamma(A)\Gamma(B)}\,\frac{(x-\alpha)^{A-1}(\beta-x)^{B-1}}{(\beta-\alpha)^{A+B-1}} $$ (eq-fertility-models-beta)
#
# $$ f(x) = R\,\frac{(x-\alpha)^{A-1}}{\Gamma(A)\,B^A}\,e^{-(x-\alpha)/B} $$ (eq-fertility-models-gamma)
#
# Hadwiger's curve (2.33) has the mean age $c$ and the total $a\sqrt\pi$:
#
# $$ H(x; a, b, c) = \frac{ab}{c}\left(\frac cx\right)^{3/2}\exp\left\{-b^2\left(\frac cx+\frac xc-2\right)\right\} $$ (eq-fertility-models-hadwiger)
#
# The gamma and Hadwiger curves always have their longer tail on the right, which suits early
# childbearing better than late.

# %%
page.figure(
    curves.schedules(latest, contest.only("beta", "gamma", "hadwiger")),
    f"Three densities fitted to the rates of {year}.",
    alt="Observed fertility by age with three fitted curves, and their errors beneath.",
    name="fertility-models-densities",
)

# %% [markdown]
# ## Lopsided and double humps
#
# {cite:t}`peristera2007` give a bell one spread before its mode $\mu$ and another after it (2.36):
#
# $$ f(x) = c\,\exp\left\{-\left(\frac{x-\mu}{\sigma(x)}\right)^2\right\} $$ (eq-fertility-models-bell)
#
# Where some women have children early and others late, the schedule has a shoulder. Their second
# model is then the sum of two such bells (2.37), each of which we keep symmetric.
# {cite:t}`chandola1999` mix two Hadwiger curves instead (2.34). The thesis garbles the exponents and
# omits the level $a$, so we follow {eq}`eq-fertility-models-hadwiger`:
#
# $$ f(x) = m\,H(x; a, b_1, c_1) + (1-m)\,H(x; a, b_2, c_2) $$ (eq-fertility-models-mixture)

# %%
humps = contest.only("peristera-kostaki", "peristera-kostaki-2", "hadwiger-mixture")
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
# control removes (2.35). $M$ is the level and $m$ the degree of control:
#
# $$ f(x) = M\,G\!\left(\frac{x-\mu}{\sigma}\right) n(x)\,e^{m\,v(x)} $$ (eq-fertility-models-coale)
#
# The tables $n$ and $v$ and the constants of $G$ are taken from Germán Rodríguez's R package
# [nuptfer](https://github.com/grodri/nuptfer). Where many births are outside marriage, $\mu$ and
# $\sigma$ no longer describe weddings.
#
# {cite:t}`goldstein2010` lets childbearing spread through a cohort along a Gompertz curve (2.38),
# and then multiplies it by a share $g$ still fertile, which falls from 1 at age 33 to 0 at 43 (2.39):
#
# $$ f(x) = Ka\,\exp\left(-\frac ab e^{-bx}-bx\right) g(x) $$ (eq-fertility-models-gompertz)
#
# {cite:t}`gupta2013` set a rising exposure against a falling capacity (2.40). The thesis prints
# $a - t/49$ in the bracket; we read a 1, so that fertility ends at 49:
#
# $$ f(x) = r\,x^a\left(1-\frac{x}{49}\right)^b $$ (eq-fertility-models-gupta)

# %%
stories = contest.only("coale-trussell", "gompertz", "gompertz-infertility", "gupta-pasupuleti")
page.figure(
    curves.schedules(latest, stories),
    f"Four behavioural curves, {year}.",
    alt="Observed fertility by age with four behavioural curves, and their errors.",
    name="fertility-models-stories",
)

# %% [markdown]
# ## Bending a standard
#
# {cite:t}`brass1974` relates a schedule to a standard, marked by a star (2.41). $F(x)$ is the share
# of all births that come before age $x$. The thesis prints the rate in its place.
#
# $$ -\ln(-\ln F(x)) = \alpha - \beta\,\ln(-\ln F^*(x)) $$ (eq-fertility-models-brass)
#
# TOPALS {cite:p}`debeer2011` multiplies the standard by a line that bends at knots $k_j$ (2.42).
# Here $x_0$ is the first age, and $(z)_+$ is $z$ if that is positive and 0 otherwise:
#
# $$ \frac{f(x)}{f^*(x)} = a + b_0 (x-x_0) + \sum_j b_j (x-k_j)_+ $$ (eq-fertility-models-topals)
#
# The thesis has both fitted by regression on the scale shown. We minimise the errors of the rates,
# so that the few births at the extreme ages do not rule the fit. Nothing keeps the line of TOPALS
# positive, so far from its standard it can dip below zero. The default standard is that of
# {cite:t}`booth1984` for high fertility, as given in John Bryant's R package
# [agesim](https://github.com/johnrbryant/agesim). The country's own standard is its schedule at the
# end of the fitting window.

# %%
page.figure(
    curves.schedules(latest, contest.only("brass", "topals", "topals, own standard")),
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
# The logistic model of {cite:t}`alho2005` stays positive (2.45). It takes births as Poisson counts, is
# fitted by maximum likelihood, and puts orthogonal polynomials $A_i$ on the logit scale:
#
# $$ \ln\frac{f(x)}{1-f(x)} = \sum_{i=0}^{4} \beta_i A_i(x) $$ (eq-fertility-models-logistic)

# %%
pieces = contest.only("quadratic-spline", "cubic-spline", "polynomial", "logistic")
page.figure(
    curves.schedules(latest, pieces),
    f"Splines and polynomials, {year}.",
    alt="Observed fertility by age with two splines and two polynomial models, and their errors.",
    name="fertility-models-splines",
)

# %% [markdown]
# ## Five exponential forms
#
# {cite:t}`nasir2010` tried these (2.47 to 2.51):
#
# $$ \begin{gathered} b_0 e^{b_1 x}, \quad b_0 e^{b_1/x}, \quad b_0 + b_1\ln x, \\[1ex] \frac{1}{b_0+b_1\ln x}, \quad e^{b_0 + b_1/x + b_2\ln x} \end{gathered} $$ (eq-fertility-models-exponential)
#
# Only the last, the vapour pressure curve, can have a peak. The others can describe one side of a
# schedule, but not the whole.

# %%
forms = ("exponential", "modified-exponential", "logarithmic", "reciprocal-logarithmic")
page.figure(
    curves.schedules(latest, contest.only(*forms, "vapour-pressure")),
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
#
# Functional principal components {cite:p}`ramsay2005` smooth the schedules and subtract their mean
# first (2.52). We use the form that separates age from time, which is Hyndman and Ullah's model of
# log rates. It joins the forecasts below. Here $\mu$ is the mean curve, $\gamma_r$ a component and
# $Z_{r,t}$ its score:
#
# $$ \ln f_t(x) = \mu(x) + \sum_r Z_{r,t}\,\gamma_r(x) $$ (eq-fertility-models-functional)

# %%
page.figure(
    curves.shapes(PantazisClark().fit(past)),
    f"The three shapes of {window}, and their weights.",
    alt="Three shapes by age, and the weight of each by year.",
    name="fertility-models-shapes",
)

# %% [markdown]
# ## Side by side
#
# The error is the sum of the absolute errors over the ages, as a share of the sum of the rates.
# More parameters usually buy a smaller one, most of all when they are nearly as many as the groups.
# In Python, the curves are the entries of `fmm.models.fertility.MODELS`.

# %%
page.table(
    curves.labelled(contest.table()),
    f"Every curve fitted to the {latest.sizes['age']} age groups of {year}.",
    name="fertility-models-fits",
    digits=1,
)

# %% [markdown]
# One schedule proves little. Here is every curve, from its own starting values, on the first and
# the last year of each population in the Human Fertility Database. Pantazis and Clark's shapes come
# from all these schedules together.

# %%
results = studies.stored("curves")
page.origin(results)

# %%
page.table(
    curves.labelled(results["sweep"]),
    "Convergence and error on each population's first and last year.",
    name="fertility-models-sweep",
    digits=1,
)

# %% [markdown]
# ## Forecasts
#
# A curve forecasts through its parameters. By default they stay at their last values, and with
# drift they keep their mean change. The simulated paths add two errors: the curve's recent
# misfit, and changes like those that the observed rates went through over as many years. We score
# ages 15 to 44. The coverage is the share of the rates inside the 95 % interval, and the width is
# that of the interval, as a share of the rates.

# %%
scored = rates.sel(age=slice(15, 44))
known = scored.sel(year=past.year)
rivals = {key: MODELS[key] for key in ("hadwiger", "peristera-kostaki", "topals", "pantazis-clark")}
rivals["peristera-kostaki, drift"] = FertilityCurve("peristera-kostaki", drift=True)
rivals["hyndman-ullah"] = model_for("hyndman-ullah", "fertility")
fits = {key: model.fit(known) for key, model in rivals.items()}
scores = hold_out(fits, scored, seed=seed)
page.table(
    curves.labelled(scores),
    f"Forecasts from {window}, scored on the years since.",
    name="fertility-models-forecasts",
    digits=1,
)

# %%
pair = {key: fits[key] for key in ("peristera-kostaki", "peristera-kostaki, drift")}
page.figure(
    curves.forecasts(scored, pair, seed=seed),
    f"The schedule of {year} as forecast from {window}, with 95 % intervals.",
    alt="Two forecast schedules with their intervals, against the observed rates.",
    name="fertility-models-forecast",
)

# %% [markdown]
# The same test on the Human Fertility Database holds out each population's last 15 years, and fits
# to the 15 to 30 years before them.

# %%
page.table(
    curves.labelled(results["forecasts"]),
    "Mean scores over the populations whose series are long enough.",
    name="fertility-models-coverage",
    digits=1,
)

# %% [markdown]
# ## The answer

# %%
errors, ahead = contest.errors, scores.set_index("Model")[ERROR]
small = errors[[key for key in errors.index if contest.fits[key].degrees_of_freedom <= 4]]
coverage = results["forecasts"]["Coverage (%)"]
page.say(
    f"For {name} in {year}, the closest curve is “{curves.label(errors.index[0])}”, with an error of "
    f"{errors.iloc[0]:.1f} %. The closest with at most four parameters is "
    f"“{curves.label(small.index[0])}”, with {small.iloc[0]:.1f} %.",
    f"As descriptions, Hadwiger's curve errs by {errors['hadwiger']:.1f} % and TOPALS by "
    f"{errors['topals']:.1f} %. As forecasts from {window}, they err by {ahead['hadwiger']:.1f} % "
    f"and {ahead['topals']:.1f} %. The best forecast is that of "
    f"“{curves.label(ahead.idxmin())}”, with {ahead.min():.1f} %. Across the Human Fertility "
    "Database, the curves' 95 % intervals cover "
    f"{coverage.min():.0f} % to {coverage.max():.0f} % of the rates.",
)

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (methodology)=
# # The fuzzy method
#
# *How does the thesis turn a table of rates into a forecast of fuzzy numbers?*
#
# {cite:t}`demirel2019` argues that demographic data are vague, and that a model should therefore give
# a range of possible values without assuming that its errors are normal. The thesis's fuzzy modelling
# method, {term}`FMM`, does so in five steps:
#
# 1. Turn each observation into a {term}`fuzzy number <Fuzzy number>`.
# 2. Fit a {term}`Lee–Carter model` with fuzzy parameters to those numbers.
# 3. If much is left unexplained, fit further Lee–Carter models to groups of similar ages.
# 4. Forecast the time index of each model.
# 5. Combine the forecasts of deaths, births and migration into a population.
#
# {ref}`The primer <primer>` did the first step by hand. This chapter explains all five, on the death
# rates of Finnish women and on the worked examples in the thesis's Appendices A to C. It is the same
# whichever country the book is built for.

# %% tags=["parameters"]
seed = 2019

# %% [markdown]
# ## Arithmetic with fuzzy numbers
#
# A triangular fuzzy number $\tilde A = (a, l, r)$ has the centre $a$, and the {term}`spreads <Spread>`
# $l$ to the left and $r$ to the right. Its {term}`α-cut` is the interval
#
# $$
# \tilde A_\alpha = [\,a - (1-\alpha)\,l,\; a + (1-\alpha)\,r\,].
# $$ (eq-methodology-cut)
#
# If the two spreads are equal, the number is *symmetric*, and we write $(a, l)$. So "about 5, give or
# take 2" is $(5, 2)$.
#
# What is "about 5" plus "about 3"? In the usual fuzzy arithmetic, Zadeh's *extension principle*, the
# spreads add up, so a long calculation ends very vague. The thesis uses another rule, the
# {term}`weakest t-norm <Weakest t-norm>`, under which only the largest spread remains:
#
# $$
# \begin{aligned}
# (a, l_A) \oplus (b, l_B) &= \big(a + b,\ \max(l_A, l_B)\big), \\
# (a, l_A) \otimes (b, l_B) &= \big(ab,\ \max(l_A |b|,\ l_B |a|)\big).
# \end{aligned}
# $$ (eq-methodology-weakest)

# %%
import fmm

five, three = fmm.FuzzyArray(5, 2), fmm.FuzzyArray(3, 1.5)
print("Weakest t-norm:", (five + three).spread)
print("Extension principle:", five.add(three, norm="minimum").spread)

# %% tags=["remove-input"]
from fmm_book import page
from fmm_book.papers.thesis.methodology import appendices, figures

page.say(
    """Both sums have the centre 8. The right panel of {numref}`fig-methodology-triangle` shows how
    much narrower the thesis's sum is. This rule is one reason why FMM's intervals are narrow."""
)
page.figure(
    figures.triangles(five, three, alpha=0.4),
    "The number (5, 2) with one of its cuts, and its sum with (3, 1.5).",
    alt="A triangle with a horizontal cut, and two nested triangles: the weakest t-norm's is narrower.",
    name="methodology-triangle",
)

# %% [markdown]
# Two more tools are needed. To turn a fuzzy number back into an ordinary, {term}`crisp <Crisp>` one,
# the thesis takes the triangle's centre of gravity, $a + (r - l)/3$. To measure how far apart two
# symmetric numbers are, it adds up the squared gaps between their three corners. This is the distance
# of {cite:t}`diamond1988`:
#
# $$
# D^2(\tilde A, \tilde B) = 3\,(a-b)^2 + 2\,(l_A - l_B)^2 .
# $$ (eq-methodology-diamond)
#
# ## Step 1: make the observations fuzzy
#
# Let $y_{xt}$ be the logarithm of a rate or a count at age $x$ in period $t$. (A zero has no
# logarithm, so it counts as half an event.) The {term}`fuzzification <Fuzzification>` replaces it by
# a fuzzy number with the centre $c_{0x} + c_{1x} f_t$ and the spread $s_{0x} + s_{1x}|f_t|$. Both
# depend on one {term}`index <Index>` $f_t$, which all ages share.
#
# An earlier model by {cite:t}`koissi2006`, which the thesis calls {term}`KSM`, takes time itself for
# $f_t$, so its centres are straight lines. FMM estimates the index from the data, so that it can
# follow wars and baby booms. The recipe is that of the primer. Let $c_{0x}$ be the mean of age $x$,
# and $z_{xt} = y_{xt} - c_{0x}$ the deviation from that mean. Then
#
# $$
# f_t = \sum_x z_{xt}, \qquad c_{1x} = \frac{\sum_t z_{xt} f_t}{\sum_t f_t^2}.
# $$ (eq-methodology-sums)
#
# These *column sums* approximate the singular value decomposition (SVD), which finds the product
# $c_{1x} f_t$ with the least squared error {cite:p}`lee1992`. The thesis describes the SVD, but its
# numbers come from the column sums, so they are the library's default. If rises at some ages cancel
# falls at others, the sums are mostly noise. The library then uses the SVD, and warns that it did.
#
# The spreads are the smallest that give every observation a {term}`membership <Membership>` of at
# least $h$. With the default, $h = 0$, each triangle must just reach its observation. Writing
# $e_{xt} = z_{xt} - c_{1x} f_t$ for the {term}`residuals <Residual>`, the task at each age is to
#
# $$
# \begin{aligned}
# \text{minimise}\quad & \textstyle\sum_t (s_{0x} + s_{1x}|f_t|) \\
# \text{subject to}\quad & s_{0x} + s_{1x}|f_t| \ge |e_{xt}| / (1-h), \\
# & s_{0x} \ge 0, \quad s_{1x} \ge 0 .
# \end{aligned}
# $$ (eq-methodology-programme)
#
# A problem of this kind is called a *linear programme*. This one has only two unknowns, so it can be
# drawn. The right panel of {numref}`fig-methodology-fuzzification` plots each absolute residual
# against $|f_t|$. Of all the level or rising lines that have no point above them, we want the one
# that is lowest at the mean of $|f_t|$. The left panel shows the fuzzy numbers that result.

# %% tags=["remove-input"]
infants, fuzzified = appendices.appendix_a()
page.figure(
    figures.fuzzification(infants, fuzzified),
    "The thesis's Appendix A: the infant mortality of Finnish girls. On the left is the fuzzified "
    "series, and on the right the line that sets its spreads.",
    alt="Falling log mortality inside a band, and a flat line resting on the largest residual.",
    name="methodology-fuzzification",
)
page.say(
    f"""Here the line is level, with $s_0 = {fuzzified.s0[0]:.4f}$ and $s_1 = {fuzzified.s1[0]:g}$.
    So the spread is simply the largest error in the {{term}}`window <Window>`, the years to which the
    model is fitted. It says nothing about how far the future may stray from the model. Most of what
    the later chapters find follows from that."""
)

# %% [markdown]
# ## Step 2: fit a fuzzy Lee–Carter model
#
# The fuzzified data $\tilde Y_{xt}$ are now fitted by a Lee–Carter model whose three parameters are
# all fuzzy: the age pattern $\tilde A_x = (a_x, \alpha_x)$, the {term}`loadings <Loading>`
# $\tilde B_x = (b_x, \beta_x)$ and the index $\tilde K_t = (k_t, \delta_t)$. (The spread $\alpha_x$ has
# nothing to do with the α of a cut.) The thesis calls this model
# {term}`Level I <Level I, Level II>`. By the rules {eq}`eq-methodology-weakest`, its value
# $\tilde A_x \oplus \tilde B_x \otimes \tilde K_t$ has
#
# $$
# \begin{aligned}
# \text{centre} &= a_x + b_x k_t, \\
# \text{spread} &= \max(\alpha_x,\ |b_x|\delta_t,\ \beta_x |k_t|).
# \end{aligned}
# $$ (eq-methodology-profile)
#
# The parameters are chosen to minimise the sum of the distances {eq}`eq-methodology-diamond` between
# the model and the fuzzified data. One call does steps 1 and 2. We group ages and years by five, as
# the thesis does, fit the years to 1999, and keep the later ones for comparison.

# %%
finland = fmm.load("FIN", data=[])  # the data that come with the library
rates = finland.mortality(sex="female", years=(1955, 2009), step=5)
train, test = fmm.split(rates, 1999)

fit = fmm.FuzzyLeeCarter().fit(train)
by_age = fit.parameters[["a", "alpha", "b", "beta"]].to_dataframe()
by_age.loc[[0, 20, 40, 60, 80]]

# %% tags=["remove-input"]
page.caption(
    "The fuzzy age pattern and loadings of Finnish women's log death rates in 1955–1999, for five "
    "of the age groups. Each group is named by its first age.",
    name="methodology-parameters",
    columns={
        "a": "a",
        "alpha": "Its spread, α",
        "b": "b",
        "beta": "Its spread, β",
    },
    digits=4,
)

# %% [markdown]
# How is the minimum found? The thesis uses the search of Nelder and Mead, which needs no derivatives.
# It keeps a set of trial points, called a *simplex*, and keeps replacing the worst of them.
# {numref}`fig-methodology-simplex` shows its four moves for a problem with two parameters, where the
# simplex is a triangle.

# %% tags=["remove-input"]
page.figure(
    figures.simplex_moves(),
    "The moves of Nelder–Mead in two dimensions. The old simplex has a best (B), a good (G) and a "
    "worst (W) corner, and the new one is shaded.",
    alt="Four triangles: reflected, expanded, contracted and shrunk.",
    name="methodology-simplex",
)

# %% [markdown]
# The library needs no such search. The centres of step 1 already have the form $a_x + b_x k_t$, so
# only the spreads are left to find. If two of $\alpha_x$, $\beta_x$ and $\delta_t$ are held fixed, the
# best value of the third can be computed exactly. The default, `solver="exact"`, updates them in turn
# until the fit stops improving, and `solver="nelder-mead"` searches as the thesis did.
#
# The thesis's Appendix B prints the fuzzified emigration of Finnish women, for 16 age groups and 21
# years. We try both solvers on it.

# %% tags=["remove-input"]
distances, spreads = appendices.compare_solvers()
page.table(
    distances,
    "The summed Diamond distance between the model and the data of Appendix B. Smaller is better. "
    "Nelder–Mead stops after 18,000 evaluations, as it does in MATLAB, which the thesis used.",
    name="methodology-solvers",
    digits=4,
)
page.say(
    """The two solvers fit about equally well. Yet {numref}`fig-methodology-delta` shows that they
    reach very different values of $\\delta_t$, the spread of the index."""
)
page.figure(
    figures.index_spreads(spreads),
    "The spread of the index that each solver finds, and the one that Appendix C prints.",
    alt="The exact solver's spreads are mostly near 1.4, while the other two stay at zero.",
    name="methodology-delta",
)

# %% [markdown]
# This can happen because the spread in {eq}`eq-methodology-profile` is the largest of three terms,
# and the two smaller terms leave no trace in the fit. They do matter once $\delta_t$ is forecast, and
# {ref}`the chapter on sensitivity <sensitivity>` measures by how much. Some of the printed
# $\delta_t$ are negative, which a spread cannot be; ours never are.
#
# ## Step 3: a second level for groups of ages
#
# Migration is less regular than mortality, and one index for all ages leaves much of it unexplained.
# So for migration the thesis adds a {term}`Level II <Level I, Level II>`, which you get with
# `fmm.FuzzyLeeCarter(levels=2)`.
#
# It first looks for ages whose residuals from Level I rise and fall together. Let $v_{xt}$ be the
# change in the residual of age $x$ from one year to the next. The *dissimilarity* of two ages $x$ and
# $x'$ is
#
# $$
# S_{xx'} = \sum_t |v_{xt} - v_{x't}| .
# $$ (eq-methodology-slopes)
#
# The age groups are put in *classes*, at first in adjacent pairs. Neighbouring classes then merge, as
# long as no two ages in a class are more dissimilar than a share $p$ of the largest $S$. The default
# is $p = 0.2$. The residuals of each class $i$ go through steps 1 and 2 by themselves. That gives them
# an age pattern $\tilde D_x$, loadings $\tilde G_x$ and an index $\tilde R_{it}$ of their own, and the
# whole model is
#
# $$
# \begin{aligned}
# \tilde Y_{xt} = {} & \tilde A_x \oplus \tilde B_x \otimes \tilde K_t \\
# & \oplus \tilde D_x \oplus \tilde G_x \otimes \tilde R_{it} .
# \end{aligned}
# $$ (eq-methodology-levels)
#
# The thesis's text gives another dissimilarity, built from $|1/v_{xt} - 1/v_{x't}|$. That is the
# option `distance="reciprocal"`, which skips the years in which a residual does not change.
# {ref}`The discussion <discussion>` shows that the thesis's results come from
# {eq}`eq-methodology-slopes`.
#
# (methodology-indices)=
# ## Step 4: forecast the indices
#
# Only the indices and their spreads change over time, so only they must be forecast. Each is a time
# series $u_t$, for which the thesis considers six models with normal errors $\varepsilon_t$. In a
# {term}`random walk <Random walk>` each value is the last one plus a random step. In an
# {term}`autoregression <Autoregression>` (AR) it keeps a share $\varphi$ of the last value, and in a
# moving average (MA) it depends on the last error.
#
# | Model | Form | Parameters |
# |:--|:--|--:|
# | M1, linear trend | $u_t = c_1 + c_2 t + \varepsilon_t$ | 3 |
# | M2, random walk | $u_t = u_{t-1} + \varepsilon_t$ | 1 |
# | M3, with drift | $u_t = c + u_{t-1} + \varepsilon_t$ | 2 |
# | M4, AR(1) | $u_t = c + \varphi u_{t-1} + \varepsilon_t$ | 3 |
# | M5, MA(1) | $u_t = c + \varepsilon_t - \theta\varepsilon_{t-1}$ | 3 |
# | M6, ARMA(1,1) | $u_t = c + \varphi u_{t-1} + \varepsilon_t - \theta\varepsilon_{t-1}$ | 4 |
#
# The choice among them is Bayesian. Each parameter gets a {term}`prior <Prior>`, a distribution for
# what it might be before the data are seen: $N(0, 100^2)$ for the constants, $N(0.5, 1)$ for $\varphi$
# and $\theta$, and Gamma(0.5, 0.5) for the errors' precision, which is one over their variance. A
# model's *marginal likelihood* is the probability density of the series, averaged over those priors.
#
# Following {cite:t}`bijak2011`, simpler models get a head start: one with $n_j$ parameters, counting
# the variance, has the prior weight $2^{-n_j}$. Its {term}`posterior <Posterior>` probability is
# proportional to that weight times its marginal likelihood,
#
# $$
# P(M_j \mid u) \propto 2^{-n_j}\, P(u_2, \dots, u_T \mid u_1, M_j) ,
# $$ (eq-methodology-odds)
#
# and the most probable model makes the forecast. The library computes this without simulation: it
# integrates over $\theta$ and the precision on a grid, and over the rest in closed form. Here is the
# choice for the index that we fitted above.

# %%
index_fit = fmm.IndexModel().fit(fit.parameters.k.to_series())
index_fit.evidence()

# %% tags=["remove-input"]
page.caption(
    "The six models of the index of Finnish women's mortality.",
    name="methodology-evidence",
    columns={
        "form": "Form",
        "log_evidence": "Log marginal likelihood",
        "prior": "Prior",
        "probability": "Posterior",
    },
    digits=3,
)
page.say(
    f"""{index_fit.chosen} wins, with a probability of {index_fit.evidence().probability.max():.2f}.
    {{numref}}`fig-methodology-index` shows how much the choice matters. Compare the random walk,
    which stays level, with the models that carry the decline on."""
)
page.figure(
    figures.index_forecasts(index_fit, to=2024, seed=seed),
    "The index of Finnish women's mortality, forecast by each of the six models.",
    alt="Six panels. The random walk stays level, MA(1) jumps back to the mean, and the rest go on falling.",
    name="methodology-index",
)
printed = appendices.appendix_c()
walks = sum(
    fmm.IndexModel().fit(printed[key]).chosen == "M2" for key in printed
)
page.say(
    f"""Our choices often differ from the thesis's. Its Appendix C prints nine series for women's
    emigration, and reports AR or MA models for most. We get the random walk for
    {"all nine" if walks == 9 else walks}. The priors expect errors of about 1, but these series have a
    standard deviation of at most {printed.std().max():.2f}. That is too small to tell the models
    apart, so the simplest one wins. The thesis's printed program cannot check our choice. It never uses
    the data when it picks a model, so it returns the prior weights unchanged.""",
    """The index of net migration has the opposite problem, since it counts persons. The library
    divides that index by its standard deviation before it compares the models.""",
)

# %% [markdown]
# FMM takes the median of the chosen model's forecast, since the mean is unstable when $\varphi$ can
# exceed 1. It puts that median into {eq}`eq-methodology-profile` as if it were known for certain.
# **So the uncertainty of the index, the shaded bands in {numref}`fig-methodology-index`, never
# reaches the fuzzy interval.** The method `forecast` does all of step 4.

# %%
forecast = fit.forecast(to=2024, seed=seed)
fmm.plot.forecast({"FMM": forecast}, rates, age=70, log=True)

# %% tags=["remove-input"]
page.caption(
    "FMM's forecast of the death rate of Finnish women aged 70–74. The outermost band is the cut at "
    "α = 0.05.",
    alt="Falling death rates, followed by a narrow band that hardly widens.",
    name="methodology-forecast",
)
page.say(
    f"""The band widens only because its spread is a multiple of the index, which moves away from zero.
    The growing uncertainty of that index never enters it.
    Over all ages, it contains {fmm.score(forecast, test).coverage.item():.0f} % of the rates observed
    in 2000–2009. {{ref}}`The discussion <discussion>` makes this test on the thesis's own years
    and ages, for both sexes."""
)

# %% [markdown]
# ## Step 5: project the population
#
# The forecasts are logarithms. Taking the exponential of both ends of each cut turns them back into
# rates and counts, whose triangles are then no longer symmetric. The death rates give
# {term}`survival ratios <Survival ratio>` $\tilde S$. With the immigrants $\tilde I$ and the emigrants
# $\tilde E$, the population $\tilde N$ of each age and sex moves one step on by
#
# $$
# \tilde N_{x+1,\,t+1} = \tilde S_{xt} \otimes \tilde N_{xt} + \tilde I_{xt} - \tilde E_{xt}.
# $$ (eq-methodology-population)
#
# This is the method of {ref}`the chapter on projection <projection>`, with fuzzy numbers in place of
# crisp ones. As there, migrants face half a step's risk of death, births come from the numbers of
# women and the birth rates, and the last age group is {term}`open <Open group>`. Products use the
# weakest t-norm. Sums add their spreads, because that is what the widths in the thesis's tables imply.
#
# We correct two slips in the thesis: its equation 4.35 adds the emigrants, and its equation 4.36
# computes births from the men. {ref}`The population chapter <population>` runs this step.
#
# (methodology-test)=
# ## The paired fuzzy test
#
# To decide whether Level I is enough, the thesis tests whether the fitted fuzzy numbers differ from
# the observed ones. It cites {cite:t}`tsai2006` but gives no formula, so `fmm.paired_test` is our
# reading. For a given α, it takes the lower ends of the cuts in both samples, and computes the usual
# paired t statistic of their $n$ differences $d$:
#
# $$
# t(\alpha) = \frac{\bar d}{\operatorname{sd}(d)/\sqrt n} .
# $$ (eq-methodology-test)
#
# It does the same for the upper ends. The test rejects equality if either statistic is significant at
# the 5 % level, two-sided, for any α. Without spreads, this is the ordinary paired t-test.
#
# It is a weak check of a Lee–Carter model. At α = 1 it compares the centres, and there it can never
# reject, because Lee–Carter residuals average exactly zero.
#
# ## The answer
#
# FMM is a Lee–Carter model with a band around it. The centre is close to the classical model's when all
# ages move together, as they do in mortality. For fertility the two can differ widely.
# The band
# is just wide enough for the errors of the fit, and a time series model carries both into the future.
# The band makes no allowance for that time series model being wrong.
#
# ## Exercises
#
# **1.** Each of 20 age groups has "about 1,000 people, give or take 50". How vague is their total under
# the weakest t-norm, and under the extension principle?

# %% tags=["solution"]
groups = fmm.FuzzyArray([1000] * 20, 50)
for norm in ("weakest", "minimum"):
    total = groups.sum(norm=norm)
    print(f"{norm}: {total.center:,.0f}, give or take {total.spread:,.0f}")

# %% [markdown] tags=["solution"]
# The weakest t-norm assumes, in effect, that only one group is wrong at a time. The extension
# principle (`"minimum"`) allows all of them to be wrong in the same direction.

# %% [markdown]
# **2.** Use {eq}`eq-methodology-programme` to predict what happens to the spreads if every observation
# must have a membership of at least $h = 0.5$. Check your answer.

# %% tags=["solution"]
stricter = fmm.FuzzyLeeCarter(h=0.5).fit(train)
for one in (fit, stricter):
    spread = one.summary().loc["mean spread"].item()
    print(f"h = {one.model.h}: mean spread {spread:.3f}")

# %% [markdown] tags=["solution"]
# The residuals are divided by $1 - h = 0.5$, so the spreads double.

# %% [markdown]
# **3.** Impose the random walk M2 on the index, and then the random walk with drift M3. How do the
# error of the forecast and the {term}`coverage <Coverage>` of its band change?

# %% tags=["solution"]
imposed = {
    name: fmm.FuzzyLeeCarter(index=name).fit(train).forecast(2009, seed=seed)
    for name in ("M2", "M3")
}
fmm.score(imposed, test)[["mape", "coverage"]].round(1)

# %% [markdown] tags=["solution"]
# `mape` is the mean absolute error in per cent. Without drift the forecast stays at the level of the
# 1990s while mortality goes on falling. The band is no wider for that, so it misses more often.

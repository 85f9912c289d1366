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
# a range of possible values without assuming normal errors. The fuzzy modelling method (FMM) does so
# in five steps. It makes the observations fuzzy, fits a fuzzy {ref}`Lee–Carter model
# <mortality-models>` to them, fits a second one to what is left, forecasts the models' time indices,
# and projects a population.
#
# This chapter takes the steps in turn, on the worked examples that the thesis prints in its
# Appendices A to C. FMM in capitals is the thesis's method, and fmm is the library behind this book.

# %% tags=["parameters"]
seed = 2019

# %%
import numpy as np
import pandas as pd

import fmm
from fmm.models.fuzzy_lee_carter import estimation
from fmm_book import page
from fmm_book.papers.thesis.methodology import appendices
from fmm_book.papers.thesis.methodology import figures as method

# %% [markdown]
# ## Fuzzy numbers
#
# A fuzzy number gives each value a *membership*, from 0 for an impossible value to 1 for a fully
# plausible one. A triangular number $\tilde A = (a, l, r)$ has membership 1 at its centre $a$. From
# there it falls in straight lines, and reaches zero after the *spreads* $l$ to the left and $r$ to
# the right. Its *α-cut* holds the values whose membership is at least α:
#
# $$
# \tilde A_\alpha = [\,a - (1-\alpha)\,l,\; a + (1-\alpha)\,r\,].
# $$ (eq-methodology-cut)
#
# In the usual fuzzy arithmetic, Zadeh's *extension principle*, the spreads of a sum add up, so a long
# calculation ends very vague. The thesis uses another rule, the *weakest t-norm*, under which only
# the largest spread remains. For symmetric numbers, written $(a, l_A)$ and $(b, l_B)$,
#
# $$
# \begin{aligned}
# \tilde A \oplus \tilde B &= \big(a + b,\ \max(l_A, l_B)\big), \\
# \tilde A \otimes \tilde B &= \big(ab,\ \max(l_A |b|,\ l_B |a|)\big).
# \end{aligned}
# $$ (eq-methodology-weakest)

# %%
a, b = fmm.FuzzyArray(5, 2), fmm.FuzzyArray(3, 1.5)
page.figure(
    method.triangles(a, b, alpha=0.4),
    "The number (5, 2) with one of its cuts, and its sum with (3, 1.5).",
    alt="A triangle with a horizontal cut, and two nested triangles: the weakest t-norm's is narrower.",
    name="methodology-triangle",
)

# %% [markdown]
# A fuzzy number is made *crisp*, an ordinary number again, by its centre of gravity, $a + (r - l)/3$.
# Two symmetric numbers are compared by the distance of {cite:t}`diamond1988`, which adds the squared
# gaps between their three corners:
#
# $$
# D^2(\tilde A, \tilde B) = 3\,(a-b)^2 + 2\,(l_A - l_B)^2 .
# $$ (eq-methodology-diamond)
#
# ## Step 1: make the observations fuzzy
#
# Let $y_{xt}$ be the logarithm of a rate or a count at age $x$ in period $t$. Each age gets a fuzzy
# regression on one index $f_t$, with centre $c_{0x} + c_{1x} f_t$ and spread $s_{0x} + s_{1x}|f_t|$.
# The model of {cite:t}`koissi2006`, which the thesis calls KSM, takes time itself for $f_t$. FMM
# estimates it from the data, so that it can follow wars and booms. With $c_{0x}$ the mean of age $x$
# and $z_{xt} = y_{xt} - c_{0x}$,
#
# $$
# f_t = \sum_x z_{xt}, \qquad c_{1x} = \frac{\sum_t z_{xt} f_t}{\sum_t f_t^2}.
# $$ (eq-methodology-sums)
#
# The thesis describes a singular value decomposition here, but its numbers come from these *column
# sums*, the approximation of {cite:t}`lee1992`. fmm offers both. Where rises at some ages cancel falls
# at others, the sums are mostly noise, and fmm then takes the singular vectors and says so. A zero has
# no logarithm, and counts as half an event.
#
# The spreads are the smallest that give every observation a membership of at least $h$, which is 0
# unless you choose otherwise. With the residuals $e_{xt} = z_{xt} - c_{1x} f_t$,
#
# $$
# \begin{aligned}
# \text{minimise}\quad & \textstyle\sum_t (s_{0x} + s_{1x}|f_t|) \\
# \text{subject to}\quad & s_{0x} + s_{1x}|f_t| \ge |e_{xt}| / (1-h), \\
# & s_{0x} \ge 0, \quad s_{1x} \ge 0 .
# \end{aligned}
# $$ (eq-methodology-programme)
#
# This linear programme has only two unknowns, so it can be drawn. Of all lines that lie above the
# absolute residuals, it asks for the one that is lowest at the mean of $|f_t|$. Appendix A solves it
# for the infant mortality of Finnish girls.

# %%
observed, fuzzified = appendices.appendix_a()
page.figure(
    method.fuzzification(observed, fuzzified),
    "The infant mortality of Finnish girls, from Appendix A. On the left is the fuzzified series, and "
    "on the right the line that sets its spreads.",
    alt="Falling log mortality inside a band, and a flat line resting on the largest residual.",
    name="methodology-fuzzification",
)

# %%
page.say(
    f"The solution is $s_0 = {fuzzified.s0[0]:.4f}$ and $s_1 = {fuzzified.s1[0]:g}$. "
    "Note what this spread is: the *largest error in the window*, the years to which the model is "
    "fitted. It says nothing about how far the future may stray from the model. Most of what the "
    "later chapters find follows from that."
)

# %% [markdown]
# ## Step 2: Level I, the country's profile
#
# The fuzzified data $\tilde Y_{xt}$ are now fitted by a Lee–Carter model whose three parameters are
# all fuzzy: the age pattern $\tilde A_x = (a_x, \alpha_x)$, the loadings $\tilde B_x = (b_x, \beta_x)$
# and the time index $\tilde K_t = (k_t, \delta_t)$. By {eq}`eq-methodology-weakest`, the model
# $\tilde A_x \oplus \tilde B_x \otimes \tilde K_t$ has
#
# $$
# \begin{aligned}
# \text{centre} &= a_x + b_x k_t, \\
# \text{spread} &= \max(\alpha_x,\ |b_x|\delta_t,\ \beta_x |k_t|).
# \end{aligned}
# $$ (eq-methodology-profile)
#
# The parameters minimise the sum of the distances {eq}`eq-methodology-diamond` from the fuzzified
# data. The thesis hands this to the simplex search of Nelder and Mead, which needs no derivatives: it
# keeps replacing the worst of a set of points.

# %%
page.figure(
    method.simplex_moves(),
    "The moves of Nelder–Mead in two dimensions. The old simplex has a best (B), a good (G) and a "
    "worst (W) corner, and the new one is shaded.",
    alt="Four triangles: reflected, expanded, contracted and shrunk.",
    name="methodology-simplex",
)

# %% [markdown]
# No search is needed, though. The centres of step 1 already have the form $a_x + b_x k_t$. Each spread
# in {eq}`eq-methodology-profile` is piecewise linear in $\alpha_x$, $\beta_x$ or $\delta_t$, so each of
# these has an exact best value given the others. fmm's *exact solver* sets them in turn until nothing
# improves. Appendix B prints the fuzzified emigration of Finnish women, 16 ages by 21 years, on which
# we can try both.

# %%
target, coefficients = appendices.appendix_b()
start = estimation.starting_values(coefficients)
ends = {
    "Exact solver": estimation.block_descent(target, start),
    "Nelder–Mead": estimation.nelder_mead(target, start),
}
objectives = pd.Series(
    {name: p.objective(target) for name, p in {"Start": start, **ends}.items()}
)
page.table(
    objectives.rename("Distance").rename_axis("Solver"),
    "The summed Diamond distance on Appendix B. Nelder–Mead has MATLAB's budget of 18,000 evaluations.",
    name="methodology-solvers",
    digits=4,
)

# %%
series = appendices.appendix_c()
spreads = {name: end.delta for name, end in ends.items()} | {
    "Printed": series["delta"]
}
page.figure(
    method.index_spreads(series.index, spreads),
    "The spread of the index at the end of each solver, and as Appendix C prints it.",
    alt="The exact solver's spreads are mostly near 1.4, while the other two stay at zero.",
    name="methodology-delta",
)

# %% [markdown]
# Nearly the same fit thus comes from very different parameters, since a maximum hides all but its
# largest term. That matters once $\delta_t$ is forecast, and the {ref}`sensitivity chapter
# <sensitivity>` measures by how much. Some printed $\delta_t$ are negative; fmm's never are.
#
# ## Step 3: Level II, classes of ages
#
# Migration is less regular than mortality, so the thesis adds a second level for it. The residuals of
# Level I are joined from year to year by straight segments, whose slope at age $x$ is $v_{xt}$. The
# dissimilarity of two ages $x$ and $x'$ is
#
# $$
# S_{xx'} = \sum_t |v_{xt} - v_{x't}| .
# $$ (eq-methodology-slopes)
#
# Ages start in adjacent pairs. Neighbouring classes merge as long as no two of their members are more
# dissimilar than a proportion $p$ of the largest $S$; the default is 0.2. The residuals of each class
# $i$ then go through steps 1 and 2 by themselves. That gives them an age pattern $\tilde D_x$, loadings
# $\tilde G_x$ and an index $\tilde R_{it}$ of their own, and the whole model is
#
# $$
# \begin{aligned}
# \tilde Y_{xt} = {} & \tilde A_x \oplus \tilde B_x \otimes \tilde K_t \\
# & \oplus \tilde D_x \oplus \tilde G_x \otimes \tilde R_{it} .
# \end{aligned}
# $$ (eq-methodology-levels)
#
# The thesis prints another distance, that of the slopes' reciprocals, $|1/v_{xt} - 1/v_{x't}|$. It is
# an option in fmm, and leaves out flat segments, where it has no value. The {ref}`discussion <discussion>` shows that the thesis's
# results come from {eq}`eq-methodology-slopes`. Appendix C prints the eight class indices of women's
# emigration, which are the next step's input.
#
# (methodology-indices)=
# ## Step 4: forecast the indices
#
# Each index, and each index's spread, is a time series $u_t$. One of six models with normal errors
# $\varepsilon_t$ carries it forward. AR stands for autoregressive, and MA for moving average.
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
# The priors are $N(0, 100^2)$ for constants, $N(0.5, 1)$ for $\varphi$ and $\theta$, and
# Gamma(0.5, 0.5) for the errors' precision. Following {cite:t}`bijak2011`, simpler models are
# favoured: one with $n_j$ parameters has the prior weight $2^{-n_j}$. Its posterior probability is
# proportional to that weight times its *marginal likelihood*,
#
# $$
# P(M_j \mid u) \propto 2^{-n_j}\, P(u_2, \dots, u_T \mid u_1, M_j) .
# $$ (eq-methodology-odds)
#
# In the code of Appendix C the data never reach the variable that selects the model, so its posterior
# is just its prior. fmm computes {eq}`eq-methodology-odds` in full. Given $\theta$ and the precision,
# the other parameters integrate out in closed form, and a grid over those two does the rest.

# %%
index = pd.Series(fuzzified.f, observed.index)
fit = fmm.IndexModel().fit(index)
titles = {
    "log_evidence": "Log marginal likelihood",
    "probability": "Posterior",
}
page.table(
    fit.evidence().rename(columns=titles),
    "The six models on the mortality index of Appendix A.",
    name="methodology-evidence",
    digits=3,
)
page.figure(
    method.index_forecasts(index, to=2039, seed=seed),
    "The mortality index of Appendix A, forecast by each model.",
    alt="Six panels. The random walk stays level, MA(1) jumps back to the mean, and the rest go on falling.",
    name="methodology-index",
)

# %%
walks = (
    series.apply(lambda one: fmm.IndexModel().fit(one).chosen) == "M2"
).sum()
page.say(
    f"Here {fit.chosen} wins, with probability {fit.evidence().probability.max():.3f}. The random "
    f"walk wins on {'all' if walks == 9 else f'{walks} of the'} nine series of Appendix C, though the "
    "thesis reports AR and MA models for most. The reason is scale. The priors expect errors of about "
    f"1, and these series have a standard deviation of at most {np.max(series.std()):.2f}, too little "
    "to tell the models apart, so the simplest wins. Net migration is modelled as counts, which are "
    "far from that scale too, so fmm measures its index in its own standard deviations."
)

# %% [markdown]
# The forecast of an index is its median, since an unrestricted $\varphi$ lets some paths explode. It
# enters {eq}`eq-methodology-profile` as if it were known. *The index's own forecast error, the shaded
# band above, never reaches the fuzzy interval.*
#
# ## Step 5: the population
#
# The forecasts return from logarithms by the exponential of each end of a cut, so rates and counts
# are no longer symmetric. Death rates become survival ratios $\tilde S$, and the population
# $\tilde N$ of each age and sex moves one step on by
#
# $$
# \tilde N_{x+1,\,t+1} = \tilde S_{xt} \otimes \tilde N_{xt} + \tilde I_{xt} - \tilde E_{xt},
# $$ (eq-methodology-population)
#
# with immigrants $\tilde I$ and emigrants $\tilde E$ exposed to half a step's deaths. Births come from
# the women's numbers and the fuzzy fertility rates, and the last age group stays open. This mends two
# slips of the thesis, whose equation 4.35 adds the emigrants and whose 4.36 takes births from men.
# Products use the weakest t-norm. Sums add their spreads, as the widths in the thesis's tables do. The
# {ref}`projection chapter <projection>` has the crisp method in full.
#
# (methodology-test)=
# ## The paired fuzzy test
#
# To decide whether one level is enough, the thesis tests fitted against observed fuzzy numbers, after
# {cite:t}`tsai2006`, but gives no formula. Ours takes the lower ends of both samples' α-cuts, and
# computes Student's paired statistic of their $n$ differences $d$:
#
# $$
# t(\alpha) = \frac{\bar d}{\operatorname{sd}(d)/\sqrt n} .
# $$ (eq-methodology-test)
#
# It does the same for the upper ends, and rejects equality if either statistic exceeds the two-sided
# 5 % critical value at any α. Without spreads this is the
# ordinary paired t-test. It is a weak check of a Lee–Carter model, whose residuals sum to zero: at
# α = 1 it cannot reject at all.
#
# ## The answer
#
# FMM is a Lee–Carter model with a band round it. The centre is that of the classical model, the band
# is the envelope of the errors in the window, and a time series model moves both into the future. In
# fmm it is two lines:
#
# ```python
# fit = fmm.FuzzyLeeCarter(levels=2).fit(counts)
# fit.forecast(to=2025).cut(0.05)
# ```

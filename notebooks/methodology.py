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
# in five steps. It makes the observations fuzzy, fits a fuzzy Lee–Carter model to them, fits a second
# one to what is left, forecasts the models' indices, and projects a population. This chapter takes
# the steps in turn, on the worked examples that the thesis prints in its Appendices A to C.

# %% tags=["parameters"]
seed = 2019

# %%
import numpy as np
import pandas as pd

import fmm
from fmm.book import page
from fmm.evaluation import appendices
from fmm.models.fuzzy_lee_carter import estimation
from fmm.plots import method

# %% [markdown]
# ## Fuzzy numbers
#
# A triangular fuzzy number $\tilde A = (a, l, r)$ has a centre $a$, which belongs to it fully, and
# spreads $l$ and $r$, over which membership falls to zero. Its *α-cut* holds the values whose
# membership is at least α:
#
# $$
# \tilde A_\alpha = [\,a - (1-\alpha)\,l,\; a + (1-\alpha)\,r\,].
# $$ (eq-methodology-cut)
#
# Under Zadeh's extension principle the spreads of a sum add up, so a long calculation ends in a fog.
# The thesis uses the *weakest t-norm* $T_w$, under which only the largest spread remains. For
# symmetric numbers $(a, l_A)$ and $(b, l_B)$,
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
# Two symmetric numbers are compared by the distance of {cite:t}`diamond1988`, which adds the squared gaps of their three
# corners. A number is made crisp again by its centre of gravity, $a + (r - l)/3$.
#
# $$
# D^2(\tilde A, \tilde B) = 3\,(a-b)^2 + 2\,(l_A - l_B)^2 .
# $$ (eq-methodology-diamond)
#
# ## Step 1: make the observations fuzzy
#
# Let $y_{xt}$ be the logarithm of a rate or a count at age $x$ in period $t$. Each age gets a fuzzy
# regression on one index $f_t$, with centre $c_{0x} + c_{1x} f_t$ and spread $s_{0x} + s_{1x}|f_t|$.
# {cite:t}`koissi2006` take time itself for $f_t$; that is KSM. The thesis estimates it from the data,
# so that it can follow wars and booms. With $c_{0x}$ the mean of age $x$ and $z_{xt} = y_{xt} - c_{0x}$,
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
# The spreads are the smallest that give every observation a membership of at least $h$:
#
# $$
# \begin{aligned}
# \text{minimise}\quad & \textstyle\sum_t (s_{0x} + s_{1x}|f_t|), \quad s_{0x}, s_{1x} \ge 0, \\
# \text{subject to}\quad & (1-h)(s_{0x} + s_{1x}|f_t|) \ge |y_{xt} - c_{0x} - c_{1x} f_t| .
# \end{aligned}
# $$ (eq-methodology-programme)
#
# This linear programme has two unknowns and a picture: it asks for the line above all absolute
# residuals that is lowest at the mean of $|f_t|$. Appendix A has it for the infant mortality of Finnish
# girls.

# %%
observed, fuzzified = appendices.appendix_a()
page.figure(
    method.fuzzification(observed, fuzzified),
    "Appendix A. On the left the fuzzified series; on the right the line that sets its spreads.",
    alt="Falling log mortality inside a band, and a flat line resting on the largest residual.",
    name="methodology-fuzzification",
)

# %%
page.say(
    f"The solution is $s_0 = {fuzzified.s0[0]:.8f}$ and $s_1 = {fuzzified.s1[0]:g}$. "
    "Note what this spread is: the *largest error in the window*. It says nothing about how far the "
    "future may stray from the model, which is the root of what the later chapters find."
)

# %% [markdown]
# ## Step 2: Level I, the country's profile
#
# The fuzzified data $\tilde Y_{xt}$ are now fitted by a Lee–Carter model whose three parameters are
# all fuzzy: $\tilde A_x = (a_x, \alpha_x)$, $\tilde B_x = (b_x, \beta_x)$ and
# $\tilde K_t = (k_t, \delta_t)$. By {eq}`eq-methodology-weakest`,
#
# $$
# \tilde A_x \oplus \tilde B_x \otimes \tilde K_t
# = \big(a_x + b_x k_t,\ \max(\alpha_x,\ |b_x|\delta_t,\ \beta_x |k_t|)\big),
# $$ (eq-methodology-profile)
#
# and the parameters minimise the sum of the distances {eq}`eq-methodology-diamond`. The thesis hands
# this to the simplex search of Nelder and Mead, which needs no derivatives: it keeps replacing the
# worst of a set of points.

# %%
page.figure(
    method.simplex_moves(),
    "The moves of Nelder–Mead in two dimensions. The old simplex has a best (B), a good (G) and a "
    "worst (W) corner, and the new one is shaded.",
    alt="Four triangles: reflected, expanded, contracted and shrunk.",
    name="methodology-simplex",
)

# %% [markdown]
# No search is needed, though. The centres already match. Each spread in {eq}`eq-methodology-profile`
# is piecewise linear in $\alpha_x$, $\beta_x$ or $\delta_t$, so each has an exact best value given the
# others, and fmm goes round them until nothing improves. Appendix B prints the fuzzified emigration of
# Finnish women, 16 ages by 21 years, on which we can try both.

# %%
target, coefficients = appendices.appendix_b()
start = estimation.starting_values(coefficients)
ends = {
    "Exact block descent": estimation.block_descent(target, start),
    "Nelder–Mead": estimation.nelder_mead(target, start),
}
objectives = pd.Series({name: p.objective(target) for name, p in {"Start": start, **ends}.items()})
page.table(
    objectives.rename("Objective").rename_axis("Solver"),
    "The summed Diamond distance on Appendix B. Nelder–Mead has MATLAB's budget of 18,000 evaluations.",
    name="methodology-solvers",
    digits=4,
)

# %%
series = appendices.appendix_c()
spreads = {name: end.delta for name, end in ends.items()} | {"Printed": series["delta"]}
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
# Level I are joined from year to year by straight segments with slopes $m_{xl}$. Two ages are
# dissimilar by
#
# $$
# S_{ij} = \sum_l |m_{il} - m_{jl}| .
# $$ (eq-methodology-slopes)
#
# Ages start in adjacent pairs. Neighbouring classes merge as long as no two of their members are more
# dissimilar than $p \max S_{ij}$. Each class $i$ then goes through steps 1 and 2 by itself, with its own
# index $\tilde R_{it}$, and the whole model is
#
# $$
# \tilde Y_{xt} = \tilde A_x \oplus \tilde B_x \otimes \tilde K_t
# \oplus \tilde D_x \oplus \tilde G_x \otimes \tilde R_{it} .
# $$ (eq-methodology-levels)
#
# The thesis prints another distance, $|1/m_{il} - 1/m_{jl}|$, which is an option in fmm and leaves out
# flat segments, where it has no value. The {ref}`discussion <discussion>` shows that the thesis's
# results come from {eq}`eq-methodology-slopes`. Appendix C prints the eight class indices of women's
# emigration, which are the next step's input.
#
# ## Step 4: forecast the indices
#
# Each index, and each index's spread, is carried forward by one of six models with normal errors
# $\varepsilon_t$:
#
# | Model | Form | Parameters |
# |:--|:--|--:|
# | M1, linear trend | $y_t = c_1 + c_2 t + \varepsilon_t$ | 3 |
# | M2, random walk | $y_t = y_{t-1} + \varepsilon_t$ | 1 |
# | M3, with drift | $y_t = c + y_{t-1} + \varepsilon_t$ | 2 |
# | M4, AR(1) | $y_t = c + \varphi y_{t-1} + \varepsilon_t$ | 3 |
# | M5, MA(1) | $y_t = c + \varepsilon_t - \theta\varepsilon_{t-1}$ | 3 |
# | M6, ARMA(1,1) | $y_t = c + \varphi y_{t-1} + \varepsilon_t - \theta\varepsilon_{t-1}$ | 4 |
#
# The priors are $N(0, 100^2)$ for constants, $N(0.5, 1)$ for $\varphi$ and $\theta$, and
# Gamma(0.5, 0.5) for the precision. A model with $n_j$ parameters starts with a weight $2^{-n_j}$,
# Occam's razor after {cite:t}`bijak2011`, and ends with
#
# $$
# p(M_j \mid y) \propto 2^{-n_j}\, p(y_2, \dots, y_T \mid y_1, M_j) .
# $$ (eq-methodology-odds)
#
# The code in Appendix C never lets the data touch the model indicator, so its posterior is its prior.
# fmm computes the marginal likelihoods in {eq}`eq-methodology-odds`. Given $\theta$ and the precision,
# the other parameters integrate out in closed form, and a grid over those two does the rest.

# %%
index = pd.Series(fuzzified.f, observed.index)
fit = fmm.IndexModel().fit(index)
titles = {"log_evidence": "Log marginal likelihood", "probability": "Posterior"}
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
chosen = series.apply(lambda one: fmm.IndexModel().fit(one).chosen)
page.say(
    f"Here {fit.chosen} wins, with probability {fit.evidence().probability.max():.3f}. On the nine "
    f"series of Appendix C the random walk wins {(chosen == 'M2').sum()} times, though the thesis "
    "reports AR and MA models for most. The priors have a scale: they expect errors of about 1, and "
    f"these series have a standard deviation of at most {np.max(series.std()):.2f}, so they hardly "
    "count as evidence. For net migration, which is modelled as counts, fmm therefore measures the "
    "index in its own standard deviations."
)

# %% [markdown]
# The forecast of an index is its median, since an unrestricted $\varphi$ lets some paths explode. It
# enters {eq}`eq-methodology-profile` as if it were known. *The index's own forecast error, the shaded
# band above, never reaches the fuzzy interval.*
#
# ## Step 5: the population
#
# Leaving logarithms means taking the exponential of each end of a cut, so rates and counts are no
# longer symmetric. Death rates become survival ratios $\tilde S$, and each cohort of each sex moves on
# by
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
# computes Student's paired statistic of their $n$ differences $d^L$; likewise for the upper ends:
#
# $$
# t_L(\alpha) = \frac{\overline{d^L}}{\operatorname{sd}(d^L)/\sqrt n}, \qquad
# t_U(\alpha) = \frac{\overline{d^U}}{\operatorname{sd}(d^U)/\sqrt n}.
# $$ (eq-methodology-test)
#
# Equality is rejected if either passes the two-sided 5 % value at any α. Without spreads this is the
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

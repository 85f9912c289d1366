# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (priors)=
# # The Bayesian rival's priors
#
# *Would other priors have made the Bayesian intervals as narrow as the fuzzy ones?*
#
# The thesis finds that the intervals of its Bayesian rival, BMM, are wider than those of its fuzzy
# method, FMM. Section 5.3.4 of {cite:t}`demirel2019` tries three variances for each of four priors,
# which makes 81 settings. This chapter runs the same design.
#
# FMM here uses the index models that our computation selects. {ref}`The ledger <ledger>` uses those
# that the thesis prints, so its widths and coverage are not the ones below.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
horizon = None
alpha = 0.05
seed = 2019

# %%
import fmm
from fmm_book import page, studies
from fmm_book.papers.thesis.results import tables as sections
from fmm_book.papers.thesis.sensitivity import prior_tables as report
from fmm_book.papers.thesis.sensitivity.prior_figures import widths
from fmm_book.papers.thesis.sensitivity.priors import run_design
from fmm_book.papers.thesis.windows import GROSS, compare, has_gross_flows

place, level = fmm.load(country, data=data), 1 - alpha
gross = has_gross_flows(place, fit_from, fit_until)
window = {"fit_from": fit_from, "fit_until": fit_until, "horizon": horizon}
options = {**window, "level": level, "seed": seed}
series = [
    compare(place, name, **options)
    for name in (GROSS if gross else ["mortality"])
]
subject = f"{'migration' if gross else 'mortality'} in {page.named(place)}"
page.sources(
    place, *(one.observed for one in series), *map(sections.windows, series)
)
if not gross:
    page.say(
        "The thesis runs the design on emigration and immigration by age. This build has no such "
        f"series that is long enough, so it runs on {subject}. Stored results for the thesis's own "
        "series follow further down."
    )

# %% [markdown]
# ## The model and its priors
#
# BMM is a Lee–Carter model for counts, after {cite:t}`wisniowski2015`. For each sex, the events
# $D_{xt}$ at age $x$ in period $t$ are Poisson, given the person-years $E_{xt}$ and a rate $m_{xt}$ that
# has noise of its own (the thesis's equations 2.75 to 2.78). For counts of migrants, $E_{xt} = 1$.
#
# $$
# \begin{aligned}
# D_{xt} &\sim \operatorname{Poisson}(m_{xt} E_{xt}), \\
# \ln m_{xt} &\sim N(a_x + b_x k_t,\ \sigma^2).
# \end{aligned}
# $$ (eq-priors-model)
#
# The index $k_t$ has a drift $c$, and shocks that are correlated between the sexes:
#
# $$
# k_t \sim N(c + \varphi\, k_{t-1},\ \sigma_k^2).
# $$ (eq-priors-index)
#
# For mortality, emigration and immigration it is a random walk with drift, so $\varphi = 1$. For
# fertility and net migration it is autoregressive, with $\varphi \sim N(0.5, 0.2^2)$ between 0 and 1.
# We chose the walk with drift for the two flows after an autoregressive index had scored worse on the
# same Finnish years that are scored below. BMM's coverage of those years therefore has some hindsight
# in it.
#
# The thesis prints neither its priors for {eq}`eq-priors-model` nor the three variances that it tries,
# so these are ours. With $n$ age groups, and a factor $f$ of 0.1, 1 or 10 on each variance,
#
# $$
# \begin{aligned}
# a_x &\sim N(0,\ 100 f_a), \\
# b_x &\sim N(\pm 1/n,\ f_b / n^2), \\
# \ln(\sigma_k / n) &\sim N\bigl(\ln (0.1 \sqrt{f_k}),\ 1\bigr), \\
# c / n &\sim N(0,\ f_c).
# \end{aligned}
# $$ (eq-priors-levels)
#
# The $k_t$ sum to zero and the $\pm b_x$ to one. The sign is negative for an age that moves against
# the others in the data. The factor $f_k$ multiplies the prior median of $\sigma_k^2$.
#
# ## Eighty-one settings from a few fits
#
# Changing a prior from $p$ to $q$ multiplies the posterior by $q / p$. So the draws of one fit can
# serve another setting, each draw $\theta_i$ with the weight
#
# $$
# w_i \propto q(\theta_i) / p(\theta_i).
# $$ (eq-priors-weights)
#
# That fails when a few draws take nearly all the weight. We smooth the largest weights by a Pareto
# distribution, and accept them only if its shape $\hat k$ is at most 0.7 and they leave an effective
# 400 draws. Otherwise the setting is fitted anew, and its draws can serve its own neighbours.

# %%
scored = [one for one in series if one.test.size]
if scored:
    design = run_design(scored)
    page.say(report.fits_needed(design), "## What the priors change")
    report.show_extremes(design, subject, level, name="priors-summary")
    page.figure(
        widths(design),
        "The interval's mean width under each setting, against the factor on each prior. The lines "
        "join the means over the other three factors, so a flat line means that a prior does not matter.",
        alt="Four panels, one for each prior, with the relative widths of 81 settings at three factors.",
        name="priors-widths",
    )
answers = [
    report.answer(design, subject)
    if scored
    else sections.unscored("priors-summary")
]

# %%
as_in_thesis = place.code == "FIN" and gross and not (fit_from or fit_until)
if not as_in_thesis:
    results, own = studies.stored("priors"), "the thesis's own series"
    page.say(
        "## The thesis's own series",
        "These are Finland's emigration and immigration, fitted to 1990–2010. Immigration is scored "
        "on 2011–2016, and emigration up to 2015, where our series from Eurostat ends.",
    )
    page.origin(results)
    report.show_extremes(results["design"], own, 0.95, name="priors-finland")
    report.show_effects(results["design"], own, name="priors-effects")
    answers.append(report.answer(results["design"], own))
page.say(
    "## The answer",
    *answers,
    "A narrower interval is the better one only if it covers enough.",
)

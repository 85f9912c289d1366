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
# The thesis finds that the intervals of its Bayesian model, {term}`BMM`, are wider than the cuts of
# its fuzzy method, {term}`FMM`. A sceptic might blame the {term}`priors <Prior>`, which are what a
# Bayesian model assumes about its parameters before it sees the data. Vague priors can make for wide
# intervals. Section 5.3.4 of {cite:t}`demirel2019` therefore tries three variances for each of four
# priors, which makes 3⁴ = 81 settings. This chapter does the same.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the thesis's window, as far as the data allow
fit_until = None
horizon = None
alpha = 0.05
seed = 2019

# %% tags=["remove-input"]
import fmm
from fmm_book import page, studies
from fmm_book.papers.thesis.results import replication, sentences, tables
from fmm_book.papers.thesis.sensitivity import figures, prior_tables
from fmm_book.papers.thesis.sensitivity.priors import run_design
from fmm_book.papers.thesis.windows import GROSS, compare

finland = fmm.load(country, data).code == "FIN"
if finland:
    rows = replication.priors(GROSS)
    replication.introduce(
        "Finland's emigrants and immigrants from Eurostat, fitted to 1990–2010"
    )
    replication.show(
        rows,
        "The narrowest and the widest of BMM's 81 intervals, in the thesis (its Table 5.18) and in "
        "our replication. Widths are in persons.",
        "priors-replication",
        label="Flow and interval",
    )
    replicated = prior_tables.replicated(rows)
    page.say(
        f"""{replicated} The single numbers cannot be expected to agree, because the thesis prints
        neither its priors nor the three variances that it tried. The next table shows how much each of
        our four priors matters. The section after it defines them."""
    )
    prior_tables.show_effects(
        studies.stored("priors")["design"],
        "Finland's two flows",
        "priors-effects",
    )

# %% [markdown]
# ## The model and its priors
#
# BMM is a {term}`Lee–Carter model` for counts, after {cite:t}`wisniowski2015`. Let $D_{xt}$ be the
# events, such as deaths, at age $x$ in period $t$, and $E_{xt}$ the person-years at risk. For counts
# of migrants, $E_{xt} = 1$. The events of each sex follow a Poisson distribution with the rate
# $m_{xt}$. The logarithm of that rate is an age pattern $a_x$, plus an {term}`index <Index>` $k_t$
# times a {term}`loading <Loading>` $b_x$, plus noise (the thesis's equations 2.75 to 2.78):
#
# $$
# \begin{aligned}
# D_{xt} &\sim \operatorname{Poisson}(m_{xt} E_{xt}), \\
# \ln m_{xt} &\sim N(a_x + b_x k_t,\ \sigma^2).
# \end{aligned}
# $$ (eq-priors-model)
#
# For fertility, the ages below 15 and from 50 have a $\sigma$ of their own. They have almost no births,
# and their erratic rates would otherwise widen the interval at every age.
#
# The index has a drift $c$, and random shocks that are correlated between the sexes:
#
# $$
# k_t \sim N(c + \varphi\, k_{t-1},\ \sigma_k^2).
# $$ (eq-priors-index)
#
# For mortality, emigration and immigration it is a {term}`random walk <Random walk>` with drift, so
# $\varphi = 1$. For fertility and net migration it returns towards a long-run level, with
# $\varphi \sim N(0.5, 0.2^2)$ between 0 and 1. We chose the random walk for the two flows after the
# other form had scored worse on Finland's migrants of 2011–2016. BMM's coverage of those years therefore
# has some hindsight in it.
#
# The four priors below are ours. There are $n$ age groups, and each variance has a factor $f$, which
# is 1 by default and 0.1 or 10 in the other settings.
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
# ## Changing one prior
#
# The thesis varies the priors for emigration and immigration. If the data at hand lack those, we use
# mortality. Here is BMM with a tight, the default and a loose prior on the shocks of its index.

# %%
import fmm
from fmm_book.papers.thesis.windows import has_gross_flows, thesis_series

place, level = fmm.load(country, data), 1 - alpha
gross = has_gross_flows(place, fit_from, fit_until)
component = "emigration" if gross else "mortality"
observed, last_fitted, last_forecast = thesis_series(
    place, component, fit_from, fit_until, horizon
)
train, test = fmm.split(observed, last_fitted)

models = {"FMM": fmm.FuzzyLeeCarter.thesis(component)}
for factor in (0.1, 1, 10):
    bayes = fmm.BayesianLeeCarter(priors={"k": factor}, seed=seed)
    models[f"BMM, factor {factor}"] = bayes

forecasts = {
    name: model.fit(train).forecast(to=last_forecast, seed=seed)
    for name, model in models.items()
}
fmm.score(forecasts, test, level=level)

# %% tags=["remove-input"]
subject = f"{'migration' if gross else 'mortality'} in {page.named(place)}"
tables.caption_scores(
    f"Forecasts of {component} by FMM, and by BMM under three priors for the shocks of its index.",
    component,
    "priors-one",
)
page.say(
    """Read down the last column. The more periods the data have, the less the prior can move the width,
    because the data then show how large the shocks are.""",
    sentences.years_used(train, test, last_forecast),
    replication.why_the_rerun_differs(train, of="migration")
    if finland
    else "",
)
page.sources(place, observed)

# %% [markdown]
# ## All 81 settings
#
# Fitting the model 81 times would be slow, and is not needed. A fit is a set of draws from the
# {term}`posterior <Posterior>`. Changing the prior from $p$ to $q$ multiplies the posterior by $q / p$.
# So the draws $\theta_i$ of one fit can stand in for another setting, if each gets the weight
#
# $$
# w_i \propto q(\theta_i) / p(\theta_i).
# $$ (eq-priors-weights)
#
# This is called importance sampling. It fails when a few draws take nearly all the weight. To detect
# that, we fit a Pareto distribution to the largest weights and use it to smooth them. We accept the
# weights if its shape $\hat k$ is at most 0.7, and if they are worth at least 400 equally weighted
# draws. Otherwise that setting gets a fit of its own.

# %% tags=["remove-input"]
window = {"fit_from": fit_from, "fit_until": fit_until, "horizon": horizon}
holdouts = [
    compare(place, name, **window, level=level, seed=seed)
    for name in (GROSS if gross else ["mortality"])
]
scored = [one for one in holdouts if one.test.size]
if not scored:
    raise fmm.MissingDataError(sentences.UNSCORED)
design = run_design(scored)
page.say(
    prior_tables.fits_needed(design),
    "The table has the narrowest and the widest interval that any setting gives.",
)
prior_tables.show_extremes(design, subject, level, "priors-summary")
page.say(
    """The figure shows which prior causes the differences. Each panel is one prior, and each faint point
    is one of the 81 settings. The lines join the mean widths at that prior's three factors, so a flat
    line means that the prior does not matter."""
)
page.figure(
    figures.prior_widths(design),
    "The mean width of BMM's interval under each setting, against the factor on each prior.",
    alt="Four panels, one for each prior, with the relative widths of 81 settings at three factors.",
    name="priors-widths",
)

# %% tags=["remove-input"]
page.say(
    "## The answer",
    f"**The replication.** {replicated}" if finland else "",
    f"{'**The rerun.** ' * finland}{prior_tables.answer(design, subject)}",
    """Whatever the priors, the two methods differ in ways that affect the width. BMM allows for the
    uncertain future path of the index, and gives all ages the same noise. FMM does neither. The narrower
    band is the better one only if it covers the outcomes.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** At which ages is BMM's interval wider than FMM's cut? Score both for each age group, and divide
# the widths.

# %% tags=["solution"]
both = {name: forecasts[name] for name in ("FMM", "BMM, factor 1")}
widths = fmm.score(both, test, level=level, by="age").width.unstack()
ratio = widths["BMM, factor 1"] / widths["FMM"]
ratio.round(1).to_frame("BMM's width over FMM's")

# %% [markdown] tags=["solution"]
# BMM has one size of noise for all ages, and FMM a spread for each. So the ratio is largest at the ages
# that the model fits most closely.

# %% [markdown]
# **2.** The other way to narrow BMM's interval is to ask for less than 95 %. At which level is it
# about as narrow as FMM's cut, and how much does it then cover?

# %% tags=["solution"]
import pandas as pd

table = {
    f"BMM at {share:.0%}": fmm.score(both["BMM, factor 1"], test, level=share)
    for share in (0.2, 0.35, 0.5, 0.65, 0.8)
}
table["FMM"] = fmm.score(both["FMM"], test, level=level)
pd.concat(table).droplevel("method")[["coverage", "width"]].round(4)

# %% [markdown] tags=["solution"]
# Find the row of BMM whose width is nearest to FMM's, and compare the two coverages. Either may be the
# higher. FMM's real weakness is that nothing tells its user beforehand how much the cut will cover.

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (bayesian-migration)=
# # Bayesian models of migration
#
# *What can a country's migration forecast borrow from other countries, and what can be learnt from
# two reports of one flow that differ?*
#
# Series of migration are short, and the countries at the two ends of a flow count it differently.
# Section 2.3.3 of {cite:t}`demirel2019` reviews three Bayesian models, and we know their papers
# through it. Unlinked numbers such as (2.69) are those of the thesis's equations.
#
# Two of the models are here. The third, the Bayesian Lee–Carter model (2.75–2.78), is the rival of
# the thesis's own method, and is set out with {ref}`its priors <priors>`. This chapter is the same
# whichever country you chose.

# %% tags=["parameters"]
alpha = 0.05
seed = 2019

# %%
import pandas as pd

import fmm
from fmm.models.bayes import AzoseRaftery
from fmm_book import page
from fmm_book.papers.thesis.literature import bayesian_figures as plots
from fmm_book.papers.thesis.literature import bayesian_migration as study
from fmm_book.papers.thesis.literature.reported_flows import fit_reported_flows

level = 1 - alpha
rates = study.net_migration_rates()
page.note(
    f"- Net migration in {rates.sizes['country']} countries, by decade from {int(rates.year[0])}: the "
    "{term}`cohort residual` of the embedded UN series. It holds their errors too, and the error of "
    "interpolating death rates between every tenth year.\n"
    "- The flows between countries are **simulated**, because no such table is at hand.",
    "Data",
    "seealso",
)

# %% [markdown]
# ## Every country borrows from the rest
#
# {cite:t}`azose2015` let the net migration rate $r_{ct}$ of country $c$ in period $t$, per
# thousand people, return towards a mean $\mu_c$ of its own. A share $\phi_c$ of the last departure
# persists, and a random shock of size $\sigma_c$ is added (2.69):
#
# $$
# \begin{gathered}
# r_{ct} - \mu_c = \phi_c\,(r_{c,t-1} - \mu_c) + \varepsilon_{ct}, \\
# \varepsilon_{ct} \sim N(0, \sigma_c^2).
# \end{gathered}
# $$ (eq-bayesian-migration-ar)
#
# This is a first-order autoregression, AR(1). A handful of periods cannot fix its three parameters.
# So the model is *hierarchical*: the countries draw their parameters from common distributions
# (2.70), which are estimated too (2.71). A country whose own past says little is then drawn towards
# the world.
#
# $$
# \begin{gathered}
# \phi_c \sim U(0, 1), \quad \mu_c \sim N(\lambda, \tau^2), \\
# \sigma_c^2 \sim IG(a, b), \quad a \sim U(1, 10), \\
# b \sim U\bigl(0, 100\,(a - 1)\bigr), \\
# \lambda \sim U(-100, 100), \quad \tau \sim U(0, 100).
# \end{gathered}
# $$ (eq-bayesian-migration-levels)
#
# Here $U$ is the uniform distribution, $N$ the normal and $IG$ the inverse gamma.
# The thesis prints $a \sim U(0, 10)$, but below 1 that leaves $b$ no range. We keep the last decade
# out of the fit, to test on. We forecast total rates only, and do not split them by age or make the
# world's flows sum to zero.

# %%
fit = AzoseRaftery(seed=seed).fit(rates.isel(year=slice(-1)))
forecast = fit.forecast(to=2039, seed=seed)
page.table(
    study.world_parameters(fit.posterior, level),
    f"The world's parameters, for rates per thousand: the posterior median and {100 * level:g} % interval.",
    name="bayesian-migration-world",
)

# %%
shown = {
    "FIN": "Finland",
    "KEN": "Kenya",
    "JPN": "Japan",
    "MEX": "Mexico",
    "ESP": "Spain",
    "QAT": "Qatar",
}
page.figure(
    plots.rates(rates, forecast, shown, level),
    "Net migration rates by decade, taken as residuals, with the median forecast and its "
    f"{100 * level:g} % interval. Each panel has its own scale.",
    alt="Six countries' net migration rates, each with a forecast band as wide as its past is erratic.",
    name="bayesian-migration-rates",
)

# %%
errors = study.against_simple_rules(forecast, rates)
coverage = fmm.score(forecast, rates, level=level).coverage.item()
page.table(
    errors,
    "The model and three simple rules: their errors over all countries in the decade left out, per "
    "thousand a year.",
    name="bayesian-migration-errors",
)

# %% [markdown]
# ## One flow, two reports
#
# The sending and the receiving country both count a flow, and they seldom agree.
# {cite:t}`wisniowski2016` ask only how the flow from origin $o$ to destination $d$ divides among the
# groups $g$ of age and sex. They take the counts $z$ of each reporter $k$ as multinomial, with the
# shares $\rho$ (2.72). That is the same as Poisson counts whose means $v$ are then scaled to sum to
# one (2.73 and 2.74):
#
# $$
# \begin{gathered}
# z^k_{odg} \sim \operatorname{Poisson}(v^k_{odg}), \\
# \rho^k_{odg} = v^k_{odg} \Big/ \sum_h v^k_{odh}.
# \end{gathered}
# $$ (eq-bayesian-migration-poisson)
#
# The thesis gives no equation for $v$, and says only that it has lognormal noise and a logit model.
# So the next one is ours. It has a free level $\ell$ for each report, which absorbs undercounting.
# To it we add a common pattern $m$, a departure $u$ for each origin and $w$ for each destination,
# and noise whose size $\sigma$ depends on the reporter:
#
# $$ \ln v^k_{odg} \sim N\bigl(\ell^k_{od} + m_g + u_{og} + w_{dg},\ \sigma_k^2\bigr). $$ (eq-bayesian-migration-pattern)
#
# We **simulate** the flows among four countries, A to D, from {eq}`eq-bayesian-migration-pattern`,
# so the truth is known. The sending country misses two migrants in five and is the noisier
# reporter, and nobody reports the flow from A to B.

# %%
truth = study.simulate_reports(seed=seed)
found = fit_reported_flows(truth.reports, seed=seed)
page.figure(
    plots.shares(found, truth, [("C", "D"), ("A", "B")], "female", level),
    "Simulated flows: the women of each age as a share of the flow, with the estimate's "
    f"{100 * level:g} % interval. The flow on the right has no report.",
    alt="Two age profiles with the truth, the estimate's band and, on the left, two noisy reports.",
    name="bayesian-migration-shares",
)

# %%
recovered = study.recovery(found, truth, level)
page.table(
    recovered,
    "Simulated flows: the mean absolute percentage error (MAPE) of the shares, each reporter's "
    f"noise σ, and the coverage of the true shares by the {100 * level:g} % intervals.",
    name="bayesian-migration-recovery",
    digits={"MAPE (%)": 1, "coverage (%)": 1},
)

# %% [markdown]
# ## Did the samplers converge?
#
# Each posterior is drawn by several independent chains. R-hat compares them, and is 1 when they
# agree. The bulk effective sample size (ESS) is the number of independent draws that they are worth.
# Every reported quantity must have an R-hat of at most 1.01 and an ESS of at least 400, and at most
# one of the sampler's steps in a hundred may diverge. A fit that fails gets a second, more careful
# attempt, and is refused if that fails too.

# %%
checks = {
    "Hierarchical AR(1)": fit.diagnostics.facts(),
    "Reported flows": found.diagnostics.facts(),
}
page.table(
    pd.DataFrame.from_dict(checks, orient="index").rename_axis("Fit"),
    "The worst quantity of each fit, over eight chains.",
    name="bayesian-migration-checks",
    digits=3,
)

# %% [markdown]
# ## The answer

# %%
model, rules = errors.iloc[0, 0], errors.iloc[1:, 0]
*reports, combined, unreported = recovered["MAPE (%)"]
page.say(
    "The hierarchical model {eq}`eq-bayesian-migration-ar` "
    f"{'beats' if model < rules.min() else 'does not beat'} the simple rules. It misses the last "
    f"decade's rates by {model:.1f} per thousand on average, against {rules.min():.1f} for the best of them "
    f"({rules.idxmin().lower()}). Its {100 * level:g} % intervals hold the rate of {coverage:.0f} % "
    "of the countries.",
    f"In the simulation, the better of the two reports gets the shares wrong by {min(reports):.0f} % "
    f"on average, and the model, which combines them, by {combined:.0f} %. For the flow that nobody "
    f"reported, its error is {unreported:.0f} %. The data were drawn from the model's own form, so "
    "this shows that the fit works, and not that real flows behave so.",
)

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
# *What can a country's migration forecast learn from other countries? And what can be learnt from two
# reports of one flow that disagree?*
#
# Migration data are poor. The series are short, and the countries at the two ends of a flow count it
# differently. Bayesian models suit such data, because they can combine several weak sources. They start
# from a {term}`prior <Prior>`, a probability distribution for what each parameter might be. The data
# then turn it into the {term}`posterior <Posterior>`, which says what the parameters probably are. In
# practice we get the posterior as thousands of random draws, and summarise those.
#
# Section 2.3.3 of {cite:t}`demirel2019` reviews three such models. We know the original papers through
# the thesis, and numbers without a link, such as (2.69), are those of its equations. Two of the models
# are here. The third (2.75–2.78) is {term}`BMM`, the rival of the thesis's own method, and is explained
# in {ref}`the chapter on its priors <priors>`. This chapter is the same whichever country the book is
# built for.

# %% tags=["parameters"]
alpha = 0.05
seed = 2019

# %% [markdown]
# ## Every country learns from the rest
#
# Let $r_{ct}$ be the net migration of country $c$ in period $t$, per thousand people and year.
# {cite:t}`azose2015` assume that it keeps returning towards the country's own long-run mean $\mu_c$. A
# share $\phi_c$ of the last departure from that mean persists, and a random shock with the standard
# deviation $\sigma_c$ is added (2.69):
#
# $$
# \begin{gathered}
# r_{ct} - \mu_c = \phi_c\,(r_{c,t-1} - \mu_c) + \varepsilon_{ct}, \\
# \varepsilon_{ct} \sim N(0, \sigma_c^2).
# \end{gathered}
# $$ (eq-bayesian-migration-ar)
#
# This is a first-order {term}`autoregression <Autoregression>`, AR(1). A handful of periods is too few
# to estimate its three parameters well. So the model is *hierarchical*: it assumes that all countries
# draw their parameters from the same distributions (2.70), and estimates those distributions too (2.71).
# A country whose own past says little then gets parameters that are typical of the world.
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
# Read $\sim$ as "is drawn from". $U$ is the uniform distribution, $N$ the normal, and $IG$ the inverse
# gamma, a distribution for positive numbers. The thesis prints $a \sim U(0, 10)$, but an $a$ below 1
# would leave $b$ no possible value.
#
# The book's helper `net_migration_rates` gives a rate for each country and decade. We hold out the last
# decade, to test the forecast on. We forecast only total rates: we do not split them by age, or make the
# world's flows sum to zero.

# %%
import fmm
from fmm_book.papers.thesis.literature import bayesian_migration

rates = bayesian_migration.net_migration_rates()
train, test = rates.isel(year=slice(-1)), rates.isel(year=[-1])

fit = fmm.models.AzoseRaftery(seed=seed).fit(train)
forecast = fit.forecast(to=2039, seed=seed)
scores = fmm.score(forecast, test, level=1 - alpha)

# %% tags=["remove-input"]
import pandas as pd

from fmm_book import page
from fmm_book.papers.thesis.literature import bayesian_figures as figures
from fmm_book.papers.thesis.results.tables import span

level = 1 - alpha
world = bayesian_migration.world_parameters(fit.posterior, level)
page.say(
    f"""The model is fitted to {rates.sizes["country"]} countries in {span(train)}. The rates are not
    counts of migrants. They are the {{term}}`cohort residual <Cohort residual>` of the UN's population
    estimates, so they include the errors of those estimates, and of interpolating death rates between
    every tenth year.""",
    f"""{{numref}}`tab-bayesian-migration-world` shows what the model learnt about the world. The countries'
    long-run means lie around {page.rounded(round(world.Median.iloc[0], 1))} per thousand, with a standard
    deviation of {world.Median.iloc[1]:.1f}.""",
)
page.table(
    world,
    f"The parameters that all countries share: the posterior median and {100 * level:g} % interval.",
    name="bayesian-migration-world",
)
page.say(
    """In {numref}`fig-bayesian-migration-rates`, each forecast moves from the last fitted decade towards
    the country's long-run mean. The first point to the right of the vertical line is the held-out decade.
    Compare the vertical scales: a country with an erratic past gets a far wider band."""
)
shown = {"FIN": "Finland", "KEN": "Kenya", "JPN": "Japan"}
shown |= {"MEX": "Mexico", "ESP": "Spain", "QAT": "Qatar"}
page.figure(
    figures.rates(rates, forecast, shown, level),
    f"Net migration rates by decade, with the median forecast and its {100 * level:g} % interval.",
    alt="Six countries' net migration rates, each with a forecast band as wide as its past is erratic.",
    name="bayesian-migration-rates",
)
errors = bayesian_migration.against_simple_rules(forecast, rates)
page.say(
    """Is the model worth the trouble? We compare it with three rules that need no model at all. The mean
    error is swayed by a few countries with huge flows, so the table also gives the median."""
)
page.table(
    errors,
    f"Errors over all countries in {span(test)}, in net migrants per thousand people and year.",
    name="bayesian-migration-errors",
)

# %% [markdown]
# ## One flow, two reports
#
# The sending and the receiving country both count a flow, and they seldom agree on its size.
# {cite:t}`wisniowski2016` leave the size aside. They ask only how the flow from origin $o$ to destination
# $d$ divides among the groups $g$ of age and sex.
#
# They assume that each migrant counted by reporter $k$ falls into group $g$ with a probability $\rho$, so
# that the counts $z$ are *multinomial* (2.72). It is equivalent, and easier, to treat the counts as
# Poisson with means $v$, and then scale those means to sum to one (2.73 and 2.74):
#
# $$
# \begin{gathered}
# z^k_{odg} \sim \operatorname{Poisson}(v^k_{odg}), \\
# \rho^k_{odg} = v^k_{odg} \Big/ \sum_h v^k_{odh}.
# \end{gathered}
# $$ (eq-bayesian-migration-poisson)
#
# The thesis describes the model for $v$ only in words, so the next equation is ours. Each report has its
# own level $\ell$, which absorbs any undercounting. To that we add a pattern $m$ of age and sex that all
# flows share, an adjustment $u$ for the origin and one $w$ for the destination. Last comes random noise,
# whose size $\sigma_k$ depends on who reports:
#
# $$ \ln v^k_{odg} \sim N\bigl(\ell^k_{od} + m_g + u_{og} + w_{dg},\ \sigma_k^2\bigr). $$ (eq-bayesian-migration-pattern)
#
# We have no real table of this kind. So we **simulate** flows among four countries, A to D, from
# {eq}`eq-bayesian-migration-pattern`, which also means that we know the truth. The sending country misses
# two migrants in five and is the noisier reporter. Nobody reports the flow from A to B. This model makes
# no forecasts, so it is part of the book's code and not of the library.

# %%
from fmm_book.papers.thesis.literature.reported_flows import fit_reported_flows

truth = bayesian_migration.simulate_reports(seed=seed)
found = fit_reported_flows(truth.reports, seed=seed)

# %% tags=["remove-input"]
page.say(
    """On the left of {numref}`fig-bayesian-migration-shares`, the two reports scatter around the dashed
    truth, and the estimate combines them. On the right there are no reports. The model still has an
    estimate, because it has seen A's other emigrants and B's other immigrants."""
)
page.figure(
    figures.shares(found, truth, [("C", "D"), ("A", "B")], "female", level),
    "Simulated flows: the women of each age as a share of the flow, with the estimate's "
    f"{100 * level:g} % interval.",
    alt="Two age profiles with the truth, the estimate's band and, on the left, two noisy reports.",
    name="bayesian-migration-shares",
)
recovered = bayesian_migration.recovery(found, truth, level)
page.say(
    """{numref}`tab-bayesian-migration-recovery` sums up all the flows. It gives the mean absolute percentage
    error ({term}`MAPE`) of the shares, and the {term}`coverage <Coverage>` of the model's intervals. It also
    shows that the model works out which reporter is noisier, without being told."""
)
page.table(
    recovered,
    f"Simulated flows: the errors of the shares, each reporter's noise σ, and the coverage of the "
    f"{100 * level:g} % intervals.",
    name="bayesian-migration-recovery",
    digits={"MAPE (%)": 1, "coverage (%)": 1},
)

# %% [markdown]
# ## Can the draws be trusted?
#
# The draws come from a *Gibbs sampler*, which updates the parameters in turn, each given the others. A run
# of such draws is a *chain*. Each draw depends on the one before, so a short chain may see only part of
# the posterior.
#
# The library therefore runs several chains and checks two things. *R-hat* compares the chains, and is 1
# when they agree. The *effective sample size* (ESS) is the number of independent draws that they are
# worth. Every reported quantity must have an R-hat of at most 1.01 and an ESS of at least 400. If not, the
# chains are run for longer, and a fit that still fails raises an error.

# %% tags=["remove-input"]
checks = {
    "Hierarchical AR(1)": fit.diagnostics,
    "Reported flows": found.diagnostics,
}
page.table(
    pd.DataFrame(
        [(name, one.rhat, round(one.ess)) for name, one in checks.items()],
        columns=["Fit", "Largest R-hat", "Smallest ESS"],
    ),
    "The checks of both fits, for the quantity that does worst.",
    name="bayesian-migration-checks",
    digits=3,
)

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
model, rules = errors.iloc[0, 0], errors.iloc[1:, 0]
*reports, combined, unreported = recovered["MAPE (%)"]
page.say(
    f"""The hierarchical model {"beats" if model < rules.min() else "does not beat"} the simple rules. On
    average it misses the held-out rates by {model:.1f} per thousand, against {rules.min():.1f} for the best
    rule, “{rules.idxmin()}”. Unlike the rules, it also gives intervals. Its {100 * level:g} % intervals
    contain the held-out rate for {scores.coverage.item():.0f} % of the countries.""",
    f"""In the simulation, the better of the two reports gets the shares wrong by {min(reports):.0f} % on
    average. The model, which combines the reports, is off by {combined:.0f} %, and by {unreported:.0f} % for
    the flow that nobody reported. The data were drawn from the model's own equation, so this shows that the
    fitting works. It does not show that real flows behave in this way.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** A country has $\mu = 1$ and $\phi = 0.5$, and its latest rate is 9 per thousand. What rates does
# {eq}`eq-bayesian-migration-ar` expect in the next three periods?

# %% [markdown] tags=["solution"]
# The rate is 8 above its mean, and half of that gap remains after each period. So the model expects 5, then
# 3, then 2 per thousand.

# %% [markdown]
# **2.** Which three countries have the widest intervals for the held-out decade, and which the narrowest?

# %% tags=["solution"]
lower, upper = forecast.sel(year=int(test.year[0])).interval(1 - alpha)
widths = (1000 * (upper - lower)).squeeze().to_series().sort_values().round()
print("Widest:", widths.tail(3).to_dict())
print("Narrowest:", widths.head(3).to_dict())

# %% [markdown] tags=["solution"]
# The widths are per thousand. The widest belong to small countries, where one boom or one war can move a
# large share of the population. Even a country whose rate has hardly varied gets an interval of some width,
# because the model has seen what can happen elsewhere.

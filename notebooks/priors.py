# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (priors)=
# # Sensitivity of the Bayesian rival to its priors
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
alpha = 0.05
seed = 2019

# %%
import fmm
from fmm.book import page, studies
from fmm.data.windows import default_window
from fmm.demography.surface import last_year
from fmm.evaluation import priors
from fmm.plots.priors import widths

place = fmm.load(country, data=data)
name = page.named(place)
gross = place.has("emigration") and place.has("immigration")
components = ["emigration", "immigration"] if gross else ["mortality"]
first, last = default_window(place, components[0])
first, last = fit_from or first, fit_until or last
grid = {"period": 1, "open_age": 75} if gross else {"max_age": 99}
years = (first, last + (6 if gross else 20))
series = [place.component(one, years=years, step=5, **grid) for one in components]
page.sources(place, *series)

# %%
page.say(
    f"The design runs on the {page.listing(components)} of {name}, fitted up to {last} and scored "
    f"up to {max(map(last_year, series))}.",
    ""
    if gross
    else "The thesis runs it on gross migration by age, which is not at hand here. "
    "Stored results for Finland's migration follow further down.",
)

# %% [markdown]
# ## The model and its priors
#
# BMM is a Lee–Carter model for counts, after {cite:t}`wisniowski2015`. For each sex, the events at
# age $x$ in period $t$ among $R_{xt}$ people at risk are Poisson, with a rate that has noise of its
# own (the thesis's equations 2.75 to 2.78). For counts of migrants, $R_{xt} = 1$.
#
# $$
# \begin{aligned}
# y_{xt} &\sim \operatorname{Poisson}(\gamma_{xt} R_{xt}), \\
# \ln \gamma_{xt} &\sim N(a_x + b_x k_t,\ \sigma^2).
# \end{aligned}
# $$ (eq-priors-model)
#
# The index is a random walk with drift, $\phi = 1$, for mortality and for gross migration. For
# fertility and net migration it is AR(1), with $\phi \sim N(0.5, 0.2^2)$ between 0 and 1. The shocks
# of the two sexes are correlated.
#
# $$
# k_t = c + \phi\, k_{t-1} + \xi_t, \qquad \xi_t \sim N(0, \sigma_k^2).
# $$ (eq-priors-index)
#
# We chose the walk with drift for gross migration after an AR(1) index had scored worse on the same
# Finnish years that are scored below. BMM's coverage of those years therefore has some hindsight in
# it.
#
# The thesis prints neither its priors for {eq}`eq-priors-model` nor its three levels, so these are
# ours. With $N$ age groups, and a factor $f$ of 0.1, 1 or 10 on each variance,
#
# $$
# \begin{aligned}
# a_x &\sim N(0,\ 100 f_a), \\
# b_x &\sim N(\pm 1/N,\ f_b / N^2), \\
# \ln(\sigma_k / N) &\sim N\bigl(\ln (0.1 \sqrt{f_k}),\ 1\bigr), \\
# c / N &\sim N(0,\ f_c).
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
design = priors.run_design(series, last, level=1 - alpha, seed=seed)
settings = design.drop_duplicates(["component", *priors.PARAMETERS])
page.say(
    f"Of the {len(settings)} forecasts, {settings.refitted.sum()} needed a fit. Among the rest, the "
    f"largest $\\hat k$ is {settings.pareto_k[~settings.refitted].max():.2f}."
)

# %%
HEADINGS = {"coverage": "Coverage (%)", "width": "Mean width", "wider": "Wider than FMM (%)"}
PRIORS = {"a": "level a", "b": "loading b", "k": "index k"}
summary = priors.extremes(design)
page.table(
    summary.rename(columns=HEADINGS),
    f"The narrowest and the widest of the 81 intervals at {100 * (1 - alpha):g} %, in "
    f"{'persons' if gross else 'deaths per person-year'}, for {name}. It is the counterpart of the "
    "thesis's Table 5.18.",
    name="priors-summary",
    digits={"Coverage (%)": 1, "Mean width": 0 if gross else 4, "Wider than FMM (%)": 0},
)

# %%
page.figure(
    widths(design),
    "The interval's mean width under each setting, against the factor on each prior. The lines "
    "join the means over the other three factors.",
    alt="Four panels, one for each prior, with the relative widths of 81 settings at three factors.",
    name="priors-widths",
)

# %% [markdown]
# ## Finland's migration
#
# These are the thesis's own four series, fitted to 1990–2010. They are scored on 2011–2016, as far
# as Eurostat's series with the same definition of age go.

# %%
results = studies.stored("priors")
page.origin(results)
finnish = results["design"]
stored = priors.extremes(finnish)
page.table(
    stored.rename(columns=HEADINGS),
    "The narrowest and the widest of the 81 intervals at 95 %, in persons, for Finland's migration.",
    name="priors-finland",
    digits={"Coverage (%)": 1, "Mean width": 0, "Wider than FMM (%)": 0},
)
page.table(
    priors.effects(finnish).rename(index=PRIORS, columns="Factor {:g}".format).rename_axis("Prior"),
    "The mean width at each factor of each prior, in per cent above the mean of all settings, for "
    "Finland's migration.",
    name="priors-effects",
    digits=1,
)

# %% [markdown]
# ## The answer

# %%
for what, table in (
    (f"the {page.listing(components)} of {name}", design),
    ("Finland's migration, as stored", finnish),
):
    ends = priors.extremes(table)
    reach = 100 * (
        ends.width.groupby(priors.SERIES).max() / ends.width.groupby(priors.SERIES).min() - 1
    )
    strongest = priors.effects(table).agg(lambda row: row.max() - row.min(), axis=1).idxmax()
    wider = ends.xs("narrowest", level="interval").wider > 0
    where = "every series" if wider.all() else f"{wider.sum() or 'none'} of the {wider.size} series"
    page.say(
        f"For {what}, the widest interval is {reach.min():.0f} % to {reach.max():.0f} % wider than the "
        f"narrowest, and the prior that matters most is that of the {PRIORS.get(strongest, strongest)}. "
        f"The narrowest is wider than the fuzzy interval in {where}. "
        f"BMM covers {table.coverage.min():.0f} % to {table.coverage.max():.0f} % of the "
        f"outcomes, and FMM {table.fuzzy_coverage.min():.0f} % to {table.fuzzy_coverage.max():.0f} %."
    )

# %% [markdown]
# A narrower interval is better only if it covers as much.

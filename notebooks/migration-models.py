# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (migration-models)=
# # Models of migration by age and place
#
# *At what ages do people move, and where to? How much of that can a model carry over to a year
# for which little is known?*
#
# Sections 2.3.1 and 2.3.2 of {cite:t}`demirel2019` review the models below, and we know their
# papers through it. Unlinked numbers such as (2.55) are those of the thesis's equations. A
# *schedule* $m(x)$ is one period's migration by age $x$.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
alpha = 0.05
seed = 2019

# %%
import fmm
from fmm.demography.surface import age_labels
from fmm.models.migration import (
    MODELS,
    GenerationDistribution,
    LogLinear,
    MultiplicativeComponents,
    RogersCastro,
)
from fmm_book import page
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.literature import curve_figures as curves
from fmm_book.papers.thesis.literature import simulated_migration as simulated
from fmm_book.papers.thesis.literature import tables as literature
from fmm_book.papers.thesis.literature.curves import ERROR, forecast_table
from fmm_book.papers.thesis.results.tables import span
from fmm_book.papers.thesis.windows import has_gross_flows, one_sex

place = fmm.load(country, data=data)
name, level = page.named(place), 1 - alpha
gross = has_gross_flows(place, fit_from, fit_until)
split = one_sex(
    place, "immigration" if gross else "net-migration", fit_from, fit_until
)
counts, past, latest = (
    split.observed,
    split.train,
    split.observed.dropna("year").isel(year=[-1]),
)
what = f"{counts.sex.item()} {'immigration' if gross else 'net migration'}"
year, window = span(latest), span(past)
page.sources(place, counts)
page.say(
    f"The curves by age are fitted to {what} in {name}."
    if gross
    else f"Ten unbroken years of immigration and emigration by age are not at hand for {name}, so "
    f"we take {what}, as {{ref}}`the chapter on its forecast <migration>` does. The smoothers can "
    "follow it below zero. The model schedules cannot, and are fitted to a **simulated** schedule.",
    "The flows by origin and destination, later in the chapter, are **simulated** for every country.",
)

# %% [markdown]
# ## Model schedules
#
# Small children move with their parents, young adults move most, and some people move when they
# retire or grow frail. {cite:t}`rogers1981` add up a constant $c$, a slope that falls through
# childhood, a labour peak $P_2$, a retirement peak $P_3$ and a rise in old age (2.54 and 2.55):
#
# $$ m(x) = c + a_1 e^{-\alpha_1 x} + P_2(x) + P_3(x) + a_4 e^{\alpha_4 x} $$ (eq-migration-models-schedule)
#
# The thesis prints a minus sign before $\alpha_4$, which would make a second childhood slope. Each
# peak has a size $a$ and lies near the age $\mu$. It rises at the rate $\lambda$ and falls at the
# rate $\alpha$:
#
# $$ P_i(x) = a_i \exp\left\{-\alpha_i (x-\mu_i) - e^{-\lambda_i (x-\mu_i)}\right\} $$ (eq-migration-models-peak)
#
# We name each variant by its number of parameters. The constant, the childhood slope and the labour
# peak have 7. The rise in old age makes 9, the retirement peak makes 11, and both make 13.
# {cite:t}`wilson2010` adds a narrow peak $P_5$ for students (2.56), which makes 17 (the thesis counts
# eighteen). The model that bears his name here also replaces $P_3$ by a symmetric bell,
# $a_3\exp\{-((x-\mu_3)/\sigma_3)^2\}$, which leaves 16.

# %%
page.figure(
    curves.standard_schedule(simulated.SCHEDULE),
    "The standard schedule with 11 parameters, at values that we made up, and its terms.",
    alt="Migration over age: falling in childhood, a high peak in the twenties and a small one at 63.",
    name="migration-models-standard",
)

# %% [markdown]
# These curves are known to be sensitive to their starting values. fmm reads them off the
# schedule, and keeps each peak within its stage of life. To see whether it finds the truth, we
# simulate Poisson moves among 200,000 people at each age, from the schedule above.

# %%
invented = simulated.simulate_schedule(seed)
estimates = (
    RogersCastro(retirement="skewed").fit(invented).parameters.isel(year=0)
)
recovered = simulated.recovery(
    simulated.SCHEDULE, simulated.flatten(estimates)
)
symbols = {
    "alpha": "α",
    "lambda": "λ",
    "mu": "μ",
    "1": "₁",
    "2": "₂",
    "3": "₃",
}
page.say(
    f"Every parameter comes back within {recovered['Difference (%)'].abs().max():.1f} %."
)
page.table(
    recovered.replace({"Parameter": symbols}, regex=True),
    "The 11 parameters of a simulated schedule, and their estimates.",
    name="migration-models-recovery",
    digits={"True": 4, "Estimated": 4, "Difference (%)": 1},
    folded=True,
)

# %% [markdown]
# Next we fit all the variants to one schedule, with the two smoothers of the next section for
# comparison. The error is the sum of the absolute errors over the ages, as a share of the schedule's
# sum. A term that the data do not need shrinks to nothing, so variants can coincide, and that term's
# other parameters then mean nothing. A curve with more parameters than age groups cannot be fitted.

# %%
schedule = latest if gross else invented
label = f"{what} in {year}" if gross else "the simulated schedule"
contest = Holdout.of(schedule, models=MODELS)
page.figure(
    curves.schedules(
        schedule,
        {
            k: contest.fits[k]
            for k in ("rogers-castro", "rogers-castro-13", "wilson")
            if k in contest.fits
        },
    ),
    f"Model schedules with 7, 13 and 16 parameters, fitted to {label}.",
    alt="Migration by age with three model schedules, and their errors beneath.",
    name="migration-models-schedules",
)
literature.curve_fits(
    contest, f"Every curve fitted to {label}.", "migration-models-fits"
)

# %% [markdown]
# ## Smoothers
#
# {cite:t}`bernard2015` compare the model schedules with two methods that assume no shape. A cubic
# spline is a weighted sum of humps $B(x)$, the B-splines, each of which spans five ages $s_j$, its
# knots (2.57 and 2.58). We put a knot at every fifth birthday, or fewer where the age groups are
# wide. The spline is fitted to each group's total, so it can swing far inside a wide group at
# either end.
#
# $$ B(x) = 4 \sum_{j=1}^{5} \frac{\max(x-s_j, 0)^3}{\prod_{i\ne j} (s_i-s_j)} $$ (eq-migration-models-spline)
#
# Kernel regression is a moving mean of the observed values $m_a$, weighted by the normal density
# $\varphi$ (2.59). We choose the bandwidth $h$ that best predicts each age from the others. Its
# number of parameters in {numref}`tab-migration-models-fits` is the effective one, the sum of the
# weights that the ages give to themselves.
#
# $$ m(x) = \frac{\sum_a \varphi\big((x-a)/h\big)\, m_a}{\sum_a \varphi\big((x-a)/h\big)} $$ (eq-migration-models-kernel)

# %%
smoothers = {key: MODELS[key] for key in ("b-spline", "kernel")}
page.figure(
    curves.schedules(latest, Holdout.of(latest, models=smoothers).fits),
    f"Two smoothers of {what} in {year}.",
    alt="Migration by age with a spline and a kernel regression, and their errors beneath.",
    name="migration-models-smoothers",
)
if "basis" in counts.attrs:
    page.say(
        "These points are a {term}`cohort residual`, so they also hold whatever the population counts "
        "and the death rates disagree about. Few people move at the oldest ages, and large values "
        "there are more likely such errors than migrants."
    )

# %% [markdown]
# ## Forecasts
#
# As for {ref}`fertility <fertility-models>`, a forecast keeps the last curve, and its interval
# allows for the curve's misfit and for changes like those of the past. The coverage is the share of
# the later numbers that lie inside the interval. The width is that of the interval, as a share of
# those numbers.

# %%
rivals = (
    {"rogers-castro": MODELS["rogers-castro"]} if gross else {}
) | smoothers
fits = Holdout.of(past, models=rivals).fits
scores = forecast_table(fits, counts, level=level, seed=seed)
literature.curve_table(
    scores,
    f"Forecasts of {what} from {window} and their {100 * level:g} % intervals, scored on the years "
    "since. A forecast of no migration at all would have an error of 100 %.",
    "migration-models-forecasts",
)
page.figure(
    curves.forecasts(
        counts, dict(list(fits.items())[:2]), level=level, seed=seed
    ),
    f"The schedule of {span(counts[:, -1:])} as forecast from {window}, with {100 * level:g} % intervals.",
    alt="Two forecast schedules with their intervals, against the observed numbers.",
    name="migration-models-forecast",
)

# %% [markdown]
# ## Origins and destinations
#
# From here on the data are **simulated**: Poisson counts $n_{ij}(x)$ of moves from region $i$ to
# region $j$, for four regions and five age groups, each of 20,000 people.
#
# ### Who leaves, and where to
#
# Of the $n_{i+}$ people of region $i$, a share $S_{ij}$ goes to $j$. {cite:t}`rogers2002` split it
# into the share $S_i$ who leave and the share $S_{j|i}$ of the leavers who choose $j$ (2.60 and
# 2.61):
#
# $$ S_{ij}(x) = \frac{n_{ij}(x)}{n_{i+}(x)} = S_i(x)\,S_{j|i}(x) $$ (eq-migration-models-split)
#
# Logit models write the odds of leaving, and the odds of $j$ against a reference region $k$, as
# products of effects $v$ of the origin ($O$) and of age ($A$). They are *saturated*: with a parameter
# for every cell, they fit the table exactly (2.62 and 2.63).
#
# $$ \frac{S_i(x)}{1-S_i(x)} = v\,v_i^O\,v^A(x)\,v_i^{OA}(x) $$ (eq-migration-models-generation)
#
# $$ \frac{S_{j|i}(x)}{S_{k|i}(x)} = v_{j|i}\,v_{j|i}^A(x) $$ (eq-migration-models-distribution)
#
# We simulated one age pattern for all routes, so the leavers' choice should not vary with age.

# %%
moves = simulated.simulate_flows(seed)
logits = GenerationDistribution().fit(simulated.with_stayers(moves, 20_000))
page.figure(
    curves.generation_and_distribution(logits, origin="North"),
    "Simulated flows: who leaves each region, and where those from the North go.",
    alt="The share who leave each region by age, and the shares of three destinations by age.",
    name="migration-models-logits",
)

# %% [markdown]
# ### Pushes, pulls and ties
#
# {cite:t}`raymer2006` write a flow as a product (2.64). $T$ is the total of all flows, the push
# $O_i$ is the origin's share of it, and the pull $D_j$ the destination's. The tie $OD_{ij}$ is the
# ratio of the flow to what those three predict:
#
# $$ n_{ij} = T \cdot O_i \cdot D_j \cdot OD_{ij} $$ (eq-migration-models-components)

# %%
ties = (
    MultiplicativeComponents().fit(moves.sum("age", min_count=1)).parameters.OD
)
page.table(
    ties.to_pandas().rename_axis(index="From", columns=None).reset_index(),
    "Simulated flows: the ties OD, with a column for each destination. They exceed 1 on "
    "average, because the pushes and pulls also predict moves within a region, and there are none.",
    name="migration-models-ties",
    digits=2,
)

# %% [markdown]
# The log-linear model is the same product, with effects $\tau$ whose geometric means are 1 (2.65 and
# 2.66). With age, it has every interaction (2.67):
#
# $$
# \begin{aligned}
# n_{ij}(x) = {} & \tau\,\tau_i^O \tau_j^D \tau^A(x)\,\tau_{ij}^{OD} \\
# & \times \tau_i^{OA}(x)\,\tau_j^{DA}(x)\,\tau_{ij}^{ODA}(x)
# \end{aligned}
# $$ (eq-migration-models-log-linear)
#
# The simulation has the main effects and the ties $\tau^{OD}$. A fit with those terms should
# return them.

# %%
effects = LogLinear(terms=("OD", "A")).fit(moves).parameters
found = simulated.recovery(
    simulated.flatten(simulated.flow_effects()), simulated.flatten(effects)
)
page.figure(
    curves.recovery(found[found.Parameter != "T"]),
    "Simulated flows: the estimated effects against the true ones.",
    alt="Estimated against true effects, with the line of equality.",
    name="migration-models-effects",
)

# %% [markdown]
# ### Borrowing a pattern
#
# Often only the totals by origin, by destination and by age are known. {cite:t}`raymer2007` then
# take the interactions from an offset $n^*$, such as an earlier table (2.68):
#
# $$ n_{ij}(x) = n^*_{ij}(x)\,\tau\,\tau_i^O \tau_j^D \tau^A(x) $$ (eq-migration-models-offset)
#
# We simulate a later table with other pushes and pulls but the same ties, which is the case that
# favours an offset. The first two models below use only its totals, and the last two see all its
# cells. The deviance measures the misfit to Poisson counts, and is 0 for a perfect fit.

# %%
later = simulated.simulate_flows(seed, later=True)
models = {
    "Totals alone": LogLinear(),
    "Totals and the earlier table": LogLinear(offset=moves),
    "The true terms": LogLinear(terms=("OD", "A")),
    "Saturated": LogLinear(terms=("ODA",)),
}
flows = simulated.compare_flows(
    {key: model.fit(later) for key, model in models.items()}
)
page.table(
    flows,
    "Simulated flows: the deviance, and the share of movers put in a wrong cell.",
    name="migration-models-offset",
    digits=1,
)

# %% [markdown]
# ## The answer

# %%
peak = age_labels(schedule)[int(schedule[:, 0].argmax("age"))]
ahead, misplaced = scores[ERROR].min(), flows["Misplaced (%)"]
page.say(
    f"For {label}, the most common age to move is {peak}. {literature.closest(contest, few=7)}",
    f"Carried forward from {window}, the best of the curves misses {what} in {name} by {ahead:.0f} %"
    + (
        ", which is no better than assuming no migration."
        if ahead >= 100
        else "."
    ),
    "In the simulated flows between regions, every effect comes back within "
    f"{found['Difference (%)'].abs().max():.1f} %. Where only a table's totals are known, borrowing "
    f"the ties of an earlier one cuts the misplaced movers from {misplaced[0]:.1f} % to "
    f"{misplaced[1]:.1f} %, provided that the ties have not changed.",
)

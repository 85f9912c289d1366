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
# The number of migrants swings from year to year, but their ages and their routes are steadier.
# Demographers use that to fill gaps in the data and to forecast. The first half of this chapter
# models a {term}`schedule <Schedule>` $m(x)$, which is one period's migration by age $x$. The second
# half models the flows between regions.
#
# Sections 2.3.1 and 2.3.2 of {cite:t}`demirel2019` review these models. We know the original papers
# through the thesis, and numbers without a link, such as (2.55), are those of its equations.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
alpha = 0.05
seed = 2019

# %% [markdown]
# ## The data
#
# We take women's immigration by age if ten unbroken years of immigration and emigration, the
# {term}`gross flows <Gross flows>`, are available. Otherwise we take their difference, net migration.
# Two of the book's helpers make that choice and pick the years to fit.

# %%
import fmm
from fmm import models
from fmm_book.papers.thesis.literature.curves import fitting_years
from fmm_book.papers.thesis.windows import has_gross_flows

place = fmm.load(country, data=data)
gross = has_gross_flows(place, fit_from, fit_until)
component = "immigration" if gross else "net-migration"
counts = place.component(component, years=(fit_from, None)).isel(sex=0)
latest = counts.dropna("year").isel(year=[-1])

first, last = fitting_years(place, counts, fit_from, fit_until)
train, test = fmm.split(counts.sel(year=slice(first, None)), last)

# %% tags=["remove-input"]
from fmm_book import page
from fmm_book.papers.thesis.literature import curve_figures as figures
from fmm_book.papers.thesis.literature import curves, tables
from fmm_book.papers.thesis.results.tables import span

where, level = page.named(place), 1 - alpha
what = f"{counts.sex.item()} {component.replace('-', ' ')}"
year, window = span(latest), span(train)
page.sources(place, counts)
page.say(
    f"For {where} we have {what}, and the latest schedule is that of {year}."
    if gross
    else f"""For {where} the gross flows are lacking, so we take {what}.
    It can be negative, which the curves of the next section
    cannot be. So we fit those to a **simulated** schedule, and return to the country's own data in the
    section on smoothers.""",
)

# %% [markdown]
# ## Model schedules
#
# Small children move with their parents, young adults move most, and some people move when they
# retire or grow frail. The *model schedule* of {cite:t}`rogers1981` has a term for each stage of life.
# It adds up a constant $c$, a slope that falls through childhood, a labour peak $P_2$, a retirement
# peak $P_3$ and a rise in old age (2.54 and 2.55):
#
# $$ m(x) = c + a_1 e^{-\alpha_1 x} + P_2(x) + P_3(x) + a_4 e^{\alpha_4 x} $$ (eq-migration-models-schedule)
#
# (The thesis prints a minus sign before $\alpha_4$, which would make that term fall with age.) Each
# peak has a size $a$ and lies near the age $\mu$. It rises at the rate $\lambda$ and falls at the
# rate $\alpha$:
#
# $$ P_i(x) = a_i \exp\left\{-\alpha_i (x-\mu_i) - e^{-\lambda_i (x-\mu_i)}\right\} $$ (eq-migration-models-peak)
#
# The dashed lines in {numref}`fig-migration-models-standard` are the terms, and the solid line is their
# sum. Note how the labour peak rises steeply as people leave home, and then falls slowly.

# %% tags=["remove-input"]
from fmm_book.papers.thesis.literature import simulated_migration

page.figure(
    figures.standard_schedule(simulated_migration.SCHEDULE),
    "A model schedule with a retirement peak, and its terms. We made up its 11 parameters.",
    alt="Migration over age: falling in childhood, a high peak in the twenties and a small one at 63.",
    name="migration-models-standard",
)

# %% [markdown]
# Such a curve is hard to fit, because the search for its parameters can end at a poor solution if it
# starts in the wrong place. The library reads starting values off the schedule, and keeps each peak
# within its stage of life. To check that this works, we simulate random moves among 200,000 people of
# each age from the schedule above, and see whether the fit finds the parameters that we put in.

# %%
from fmm_book.papers.thesis.literature import simulated_migration

simulated = simulated_migration.simulate_schedule(seed)
with_retirement = fmm.RogersCastro(retirement="skewed").fit(simulated)

# %% tags=["remove-input"]
recovered = simulated_migration.recovery(
    simulated_migration.SCHEDULE,
    simulated_migration.flatten(with_retirement.parameters.isel(year=0)),
)
page.say(
    f"Every estimate lies within {recovered['Difference (%)'].abs().max():.1f} % of the true value."
)
page.table(
    simulated_migration.with_symbols(recovered),
    "The 11 parameters of the simulated schedule, and their estimates.",
    name="migration-models-recovery",
    digits={"True": 4, "Estimated": 4, "Difference (%)": 1},
    folded=True,
)

# %% [markdown]
# The variants of the model are named by their number of parameters.
#
# | Parameters | Terms |
# |--:|:--|
# | 7 | The constant, the childhood slope and the labour peak |
# | 9 | Those three, and the rise in old age |
# | 11 | Those three, and the retirement peak |
# | 13 | All five terms |
# | 17 | All five, and the narrow peak for students that {cite:t}`wilson2010` adds (2.56). The thesis counts 18. |
# | 16 | “Wilson”: the same, with a symmetric retirement peak $a_3\exp\{-((x-\mu_3)/\sigma_3)^2\}$ |
#
# We fit them all to one schedule. For comparison we add the two smoothers of the next section.

# %%
schedule = latest if gross else simulated
names = ["rogers-castro", "rogers-castro-9", "rogers-castro-11"]
names += ["rogers-castro-13", "rogers-castro-student", "wilson"]

fits, failures = {}, {}
for name in [*names, "b-spline", "kernel"]:
    try:
        fits[name] = fmm.model_for(name, "immigration").fit(schedule)
    except fmm.FmmError as error:  # such as more parameters than ages
        failures[name] = error

# %% tags=["remove-input"]
label = f"{what} in {year}" if gross else "the simulated schedule"
page.say(
    """The lower panel of {numref}`fig-migration-models-schedules` shows the errors of three variants.
    A run of errors on one side of zero marks a stage of life for which the curve has no term."""
)
page.figure(
    figures.schedules(
        schedule, fits, "rogers-castro", "rogers-castro-13", "wilson"
    ),
    f"Model schedules with 7, 13 and 16 parameters, fitted to {label}.",
    alt="Migration by age with three model schedules, and their errors beneath.",
    name="migration-models-schedules",
)
page.say(
    """In {numref}`tab-migration-models-fits`, the error is the sum of the absolute errors over the ages,
    as a share of the schedule's sum. Two variants can have the same error, because a term that the
    data do not need shrinks to nothing. That term's other parameters then have no meaning."""
)
tables.curve_fits(
    fits, failures, f"Every curve fitted to {label}.", "migration-models-fits"
)

# %% [markdown]
# ## Smoothers
#
# {cite:t}`bernard2015` compare the model schedules with two *smoothers*, which assume no particular
# shape. The first is a cubic {term}`spline <Spline>`. It is a weighted sum of humps $B(x)$, called
# B-splines, each of which spans five ages $s_j$, its *knots* (2.57 and 2.58). We put a knot at every
# fifth birthday, or fewer where the age groups are wide.
#
# $$ B(x) = 4 \sum_{j=1}^{5} \frac{\max(x-s_j, 0)^3}{\prod_{i\ne j} (s_i-s_j)} $$ (eq-migration-models-spline)
#
# The second is *kernel regression*, a moving average of the observed values $m_a$. The normal density
# $\varphi$ gives nearby ages the most weight (2.59), and the *bandwidth* $h$ sets how near they must
# be. We choose the $h$ that best predicts each age from the others.
#
# $$ m(x) = \frac{\sum_a \varphi\big((x-a)/h\big)\, m_a}{\sum_a \varphi\big((x-a)/h\big)} $$ (eq-migration-models-kernel)
#
# A moving average has no parameters in the usual sense. {numref}`tab-migration-models-fits` gives its
# *effective* number, the sum of the weights that the ages give to their own observations.

# %%
smoothers = {"b-spline": models.BSpline(), "kernel": models.KernelRegression()}
smoothed = {name: model.fit(latest) for name, model in smoothers.items()}

# %% tags=["remove-input"]
page.say(
    """In {numref}`fig-migration-models-smoothers`, see how closely each smoother follows the peaks. The
    spline is fitted to each age group's total, so it can swing far inside a wide group at either end."""
)
page.figure(
    figures.schedules(latest, smoothed, *smoothed),
    f"Two smoothers of {what} in {where}, {year}.",
    alt="Migration by age with a spline and a kernel regression, and their errors beneath.",
    name="migration-models-smoothers",
)
if "basis" in counts.attrs:
    page.say(
        """These points are not counts of migrants. They are a
        {term}`cohort residual <Cohort residual>`: the change in the population that deaths do not
        explain. So they include any errors in the population counts and the death rates. Few people
        move at the oldest ages, and large values there are more likely to be such errors."""
    )

# %% [markdown]
# ## Forecasts
#
# As for {ref}`fertility <fertility-models>`, the forecast repeats the curve of the last training year.
# Its {term}`prediction interval <Prediction interval>` allows for the curve's misfit, and for changes
# as large as those of the past.

# %%
forecasters = dict(smoothers)
if gross:
    forecasters["rogers-castro"] = fmm.RogersCastro()
forecasts = {
    name: model.fit(train).forecast(int(test.year[-1]), seed=seed)
    for name, model in forecasters.items()
}

# %% tags=["remove-input"]
scores = curves.forecast_table(forecasts, test, level=level)
page.say(
    """In {numref}`tab-migration-models-forecasts`, a forecast of no migration at all would have an error
    of 100 %. The {term}`coverage <Coverage>` is the share of the later values that lie inside the
    interval. The width is the interval's mean width, as a share of their mean size."""
)
tables.curve_table(
    scores,
    f"Forecasts of {what} from {window} and their {100 * level:g} % intervals, scored on {span(test)}.",
    "migration-models-forecasts",
)
page.say(
    """{numref}`fig-migration-models-forecast` shows the last forecast period. Compare the differences
    between the two curves with the width of their bands, and with their distance from the points."""
)
page.figure(
    figures.forecasts(dict(list(forecasts.items())[-2:]), train, test, level),
    f"The schedule of {span(test[:, -1:])} as forecast from {window}, with {100 * level:g} % intervals.",
    alt="Two forecast schedules with their intervals, against the observed numbers.",
    name="migration-models-forecast",
)

# %% [markdown]
# ## Origins and destinations
#
# From here on the data are **simulated**, whatever the country. We invent four regions with five age
# groups of 20,000 people each, and draw the number $n_{ij}(x)$ who move from region $i$ to region $j$
# as a Poisson count. Since we know how the table was made, we can check what each model finds.
#
# ### Who leaves, and where to
#
# Of the $n_{i+}$ people in region $i$, a share $S_{ij}$ moves to $j$. {cite:t}`rogers2002` split that
# into two decisions. A share $S_i$ leaves, which they call *generation*. Of the leavers, a share
# $S_{j|i}$ chooses $j$, which they call *distribution* (2.60 and 2.61):
#
# $$ S_{ij}(x) = \frac{n_{ij}(x)}{n_{i+}(x)} = S_i(x)\,S_{j|i}(x) $$ (eq-migration-models-split)
#
# They then write the odds of leaving, and the odds of choosing $j$ over a reference region $k$, as
# products of effects $v$ of the origin ($O$) and of age ($A$) (2.62 and 2.63). These models are
# *saturated*: they have a parameter for every cell, so they fit the table exactly.
#
# $$ \frac{S_i(x)}{1-S_i(x)} = v\,v_i^O\,v^A(x)\,v_i^{OA}(x) $$ (eq-migration-models-generation)
#
# $$ \frac{S_{j|i}(x)}{S_{k|i}(x)} = v_{j|i}\,v_{j|i}^A(x) $$ (eq-migration-models-distribution)
#
# We simulated the same age pattern for all routes. So in {numref}`fig-migration-models-logits` the
# share who leave should vary with age, while the lines for their destinations should be nearly level.

# %%
moves = simulated_migration.simulate_flows(seed)
everyone = simulated_migration.with_stayers(moves, persons=20_000)
decisions = models.GenerationDistribution().fit(everyone)

# %% tags=["remove-input"]
page.figure(
    figures.generation_and_distribution(decisions, origin="North"),
    "Simulated flows: who leaves each region, and where those from the North go.",
    alt="The share who leave each region by age, and the shares of three destinations by age.",
    name="migration-models-logits",
)

# %% [markdown]
# ### Push, pull and interaction
#
# {cite:t}`raymer2006` write each flow as a product of four numbers (2.64). $T$ is the total of all
# flows. The *push* $O_i$ is the share of all movers who leave region $i$, and the *pull* $D_j$ the share
# who arrive in $j$. The *interaction* $OD_{ij}$ is the ratio of the actual flow to what those three
# predict, so a high value marks two regions that are closely linked:
#
# $$ n_{ij} = T \cdot O_i \cdot D_j \cdot OD_{ij} $$ (eq-migration-models-components)

# %%
all_ages = moves.sum("age", min_count=1)
components = models.MultiplicativeComponents().fit(all_ages)
components.parameters.OD.to_pandas()

# %% tags=["remove-input"]
page.caption(
    "Simulated flows: the interactions OD, with a column for each destination. They exceed 1 on "
    "average, because push and pull also predict moves within a region, which are not counted.",
    name="migration-models-ties",
)

# %% [markdown]
# The *log-linear model* is the same product, with its effects $\tau$ scaled to a geometric mean of 1
# (2.65 and 2.66). With age as a third dimension, the saturated model is (2.67):
#
# $$
# \begin{aligned}
# n_{ij}(x) = {} & \tau\,\tau_i^O \tau_j^D \tau^A(x)\,\tau_{ij}^{OD} \\
# & \times \tau_i^{OA}(x)\,\tau_j^{DA}(x)\,\tau_{ij}^{ODA}(x)
# \end{aligned}
# $$ (eq-migration-models-log-linear)
#
# Leaving out terms gives simpler models. Our simulation used only the first line, so we fit that. If
# the fit finds the true effects, the points of {numref}`fig-migration-models-effects` lie on the diagonal.

# %%
log_linear = models.LogLinear(terms=("OD", "A")).fit(moves)

# %% tags=["remove-input"]
found = simulated_migration.recovery(
    simulated_migration.flatten(simulated_migration.flow_effects()),
    simulated_migration.flatten(log_linear.parameters),
)
page.figure(
    figures.recovery(found[found.Parameter != "T"]),
    "Simulated flows: the estimated effects against the true ones.",
    alt="Estimated against true effects, with the line of equality.",
    name="migration-models-effects",
)

# %% [markdown]
# ### Borrowing a pattern
#
# Often only the totals by origin, by destination and by age are known. {cite:t}`raymer2007` then
# borrow the interactions from another table $n^*$, such as the last census. It is called the *offset*
# (2.68):
#
# $$ n_{ij}(x) = n^*_{ij}(x)\,\tau\,\tau_i^O \tau_j^D \tau^A(x) $$ (eq-migration-models-offset)
#
# We simulate a later table in which push and pull have changed but the interactions have not. That is
# the best case for an offset. The first two models below use only the later table's totals, and the
# last two see all its cells.

# %%
later = simulated_migration.simulate_flows(seed, later=True)
flow_fits = {
    "Totals alone": models.LogLinear().fit(later),
    "Totals and the earlier table": models.LogLinear(offset=moves).fit(later),
    "The true terms": models.LogLinear(terms=("OD", "A")).fit(later),
    "Saturated": models.LogLinear(terms=("ODA",)).fit(later),
}

# %% tags=["remove-input"]
flows = simulated_migration.compare_flows(flow_fits)
page.table(
    flows,
    "Simulated flows: two measures of misfit, both 0 for a perfect fit. The deviance is the usual one "
    "for Poisson counts. “Misplaced” is the share of movers whom the model puts in a wrong cell.",
    name="migration-models-offset",
    digits=1,
)

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
peak = tables.ages(schedule, int(schedule[:, 0].idxmax("age")))
error, misplaced = scores[curves.ERROR].min(), flows["Misplaced (%)"]
useless = ", which is no better than assuming no migration" * int(error >= 100)
page.say(
    f"For {label}, the most common age to move is {peak}. {tables.closest(fits, few=7)}",
    f"""Describing a schedule is easier than forecasting it. Fitted to {window}, the best curve
    forecasts {what} in {where} with an error of {error:.0f} %{useless}.""",
    f"""In the simulated flows between regions, the log-linear model finds every effect to within
    {found["Difference (%)"].abs().max():.1f} %. Where only a table's totals are known, borrowing the
    interactions of an earlier table cuts the share of misplaced movers from {misplaced[0]:.1f} % to
    {misplaced[1]:.1f} %, provided that the interactions have not changed.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** The labour peak {eq}`eq-migration-models-peak` does not have its top exactly at $\mu_2$. Set its
# derivative to zero to find the age at which it does, and compute that age for the simulated schedule.

# %% [markdown] tags=["solution"]
# The exponent has the derivative $-\alpha_2 + \lambda_2 e^{-\lambda_2 (x - \mu_2)}$, which is zero at
# $x = \mu_2 + \ln(\lambda_2 / \alpha_2) / \lambda_2$.

# %% tags=["solution"]
from math import log

mu, rise, fall = (
    with_retirement.parameters[name].item()
    for name in ("mu2", "lambda2", "alpha2")
)
print(f"μ is {mu:.1f}, and the top is at {mu + log(rise / fall) / rise:.1f}")

# %% [markdown]
# **2.** What if the borrowed pattern is out of date? Suppose that the earlier table had five times as
# many moves from North to South. Is it still a useful offset?

# %% tags=["solution"]
outdated = moves.copy()
outdated.loc[{"origin": "North", "destination": "South"}] *= 5
flow_fits["Outdated offset"] = models.LogLinear(offset=outdated).fit(later)
for name, fit in flow_fits.items():
    print(f"{name}: {fit.summary().value['misplaced (%)']:.1f} % misplaced")

# %% [markdown] tags=["solution"]
# It still beats the totals alone, but one wrong route of twelve loses much of the gain. The totals
# cannot reveal the mistake, because every one of these fits matches them exactly.

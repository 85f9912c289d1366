# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (scenarios)=
# # Scenarios
#
# *What would a war, an epidemic or a new law do to the forecast, if we can say only roughly how large
# its effect would be?*
#
# A model that is fitted to the past knows nothing of such an event.
# {cite:t}`demirel2019` proposes a fuzzy exogenous factor for this in section 6.3, and leaves it at
# zero. Here we give it values. The events are **invented**, and none is a prediction. Nor is the
# baseline without them: a random walk, where it is chosen, carries even an unusual last year forward
# for good. Read the differences, not the totals.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_from = None
fit_until = None
horizon = None
alpha = 0.05
seed = 2019

# %%
from functools import partial

import fmm
from fmm.projection import Scenario, Shock, forecast_population
from fmm.projection.countries import latest_population
from fmm_book import page
from fmm_book.papers.thesis.sensitivity.scenario_figures import (
    scenario_effects,
)
from fmm_book.papers.thesis.sensitivity.scenarios import (
    most_plausible,
    outcomes,
)

place = fmm.load(country, data=data)
name = page.named(place)
options = {
    "method": "thesis",
    "step": 5,
    "fit_from": fit_from,
    "fit_until": fit_until,
}
forecast = partial(forecast_population, place, seed=seed, **options)
start = int(latest_population(place, fit_until).year[0])
baseline = forecast(to=horizon or start + 30)
end = int(baseline.center.year[-1])
span = f"The baseline is the thesis's method, projected from {start} to {end}."
page.sources(
    place,
    baseline.base,
    *(part.center for part in baseline.components.values()),
    span,
)

# %% [markdown]
# ## The exogenous factor
#
# {ref}`The fuzzy method <methodology>` models the logarithm of a component as a fuzzy number
# $\tilde Y_{xt}$. A scenario adds another fuzzy number $\tilde E_{xt}$ to it, at the ages and in the
# years that the event touches. This is the thesis's equation 6.1, in which $\oplus$ is addition under
# the weakest t-norm, {eq}`eq-methodology-weakest`:
#
# $$ \tilde Y^{*}_{xt} = \tilde Y_{xt} \oplus \tilde E_{xt} $$ (eq-scenarios-factor)
#
# Adding to a logarithm is multiplying the rate, so we state $\tilde E$ as a factor: "between 0.7 and 0.9 times the
# forecast, most plausibly 0.8". Net migration has no logarithm, and a multiple of it means little,
# so a shock to migration may also be a number of persons a year.
#
# ## Three events
#
# Each begins in the year of the base population.
#
# - **A migration surge.** For five years, more people aged 20–39 arrive: each year between 0.25 %
#   and 1 % of the base population, most plausibly 0.5 %.
# - **A fertility fall.** Birth rates stay at 0.7 to 0.9 times their forecast, for good.
# - **A mortality shock.** For two years, death rates from age 65 are 1.1 to 1.6 times their
#   forecast, most plausibly 1.3.

# %%
arrivals = tuple(
    share * float(baseline.base.sum()) for share in (0.0025, 0.005, 0.01)
)
shocks = {
    "Migration surge": Shock(
        "immigration", (start, start + 4), persons=arrivals, ages=(20, 39)
    ),
    "Fertility fall": Shock("fertility", (start, end), factor=(0.7, 0.8, 0.9)),
    "Mortality shock": Shock(
        "mortality", (start, start + 1), factor=(1.1, 1.3, 1.6), ages=(65, 120)
    ),
}
scenarios = {label: Scenario((shock,)) for label, shock in shocks.items()}
results = {
    label: forecast(to=end, scenario=one) for label, one in scenarios.items()
}
page.figure(
    scenario_effects(baseline, results),
    "How far each event moves the centre of the forecast.",
    alt="The change in total population over time, and by age in the last year, for three events.",
    name="scenarios-effects",
)

# %%
table = outcomes({"Baseline": baseline, **results}, level=1 - alpha)
page.table(
    table,
    f"The population in {end}, in thousands. The interval is the fuzzy forecast's cut at "
    f"α = {alpha:g}, which is no prediction interval.",
    name="scenarios-totals",
    digits=1,
)
change = 1000 * (table["Centre"] - table.loc["Baseline", "Centre"])
extra = (results["Mortality shock"].accounts - baseline.accounts)[
    "deaths"
].iloc[0]
page.say(
    f"The surge brings {page.persons(5 * arrivals[1])} people. By {end}, with their children and less their "
    f"deaths, it has added {page.persons(change['Migration surge'])}. The fertility fall takes away "
    f"{page.persons(-change['Fertility fall'])}. The mortality shock causes {page.persons(extra)} more deaths in "
    f"the first five years, and in {end} the population is {page.persons(abs(change['Mortality shock']))} "
    "below the baseline. That gap closes with time, since those who died early would have died later."
)

# %% [markdown]
# ## How vague does the forecast become?
#
# A t-norm is the rule by which fuzzy numbers combine.
# Under the weakest t-norm a sum has the larger of its two spreads. So the doubt about an event
# disappears wherever the forecast's own spread is the wider one. Under the minimum t-norm, which is
# Zadeh's extension principle, the spreads add. We take all three events together, first at their
# most plausible sizes with no doubt at all, and then as stated under each rule.

# %%
rules = {
    "Exact sizes": Scenario(tuple(map(most_plausible, shocks.values()))),
    "Vague, weakest t-norm": Scenario(tuple(shocks.values())),
    "Vague, minimum t-norm": Scenario(tuple(shocks.values()), norm="minimum"),
}
joint = outcomes(
    {key: forecast(to=end, scenario=one) for key, one in rules.items()},
    1 - alpha,
)
page.table(
    joint.drop(columns="Aged 65+ (%)"),
    f"The population in {end} after all three events, in thousands.",
    name="scenarios-norms",
    digits=1,
)

# %% [markdown]
# The same shocks can be written in a small file and given to `fmm forecast --scenario`, with any
# method: see {ref}`scenario-files`.
#
# ## The answer

# %%
largest = change.abs().idxmax()
low, high = table.loc["Baseline", ["Lower", "Upper"]]
inside = int(table["Centre"].drop("Baseline").between(low, high).sum())
shift = change[largest] / 10 / table.loc["Baseline", "Centre"]
weakest, minimum = 100 * (joint["Width"].iloc[1:] / joint["Width"].iloc[0] - 1)
page.say(
    f"Of the three events, the {largest.lower()} moves the population of {name} most, and "
    f"leaves it {abs(shift):.1f} % {'larger' if shift > 0 else 'smaller'} in {end}. The baseline's own "
    f"cut holds the centres of {('none of them', 'one of them', 'two of them', 'all three')[inside]}.",
    f"Doubt about the events' sizes widens the cut by {weakest:z.1f} % under the weakest t-norm "
    f"of {{eq}}`eq-scenarios-factor`, and by {minimum:.1f} % under the minimum. To see all that a "
    "vague assumption could do, use the minimum.",
)

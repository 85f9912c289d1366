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
# A model that is fitted to the past knows nothing of such an event. In section 6.3,
# {cite:t}`demirel2019` proposes to add the event to the forecast as a {term}`fuzzy number
# <Fuzzy number>`, but gives no example. Here we try the idea on three events. They are **invented**,
# and none is a prediction.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the thesis's window, as far as the data allow
fit_until = None
horizon = None
alpha = 0.05
seed = 2019

# %% tags=["remove-cell"]
from fmm_book import page

# isort: split

# %% [markdown]
# ## The baseline
#
# The baseline is the population forecast without any event. We make it with the thesis's fuzzy method,
# {term}`FMM`, from the latest data. It is no prediction either: FMM often continues no trend, and can
# carry an unusual last year forward for good. {ref}`The outlook <outlook>` has our best forecast, by
# another method. In this chapter, read the differences and not the totals.

# %%
import fmm

place, level = fmm.load(country, data), 1 - alpha
options = {"fit_from": fit_from, "fit_until": fit_until, "seed": seed}


def forecast(to, scenario=None):
    return fmm.forecast_population(
        place, to=to, method="thesis", step=5, scenario=scenario, **options
    )


baseline = forecast(to=horizon or (fit_until or 2020) + 25)
start, end = int(baseline.base.year[0]), int(baseline.center.year[-1])

# %% tags=["remove-input"]
from fmm_book.papers.thesis.sensitivity.figures import scenario_effects

page.say(f"The projection runs from {start} to {end}, in steps of five years.")
page.sources(
    place,
    baseline.base,
    *(part.center for part in baseline.components.values()),
)

# %% [markdown]
# ## Three events
#
# {ref}`The fuzzy method <methodology>` models the logarithm of a rate as a fuzzy number
# $\tilde Y_{xt}$. A scenario adds another fuzzy number $\tilde E_{xt}$, the *exogenous factor*, at the
# ages $x$ and in the years $t$ that the event touches. This is the thesis's equation 6.1:
#
# $$ \tilde Y^{*}_{xt} = \tilde Y_{xt} \oplus \tilde E_{xt} $$ (eq-scenarios-factor)
#
# Adding to a logarithm multiplies the rate, so we state an event as a factor with three values: the
# least, the most plausible and the greatest. A shock to migration may also be a number of persons a
# year, because net migration can be negative or zero. Each of our events begins in the first year of the
# projection.
#
# - **A migration surge.** For five years, more people aged 20–39 arrive. Each year they number between
#   0.25 % and 1 % of the population, most plausibly 0.5 %.
# - **A fertility fall.** For good, birth rates are between 0.7 and 0.9 times their forecast, most
#   plausibly 0.8.
# - **A mortality shock.** For two years, death rates from age 65 are between 1.1 and 1.6 times their
#   forecast, most plausibly 1.3.

# %%
people = float(baseline.base.sum())
arrivals = (0.0025 * people, 0.005 * people, 0.01 * people)
shocks = {
    "Migration surge": fmm.Shock(
        "immigration", (start, start + 4), persons=arrivals, ages=(20, 39)
    ),
    "Fertility fall": fmm.Shock(
        "fertility", (start, end), factor=(0.7, 0.8, 0.9)
    ),
    "Mortality shock": fmm.Shock(
        "mortality", (start, start + 1), factor=(1.1, 1.3, 1.6), ages=(65, 120)
    ),
}
results = {
    name: forecast(to=end, scenario=fmm.Scenario([shock]))
    for name, shock in shocks.items()
}

# %% tags=["remove-input"]
page.figure(
    scenario_effects(baseline, results),
    "How far each event moves the centre of the forecast.",
    alt="The change in total population over time, and by age in the last year, for three events.",
    name="scenarios-effects",
)

# %% [markdown]
# The left panel of {numref}`fig-scenarios-effects` shows the effect on the total. The fertility fall
# builds up, because every year adds another smaller generation. The mortality shock fades, because those
# who died early would have died later anyway. The right panel shows which ages are affected at the end.
# The migrants appear twice, once as themselves and once through their children.
#
# The table gives the totals in the last year, with their {term}`α-cuts <α-cut>`.

# %%
import pandas as pd


def last_totals(forecasts):
    rows = {
        name: one.total.to_frame(level).iloc[-1]
        for name, one in forecasts.items()
    }
    table = pd.DataFrame(rows).T.rename_axis("scenario")
    return table.assign(width=table.upper - table.lower)


totals = last_totals({"Baseline": baseline, **results})
totals

# %% tags=["remove-input"]
columns = {"lower": "Lower", "center": "Centre", "upper": "Upper"}
columns |= {"width": "Width"}
page.caption(
    f"The population in {end}, in persons. The ends are those of the cut at α = {alpha:g}, which is "
    "no prediction interval.",
    name="scenarios-totals",
    columns=columns,
    digits=0,
)
change = totals.center - totals.center["Baseline"]
deaths = (results["Mortality shock"].accounts - baseline.accounts).deaths
page.say(
    f"""The surge brings {page.persons(5 * arrivals[1])} people. By {end}, with their children and less
    their deaths, it has added {page.persons(change["Migration surge"])}. The fertility fall takes away
    {page.persons(-change["Fertility fall"])}. The mortality shock causes
    {page.persons(deaths.iloc[0])} more deaths in the first five years, and in {end} the population is
    {page.persons(abs(change["Mortality shock"]))} below the baseline."""
)

# %% [markdown]
# ## How vague does the forecast become?
#
# We do not know the events' sizes exactly, so they should make the forecast less certain. Whether they
# do depends on what $\oplus$ means in {eq}`eq-scenarios-factor`. A rule for combining fuzzy numbers is
# called a t-norm, and we compare two.
#
# - The thesis uses the {term}`weakest t-norm <Weakest t-norm>`, under which a sum keeps only the larger
#   of its two {term}`spreads <Spread>`. The doubt about an event then vanishes wherever the forecast's
#   own spread is the larger.
# - Under the minimum t-norm, the usual rule of fuzzy arithmetic, the two spreads add up.
#
# We apply all three events together: first at their most plausible sizes with no doubt at all, and then
# as stated above, under each rule.

# %%
from dataclasses import replace

vague = surge, fall, epidemic = list(shocks.values())
exact = [
    replace(surge, persons=arrivals[1]),
    replace(fall, factor=0.8),
    replace(epidemic, factor=1.3),
]
scenarios = {
    "Exact sizes": fmm.Scenario(exact),
    "Vague, weakest t-norm": fmm.Scenario(vague, norm="weakest"),
    "Vague, minimum t-norm": fmm.Scenario(vague, norm="minimum"),
}
joint = last_totals(
    {name: forecast(to=end, scenario=one) for name, one in scenarios.items()}
)
joint

# %% tags=["remove-input"]
page.caption(
    f"The population in {end} after all three events, in persons.",
    name="scenarios-norms",
    columns=columns,
    digits=0,
)
largest = change.abs().idxmax()
low, high = totals.loc["Baseline", ["lower", "upper"]]
inside = int(totals.center.drop("Baseline").between(low, high).sum())
shift = 100 * change[largest] / totals.center["Baseline"]
weakest, minimum = 100 * (joint.width.iloc[1:] / joint.width.iloc[0] - 1)
page.say(
    """The centre is the same in all three rows, and only the width differs. You can write the same shocks
    in a small file and give it to `fmm forecast --scenario`, with any method: see
    {ref}`scenario-files`.""",
    "## The answer",
    f"""Of the three events, the {largest.lower()} moves the population of {page.named(place)} most, and
    leaves it {abs(shift):.1f} % {"larger" if shift > 0 else "smaller"} in {end}. The central total stays
    inside the baseline's own cut for {("none of the", "one of the", "two of the", "all")[inside]} three
    events.""",
    f"""Doubt about the events' sizes widens the cut by {weakest:z.1f} % under the thesis's weakest
    t-norm, and by {minimum:.1f} % under the minimum t-norm. To see all that a vague assumption could do,
    use the minimum.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** Which event does most to the share of people aged 65 and over in the last year?

# %% tags=["solution"]
for name, one in {"Baseline": baseline, **results}.items():
    last = one.center.isel(year=-1)
    share = last.sel(age=slice(65, None)).sum() / last.sum()
    print(f"{name}: {float(share):.1%}")

# %% [markdown] tags=["solution"]
# The fertility fall raises the share although it adds no old person, because it shrinks the rest of the
# population.

# %% [markdown]
# **2.** Invent a baby boom: birth rates between 1.1 and 1.4 times their forecast, most plausibly 1.2,
# for the first ten years only. How many people does it add?

# %% tags=["solution"]
boom = fmm.Shock("fertility", (start, start + 9), factor=(1.1, 1.2, 1.4))
result = forecast(to=end, scenario=fmm.Scenario([boom]))
gain = result.total.center - baseline.total.center
gain.to_series().astype(int).to_frame("Extra people")

# %% [markdown] tags=["solution"]
# The gain builds up for ten years and then pauses. It grows again once the extra children are old enough
# to have children of their own.

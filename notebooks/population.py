# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (population)=
# # Population
#
# *What population do the fuzzy forecasts add up to, and how sure can we be of it?*
#
# The last three chapters forecast {ref}`deaths <mortality>`, {ref}`births <fertility>` and
# {ref}`migration <migration>`. The cohort-component method, {eq}`eq-methodology-population`, now turns
# them into a population. In each step of five years, every age group grows five years older, loses
# those who die and gains the net migrants, and the newborn become the youngest group.
#
# The fuzzy method, {term}`FMM`, carries its {term}`α-cuts <α-cut>` through these steps by fuzzy
# arithmetic. Its Bayesian rival, {term}`BMM`, simulates many futures, called
# {term}`sample paths <Sample path>`, and projects each of them separately.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the thesis's window, as far as the data allow
fit_until = None
horizon = None
example_age = 20
alpha = 0.05
seed = 2019

# %% tags=["remove-input"]
import fmm
from fmm_book import page, studies
from fmm_book.papers.thesis.results import (
    figures,
    replication,
    sentences,
    tables,
)

finland = fmm.load(country, data).code == "FIN"
if finland:
    rows = replication.population(2015)
    printed, ours = replication.means(rows)
    replication.introduce(
        """Finland's population and death rates from the Human Mortality Database, its birth rates from
        the Human Fertility Database, and its migrants from Eurostat"""
    )
    page.say(
        """The thesis does not say where its projections start. Its widths suggest that the population
        of 2015 was projected from that of 2005, so we do the same. The first table gives the total."""
    )
    page.table(
        replication.totals(2015),
        "Finland's total population on 1 January 2015, in the thesis (its Table 5.21) and in our "
        "replication.",
        name="population-replication-totals",
        digits=0,
    )
    page.say(
        "The second table scores the 19 age groups of each sex in the same year."
    )
    replication.show(
        rows,
        "The age groups of 2015 in the thesis (its Tables 5.19 and 5.20) and in our replication. "
        "Widths are in persons.",
        "population-replication",
    )
    page.say(
        "**FMM's population comes close to the thesis's, but not within the ledger's tolerances.** "
        "It cannot agree exactly, because our forecasts of deaths and births already differ from the "
        f"thesis's. {replication.width_and_coverage(rows)}"
    )
page.say(replication.rerun_heading(finland))

# %% [markdown]
# Each component is fitted to the same years as in its own chapter. The projection then starts from the
# first population that was observed once all those fitting windows have ended. This is a test of the
# methods. For a forecast from the latest data, see {ref}`the outlook <outlook>`.

# %%
import fmm
from fmm_book.papers.thesis.results import populations

place, level = fmm.load(country, data), 1 - alpha
training = populations.training_sets(place, fit_from, fit_until)
observed, start, to = populations.observed_and_years(place, training, horizon)
base = observed.sel(year=[start])


def project(model_of):
    components = {}
    for name, train in training.items():
        forecast = model_of(name).fit(train).forecast(to=to, seed=seed)
        components[name.replace("-", "_")] = forecast
    return fmm.project(
        base, **components, observed=training, to=to, step=5, seed=seed
    )


fuzzy = project(fmm.FuzzyLeeCarter.thesis)
bayes = project(lambda name: fmm.BayesianLeeCarter(seed=seed))
forecasts = {"FMM": fuzzy, "BMM": bayes}
fuzzy.accounts

# %% tags=["remove-input"]
accounts = {"population": "Population", "births": "Births", "deaths": "Deaths"}
page.caption(
    "FMM's central projection in persons, by the year in which each five-year step starts.",
    name="population-accounts",
    columns=accounts
    | {"migration": "Net migrants", "next": "Next population"},
    digits=0,
)
years = fuzzy.center.year.values.tolist()
page.say(
    """Each row balances: the next population is this one, plus births, minus deaths, plus net
    migrants. These are forecasts and not counts, so they carry the errors that the last three chapters
    found.""",
    sentences.projection_start(training, start),
    replication.why_the_projection_differs(start) if finland else "",
)
page.sources(place, observed, *training.values())

# %% [markdown]
# ## By age and sex
#
# A population pyramid shows the number of people at each age, with men on the left and women on the
# right. People who are alive at the start need only to survive and to stay, so their numbers are fairly
# certain. The generations not yet born depend on the fertility forecast too, so look for wider bands at
# the bottom of the pyramid.

# %%
fmm.plot.pyramid(forecasts, base, level=level)

# %% tags=["remove-input"]
page.caption(
    f"Both forecasts for {years[-1]}. The hollow points are the population of {start}.",
    alt="Two population pyramids with bands, men to the left and women to the right.",
    name="population-pyramids",
)
page.say(
    f"""The next figure follows one age group, {sentences.age_group(observed, example_age)}, through
    the years. Its size follows that of the generations that pass through it. Both methods know those
    from the starting population, and differ only in the deaths and migrants that they expect. So the two
    forecasts lie close together until a generation arrives that was not yet born at the start."""
)

# %%
groups = {name: one.population for name, one in forecasts.items()}
fmm.plot.forecast(groups, observed, age=example_age, level=level)

# %% tags=["remove-input"]
page.caption(
    "The size of one age group, and both forecasts of it.",
    alt="The observed size of one age group, continued by FMM's shaded band and BMM's dashed bounds.",
    name="population-group",
)

# %% [markdown]
# Where the data have a population for a year of the forecast, we can score every age group against it.

# %%
later = observed.sel(year=observed.year.isin(fuzzy.center.year))
scores = fmm.score(forecasts, later, level=level, by="sex")
scores

# %% tags=["remove-input"]
scored = page.listing(later.year.values) or "later years"
tables.caption_scores(
    f"The forecasts against the observed age groups of {scored}.",
    "population",
    "population-errors",
)
verdict = sentences.forecast_scores(scores, level)
page.say(verdict, sentences.misses(forecasts, later, level))

# %% [markdown]
# ## The total
#
# The fan chart adds up all ages and both sexes. The darker a band, the more plausible (FMM) or probable
# (BMM) the totals inside it. Compare how quickly the two fans open.

# %%
fmm.plot.fan_chart(forecasts, observed, level=level)

# %% tags=["remove-input"]
page.caption(
    "The total population by FMM and by BMM.",
    alt="The observed total population, continued by a fan of bands for each method.",
    name="population-total",
)
totals = tables.totals(forecasts, observed, level)
page.say("The table gives the centre and the outer band of each fan.")
page.table(
    totals.rename(columns={"center": "centre"}),
    f"The total population in persons, with FMM's cut at α = {alpha:g} and BMM's "
    f"{100 * level:g} % interval.",
    name="population-totals",
    digits=0,
)

# %% [markdown]
# The width of a total depends on how the age groups' bands are added. There are three rules.
#
# - The **plain sum** adds the lower ends and adds the upper ends, as if every age group erred in the
#   same direction at once. The thesis uses it for both methods, and the figure above uses it for FMM.
# - The {term}`weakest t-norm <Weakest t-norm>` goes to the other extreme. The total gets the width of
#   its single widest age group.
# - With sample paths no assumption is needed. We add up each path and take the **quantiles** of those
#   totals, as the figure does for BMM.

# %%
import pandas as pd

rules = {
    "FMM, plain sum": fuzzy.sum(rule="plain"),
    "FMM, weakest t-norm": fuzzy.sum(rule="weakest"),
    "BMM, plain sum": bayes.sum(rule="plain"),
    "BMM, quantiles": bayes.sum(rule="quantiles"),
}
ends = {rule: total.interval(level) for rule, total in rules.items()}
widths = pd.DataFrame(
    {rule: (high - low).to_series() for rule, (low, high) in ends.items()}
)
widths

# %% tags=["remove-input"]
page.caption(
    "The width of the total's band in persons, by the rule for adding.",
    name="population-widths",
    digits=0,
)
fuzzy_sum, _, bayes_sum, quantiles = widths.iloc[-1]
total_width = (
    f"FMM's cut for the total of {years[-1]} is "
    f"{sentences.relative_width(fuzzy_sum, quantiles)} BMM's interval"
)
page.say(
    f"""{total_width} from quantiles. It is {sentences.relative_width(fuzzy_sum, bayes_sum)} BMM's
    plain sum, which is the comparison that the thesis makes."""
)

# %% [markdown]
# ## Young, working and old
#
# Schools, the labour force and pensions depend less on the total than on how it divides by age. The
# next figure shows three broad age groups as shares of the population. Where the two lines nearly
# coincide, the change is already built into today's population, and the choice of method matters little.

# %% tags=["remove-input"]
page.figure(
    figures.age_share_trends(forecasts, observed),
    "The shares of three broad age groups, observed and in the centres of both forecasts.",
    alt="Three panels with the shares of the young, the working ages and the old over time.",
    name="population-shares",
)
ageing = sentences.ageing(fuzzy)
page.say(
    f"""{ageing} Each panel above has its own scale, which magnifies small changes. The bars below put
    the same shares on one scale."""
)
centres = {"observed": observed, "FMM": fuzzy.center, "BMM": bayes.center}
page.figure(
    figures.age_share_bars(centres, [start, years[0], years[-1]]),
    "The three broad age groups at the start, after one step and at the end.",
    alt="Stacked bars of the shares of the young, the working ages and the old.",
    name="population-bands",
)

# %% tags=["remove-input"]
stored = studies.stored("thesis")
page.say(
    "## The thesis's own pyramids",
    """The thesis draws Finland's pyramid for 1995, 2010 and 2025. Here are our versions, from its
    inputs, its index models and its survival ratios.""",
)
page.origin(stored)
remarks = {
    1995: """The pyramid of 1995 is one step from the observed population of 1990. Those years lie
    inside all the fitting windows, so it shows a fit and not a forecast.""",
    2010: """That of 2010 is one step from the observed population of 2005. Death and birth rates are
    now forecasts, and the band is widest for the youngest children.""",
    2025: """That of 2025 is four steps from 2005. Everyone under 20 was born during the projection, and
    the bands are widest for them. The hollow points are the population of 2015.""",
}
for year, remark in remarks.items():
    page.say(remark)
    page.figure(
        stored[f"pyramids-{year}"],
        f"Finland in {year}, projected as in the thesis.",
        alt="Two population pyramids of Finland, by FMM and by BMM, with the observed population.",
        name=f"population-finland-{year}",
    )

# %% tags=["remove-input"]
page.say("## The answer")
if finland:
    page.say(
        f"""**On the thesis's inputs, FMM's population is close to the observed one.** Ten years ahead,
        it misses the size of an age group by {ours["error", "FMM"]:.1f} % on average, and BMM by
        {ours["error", "BMM"]:.1f} %. The migrants of 2005–2010 lie inside the fitting window, which
        flatters both methods. {replication.width_and_coverage(rows)}"""
    )
page.say(
    sentences.rerun_answer(
        place,
        observed,
        sentences.totals(totals, start, float(base.sum())),
        f"{total_width}.\n\n",
        f"For single age groups, {verdict}" if later.size else verdict,
    ),
)
covered = scores.coverage.groupby("method").mean()
if finland or covered["FMM"] > covered["BMM"] - 10:
    page.say(
        """Compared with BMM, FMM does better for the population than for death rates on {ref}`the front page
        <front>`. There are two reasons. Over a few steps, the size of most age groups depends less on
        death rates than on the starting population and on migration. And fuzzy arithmetic adds up the
        widths of all components and steps as if everything went wrong together, which makes up for some
        of the narrowness of each."""
    )

# %% [markdown]
# ## Exercises
#
# **1.** How many people aged 65 and over does each method expect in the last year, and within what
# band? Use the forecast's `sum`.

# %% tags=["solution"]
for name, forecast in forecasts.items():
    old = forecast.sum(ages=(65, float("inf"))).to_frame(level).iloc[-1]
    print(f"{name}: {old.center:,.0f} ({old.lower:,.0f} to {old.upper:,.0f})")

# %% [markdown]
# **2.** What would the population be without migration? Project it again with FMM's death and birth
# rates alone, which you find in `fuzzy.components`.

# %% tags=["solution"]
rates = {name: fuzzy.components[name] for name in ("mortality", "fertility")}
closed = fmm.project(base, **rates, observed=training, to=to, step=5)
for name, one in {"With migration": fuzzy, "Without": closed}.items():
    print(f"{name}: {float(one.total.center[-1]):,.0f}")

# %% [markdown] tags=["solution"]
# The difference is more than the migrants themselves. It includes the children that they have, less
# those among them who die.

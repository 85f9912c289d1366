# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (data)=
# # The data
#
# *What do the forecasts rest on, and how far can it be trusted?*
#
# The thesis {cite:p}`demirel2019` takes Finland's deaths and population from the Human Mortality
# Database, its births from the Human Fertility Database, and its migration from Eurostat. Those
# files do not ship with this book. It reads them if you have them, and otherwise uses open series
# from Statistics Finland and the United Nations. This chapter shows what this build got.

# %% tags=["parameters"]
country = "FIN"
data = None

# %%
import fmm
from fmm.data import checks
from fmm.data.inventory import inventory
from fmm.data.shaping import coverage
from fmm.demography.surface import COMPONENTS
from fmm.plot.surfaces import surface
from fmm_book import page
from fmm_book.papers.thesis.results import observed as summaries
from fmm_book.windows import default_windows

place = fmm.load(country, data=data)
shown = [
    measure for measure in (*COMPONENTS, "population") if place.has(measure)
]
series = {measure: place.component(measure) for measure in shown}
page.sources(place, *series.values())

# %% [markdown]
# ## What is at hand
#
# Several sources may offer the same measure. Each request is met from one of them, never from a
# splice of two: your own files before the embedded series, and then the source that covers most of
# the years asked for. {ref}`The manual <rerun>` has the whole rule. The box above lists the winners,
# with the oldest ages joined into one open group where they are too sparse to model.

# %%
page.table(
    inventory(place).drop(columns="default"),
    "Every series at hand.",
    folded=True,
)

# %% [markdown]
# A forecast can be judged only on years that its model has not seen. The chapters therefore fit the
# thesis's years, 1940–1999 for the rates and 1990–2010 for migration, as far as the data allow.
# Where the data cover less than half of those years, have fewer than eight observations in them, or
# stop within them, the last years are held back instead. Like the thesis, the chapters score at most
# 15 later years of rates and six of migration, or two periods if that is longer.

# %%
page.table(
    default_windows(place), "The default fitting windows.", name="data-windows"
)

# %% [markdown]
# ## What the checks find
#
# Four things can spoil a fit, and `fmm data check` looks for each.
#
# - A **gap** is a missing year or cell. It is never interpolated. A missing count is read as zero
#   where the other ages make up the total, and the box at the top then says so.
# - A **zero** may be true or a rounded small value, and has no logarithm. Models on logarithms put
#   half an event in its place, or half of that age's smallest rate where the events are not known,
#   and say so.
# - A **break** is a change of territory or of age groups, or a jump in a series' level far beyond
#   its usual changes. A jump may be a war or a new definition; the numbers alone cannot tell.
# - A **total** in a file may disagree with the sum of its parts.
#
# Zeros and missing cells from age 95 are not listed, because the open age group is chosen to absorb
# those of mortality.

# %%
findings = checks.check(place)
KINDS = {"gap": "gaps", "break": "breaks", "totals": "totals that disagree"}
kinds = [KINDS.get(kind, kind) for kind in findings["kind"].unique()]
totals = checks.totals_checked(place)
compared = (
    f"{totals:,} totals with their parts"
    if totals
    else "no totals, since the data have none"
)
page.say(
    f"The checks find {page.listing(kinds) or 'nothing amiss'}. They compared {compared}."
)
if len(findings):
    page.table(
        findings,
        "What the checks find.",
        name="data-check",
        folded=len(findings) > 6,
    )

# %% [markdown]
# ## The surfaces
#
# Every model in this book sees one shape of data: a value for each age group $x$ and period $t$. A
# rate is events $D$ over person-years $E$, so the rate of a wider group $G$ of ages and years is
#
# $$
# m_G = \frac{\sum_G D_{xt}}{\sum_G E_{xt}} = \frac{\sum_G E_{xt} \, m_{xt}}{\sum_G E_{xt}} .
# $$ (eq-data-grouping)
#
# Where only rates are published, the person-years of their own life table stand in for $E$ in
# {eq}`eq-data-grouping`, and birth rates are averaged. No year is interpolated here: with
# data for every tenth year, the years in between stay blank.
#
# The maps below show each surface in colours, by year and age. In such a map,
# something that struck all ages in one year is a vertical line, and something that a cohort carries
# with it is a diagonal.


# %%
def show(measure, caption):
    if measure in series:
        caption = f"{caption}: {coverage(series[measure])}."
        alt = f"A map of {measure.replace('-', ' ')} in colours, with years across and ages upwards."
        page.figure(
            surface(series[measure]), caption, alt=alt, name=f"data-{measure}"
        )


show(
    "mortality", "Death rates on a logarithmic scale, with any zero left blank"
)
show("fertility", "Birth rates")

# %%
residual = "basis" in getattr(series.get("net-migration"), "attrs", {})
gross = "immigration" in series and "emigration" in series
if residual:
    page.say(
        (
            "The recorded flows are too short, broken or unlike each other to carry a forecast"
            if gross
            else "The data do not record both immigration and emigration"
        )
        + """, so net migration is the *cohort residual*: the change in each
cohort's size that deaths and births leave unexplained. It is computed, not recorded, and any error
in the counts or the rates shows up in it as migration. Among small children, so does any departure
from the assumed 105 boys born for every 100 girls."""
    )
show("immigration", "Immigrants")
show("emigration", "Emigrants")
show("net-migration", "Net migrants, red where more leave than arrive")

# %% [markdown]
# ## The population
#
# The thesis opens its results with the population's growth since 1940 and its age structure in 2015
# (its Tables 5.1 and 5.2). Here are their counterparts, for the nearest years that the data have.

# %%
people = series.get("population")
if people is None:
    page.say(
        "No population is at hand, so only the components can be forecast."
    )
else:
    when = (
        "at mid-year" if people.attrs["date"] == "mid-year" else "on 1 January"
    )
    recent = people.sel(year=slice(1940, None))
    growth = summaries.totals_by_year(recent if recent.size else people)
    first, last = growth["Total"].iloc[[0, -1]]
    digits = dict.fromkeys(["Female", "Male", "Total"], 0)
    page.table(
        growth,
        f"The population {when}, and its growth since the row before.",
        name="data-population",
        digits=digits | {"Growth (%)": 2},
    )
    page.say(
        f"From {growth.index[0]} to {growth.index[-1]} the population "
        f"{'grew' if last >= first else 'fell'} by {abs(100 * (last / first - 1)):.1f} %."
        if len(growth) > 1
        else "The population is known for one year only."
    )

# %%
if people is not None:
    year = int(people.year.sel(year=2015.1, method="nearest"))
    page.table(
        summaries.age_distribution(people, year),
        f"The population by age {when} {year}.".replace(
            "at mid-year ", "in mid-"
        ),
        name="data-ages",
        digits=digits | {"Share (%)": 2},
    )
    if shares := summaries.broad_shares(people, year):
        young, working, old = shares
        page.say(
            f"In {year}, {young:.1f} % were under 15, {working:.1f} % were aged 15–64, and "
            f"{old:.1f} % were 65 or older, so there were {'more' if young > old else 'fewer'} "
            "children than old people."
        )
    if place.code == "FIN" and year == 2015 and 100 in people.age:
        centenarians = float(people.sel(year=year, age=slice(100, None)).sum())
        page.say(
            "The thesis counts on 1 January, and its figures for 2015 stop at age 99. "
            f"Ours include {centenarians:,.0f} people aged 100 or more."
        )

# %% [markdown]
# ## The answer

# %%
words = {measure: measure.replace("-", " ") for measure in series}
embedded = [
    words[m]
    for m, values in series.items()
    if "(embedded)" in values.attrs["source"]
]
from_un = [
    words[m]
    for m, values in series.items()
    if "World Population" in values.attrs["publisher"]
]
years = [
    f"{words[m]} for {coverage(values, ages=False)}"
    for m, values in series.items()
]
page.say(
    f"This build has {page.listing(years) or 'no component'}."
    + (
        " Net migration is a residual, and the least certain of them."
        if residual
        else ""
    ),
    f"The UN's estimates supply the {page.listing(from_un)}. They are partly modelled, and draw on "
    "evidence from later years, so they can make a forecast look better than it would have been."
    if from_un
    else "",
    f"{'These series' if embedded == from_un else f'The {page.listing(embedded)}'} came with fmm. "
    "{ref}`The manual <rerun>` shows how to put a statistical office's own files in their place."
    if embedded
    else "All of it comes from the files that were given or fetched.",
)

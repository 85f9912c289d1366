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
# Database, its births from the Human Fertility Database, and its migration from Eurostat. Those files
# may not be passed on, so they do not come with this book. The book reads them if you have them.
# Otherwise it uses open series from Statistics Finland and the United Nations, which are embedded in
# fmm. This chapter shows which data the book in front of you was built with.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA

# %% tags=["remove-input"]
import fmm
from fmm_book import page
from fmm_book.papers.thesis.results import observed, replication

finland = fmm.load(country, data).code == "FIN"
if finland:
    counts = replication.observed_totals([1940, 1965, 1990, 2015])
    gap = (counts.Ours - counts.Thesis).abs().max()
    page.say(
        "## The thesis's own data",
        """A replication must first have the same data. The thesis prints Finland's population in its
        Table 5.1, and here are four of its years beside our counts from the Human Mortality Database.
        These are stored results, so they are the same whatever data the book is built with.""",
    )
    page.table(
        counts,
        "Finland's population aged 0–99 on 1 January, in the thesis and in our copy of its source.",
        name="data-replication",
        digits=0,
    )
    page.say(
        f"""They differ by at most {gap:.0f} people. {{ref}}`The ledger <ledger>` checks every year and
        age group. Each of the next four chapters opens with results on these inputs, and then runs the
        methods again on the data described below."""
    )

# %% [markdown]
# ## What is at hand
#
# `fmm.load` finds all the series of a country. You then ask for one measure at a time, and get an array
# by sex, age and year.

# %%
import fmm

place = fmm.load(country, data)
measures = ["mortality", "fertility", "population"]
measures += ["immigration", "emigration", "net-migration"]
series = {name: place.component(name) for name in measures if place.has(name)}

# %% [markdown]
# Several sources may offer the same measure. For a fit, fmm takes one of them. Only the default
# forecast, in {ref}`the outlook <outlook>`, extends an old series with a newer one, and says so.
# Your own
# files come before the embedded series, and then the source that covers most of the years that you ask
# for. {ref}`The manual <rerun>` has the whole rule. The first box below lists the sources that were
# chosen, and the second lists all that were found. Where the oldest ages have too few people to model,
# they are joined into one {term}`open group <Open group>`.

# %% tags=["remove-input"]
page.sources(place, *series.values())
page.table(
    observed.inventory(place).drop(columns="default"),
    "Every series at hand.",
    folded=True,
)

# %% [markdown]
# A forecast can be judged only on years that its model has not seen. The chapters therefore fit the
# earlier years, the {term}`fitting window <Window>`, and keep the later ones for a test. They use the
# thesis's windows as far as the data allow: 1940–1999 for death and birth rates, and 1990–2010 for
# migration.
#
# Some data do not suit those windows, because they cover less than half of the years, have fewer than
# eight observations in them, or end too early. The chapters then hold back the last years of the data
# instead. Like the thesis, they score at most 15 later years of rates and six of migration, or two
# periods if that is longer.

# %% tags=["remove-input"]
page.table(
    observed.default_windows(place),
    "The default fitting windows.",
    name="data-windows",
)

# %% [markdown]
# ## What the checks find
#
# Four things can spoil a fit, and the command `fmm data check` looks for each.
#
# - A **gap** is a missing year or age group. fmm never fills one by interpolation. It reads a missing
#   count as zero only if the other ages already add up to the total, and then says so.
# - A **zero** may be true, or a small value that was rounded. Either way it has no logarithm. Models of
#   logarithms replace it by half an event, or by half of that age's smallest rate if the number of
#   events is not known, and say so.
# - A **break** is a change of territory or of age groups, or a jump in a series far beyond its usual
#   changes. A jump may be a war or a new definition, and the numbers alone cannot tell which.
# - A **total** in a file may disagree with the sum of its parts.
#
# Zeros and gaps from age 95 are not listed, because the open age group absorbs them.

# %% tags=["remove-input"]
findings = observed.check(place)
KINDS = {"gap": "gaps", "break": "breaks", "totals": "totals that disagree"}
kinds = [KINDS.get(kind, kind) for kind in findings["kind"].unique()]
totals = observed.totals_checked(place)
page.say(
    f"In these data the checks find {page.listing(kinds) or 'nothing amiss'}. "
    + (
        f"They compared {totals:,} totals with their parts."
        if totals
        else "The data state no totals that could be checked."
    ),
    """The checks look at one series at a time. They cannot tell whether the populations and the death rates
    agree with each other, which {ref}`the chapter on migration <migration>` examines. And where the source
    is the UN, “observed” means estimated by the UN, which can differ from a census by millions.""",
)
if len(findings):
    page.table(
        findings,
        "What the checks find.",
        name="data-check",
        folded=len(findings) > 6,
    )

# %% [markdown]
# ## Rates by age and year
#
# Every model in this book takes the same shape of data, a {term}`surface <Surface>` with a value for
# each age group $x$ and period $t$. A rate $m$ is a number of events $D$ divided by the person-years at
# risk $E$, the {term}`exposure <Exposure>`. When single ages and years are joined into a wider group
# $G$, its rate is
#
# $$
# m_G = \frac{\sum_G D_{xt}}{\sum_G E_{xt}} = \frac{\sum_G E_{xt} \, m_{xt}}{\sum_G E_{xt}} .
# $$ (eq-data-grouping)
#
# Some sources publish rates without exposures. Death rates are then weighted by the person-years of
# their own {term}`life table <Life table>`, and birth rates are simply averaged.
#
# `fmm.plot.surface` draws a surface as a map of colours, with years across and ages upwards. An event
# that struck all ages in one year shows as a vertical line. Something that a generation carries through
# life shows as a diagonal. If the data have only every tenth year, the years in between stay blank.


# %% tags=["remove-input"]
def show(measure, caption, guide):
    if measure not in series:
        return
    page.say(guide)
    page.figure(
        fmm.plot.surface(series[measure]),
        f"{caption}: {observed.coverage(series[measure])}.",
        alt=f"A map of {measure.replace('-', ' ')} in colours, with years across and ages upwards.",
        name=f"data-{measure}",
    )


show(
    "mortality",
    "Death rates on a logarithmic scale, with any zero left blank",
    """In the map of death rates, darker means higher. Where mortality has fallen, the light band of the
    safest ages grows paler and broader towards the right.""",
)
show(
    "fertility",
    "Birth rates",
    """In the map of birth rates, the dark band marks the main ages of childbearing. It fades when women
    have fewer children, and climbs when they have them later.""",
)
show(
    "immigration",
    "Immigrants",
    "Migrants are counts and not rates. Look for a dark band at the ages of young adults.",
)
show(
    "emigration",
    "Emigrants",
    "The map of emigrants has a scale of its own, so compare the numbers and not the colours.",
)
residual = "basis" in getattr(series.get("net-migration"), "attrs", {})
why = (
    "The recorded flows are too short, broken or unlike each other to carry a forecast"
    if "immigration" in series and "emigration" in series
    else "The data do not record both immigration and emigration"
)
show(
    "net-migration",
    "Net migrants, red where more leave than arrive",
    f"""{why}, so net migration is the {{term}}`cohort residual <Cohort residual>`: the change in each
    generation's size that deaths and births do not explain. Any error in the counts or the rates shows
    up in it as migration. Among small children, so does any departure from the assumed 105 boys born for
    every 100 girls. Strong colours at old ages, when few people move, are a sign of such errors."""
    if residual
    else "Net migration is immigration minus emigration. Blue is a gain, and red a loss.",
)

# %% [markdown]
# ## The population
#
# The thesis opens its results with the population's growth since 1940 and its age structure in 2015
# (its Tables 5.1 and 5.2). Here are the same tables for the data at hand, in the nearest years that
# they have.

# %% tags=["remove-input"]
people = series.get("population")
if people is None:
    page.say(
        "No population is at hand, so only the components can be forecast."
    )
else:
    mid_year = people.attrs["date"] == "mid-year"
    recent = people.sel(year=slice(1940, None))
    growth = observed.totals_by_year(recent if recent.size else people)
    first, last = growth["Total"].iloc[[0, -1]]
    digits = dict.fromkeys(["Female", "Male", "Total"], 0)
    page.table(
        growth,
        f"The population {'at mid-year' if mid_year else 'on 1 January'}, and its growth since "
        "the row before.",
        name="data-population",
        digits=digits,
    )
    page.say(
        f"From {growth.index[0]} to {growth.index[-1]} the population "
        f"{'grew' if last >= first else 'fell'} by {abs(100 * (last / first - 1)):.1f} %."
        if len(growth) > 1
        else "The population is known for one year only.",
        """These totals differ a little from the thesis's, which count people on 1 January and mostly
        leave out those aged 100 or more."""
        * finland,
    )
    year = int(people.year.sel(year=2015.1, method="nearest"))
    page.table(
        observed.age_distribution(people, year),
        f"The population by age {'in mid-' if mid_year else 'on 1 January '}{year}.",
        name="data-ages",
        digits=digits,
    )
    if shares := observed.broad_shares(people, year):
        young, working, old = shares
        page.say(
            f"In {year}, {young:.1f} % were under 15, {working:.1f} % were aged 15–64, and "
            f"{old:.1f} % were 65 or older, so there were {'more' if young > old else 'fewer'} "
            "children than old people."
        )

# %% tags=["remove-input"]
page.say("## The answer", *observed.reliability(series))

# %% [markdown]
# ## Exercises
#
# **1.** Compute life expectancy at birth from the death rates, for the first and the last year. Which
# sex has gained more?

# %% tags=["solution"]
expectancy = fmm.life_expectancy(series["mortality"])
expectancy.isel(year=[0, -1]).to_pandas().round(1)

# %% [markdown]
# **2.** In which year was {term}`total fertility <Total fertility>` highest, and in which lowest? Find
# those years in {numref}`fig-data-fertility`.

# %% tags=["solution"]
children = fmm.total_fertility(series["fertility"]).to_series()
print(f"Highest: {children.max():.2f} children in {children.idxmax()}")
print(f"Lowest: {children.min():.2f} children in {children.idxmin()}")

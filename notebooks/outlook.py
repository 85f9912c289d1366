# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (outlook)=
# # The outlook
#
# *What will the population look like in a generation?*
#
# The results chapters stop their data early, so that the later years can test the forecasts. This
# chapter does what a planner would do. It starts from the latest data and looks ahead with fmm's
# default method, `pooled`, which learns from the histories of all countries.
# {ref}`The chapter before <skill>` reports how well that method has done in the past.
#
# We set each result beside the medium projection of the United Nations, where we have it. The UN's
# projection is a second opinion, and our method never sees it.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
outlook_year = 2050
alpha = 0.05
seed = 2019

# %% tags=["remove-input"]
from fmm_book import page

page.say(
    "## The forecast",
    f"""One call forecasts deaths, births and migration, and projects the population with them as far as
    `outlook_year`, which is {outlook_year}. The result holds many simulated futures, called
    {{term}}`sample paths <Sample path>`. Each interval on this page contains the middle
    {100 * (1 - alpha):g} % of them.""",
)

# %%
import fmm

place = fmm.load(country, data)
result = fmm.forecast_population(place, to=outlook_year, seed=seed)
indicators = fmm.indicator_table(result, level=1 - alpha)

# %% tags=["remove-input"]
import numpy as np

from fmm_book.papers.skill.outlook import Outlook

outlook, name = Outlook(place, result, 1 - alpha), page.named(place)
centres = [one.center for one in result.components.values()]
page.sources(
    place,
    *(one for one in [result.base, *centres] if "source" in one.attrs),
    *outlook.projections.values(),
)
base_year, people = int(result.base.year[0]), float(result.base.sum())
total = outlook.at_end("population")


def outlook_of(indicator, sex, show):
    """Such as “is 1.5 in 2050, with an interval from 1.1 to 1.9. The UN expects 1.6.”"""
    end = outlook.at_end(indicator, sex)
    text = (
        f"is {show(end.center)} in {end.year}, with an interval from {show(end.lower)} to "
        f"{show(end.upper)}."
    )
    if np.isnan(end.un):
        return text
    inside = "inside" if end.lower <= end.un <= end.upper else "outside"
    return f"{text} The UN expects {show(end.un)}, which is {inside} our interval."


page.say(
    "## The total",
    f"""The forecast starts from the {page.persons(people)} people of {base_year}, the latest
    population in the data. The most likely total {outlook_of("population", None, page.persons)}
    The band in the figure widens with time, because each year's surprises add to those before.""",
)
page.figure(
    outlook.figure("population"),
    "The total population: its past, our forecast and the UN's projection.",
    alt="Points for the past population, continued by a line inside a widening band.",
    name="outlook-total",
)

# %% [markdown]
# ## The pyramid
#
# A population pyramid shows the number of people at each age, with men on the left and women on the
# right. The hollow points are the population that the forecast starts from. The band is widest for the
# generations that are not yet born, since their size depends on future fertility. Older generations are
# already alive, and only deaths and migration can change them.

# %% tags=["remove-input"]
page.figure(
    outlook.pyramid(),
    f"The population by age and sex in {total.year}, and in {base_year}.",
    alt="A population pyramid with a band that is wide at young ages and narrow at old ages.",
    name="outlook-pyramid",
)

# %% tags=["remove-input"]
years = "{:.1f} years".format
page.say(
    "## Life expectancy",
    f"""Life expectancy at birth is how long a child would live, on average, if the death rates of
    its birth year never changed. For women our forecast
    {outlook_of("life-expectancy", "female", years)} For men it
    {outlook_of("life-expectancy", "male", years)}""",
)
page.figure(
    outlook.figure("life-expectancy"),
    "Life expectancy at birth.",
    alt="Past life expectancy of women and of men, each continued by a forecast band.",
    name="outlook-expectancy",
)
page.say(
    "## Fertility",
    f"""{{term}}`Total fertility` is the number of children that a woman would have at one year's
    birth rates. About 2.1 keeps a population with low mortality constant in the long run. Our forecast
    {outlook_of("total-fertility", None, "{:.2f}".format)} The number of births, on the right, also
    depends on how many women are of childbearing age.""",
)
page.figure(
    outlook.figure("total-fertility", "births"),
    "Total fertility, and the births that follow from it.",
    alt="Past total fertility and births, each continued by a forecast band.",
    name="outlook-fertility",
)
page.say(
    "## Migration",
    f"""Net migration is immigration less emigration, so a negative number means that more people
    leave than arrive. It is the least predictable component. In people a year, our forecast
    {outlook_of("net-migration", None, page.persons)} That interval can be far wider than the country's own
    past suggests. It draws on the errors in all countries, and calm histories have often ended in a wave of
    migrants or refugees.""",
    """Where migration is not recorded, the past values are {term}`cohort residuals <Cohort residual>`:
    the change in the population that births and deaths do not explain."""
    + " The data at hand do not include the UN's assumption on migration."
    * ("net-migration" not in outlook.projections),
)
page.figure(
    outlook.figure("net-migration"),
    "Net migration.",
    alt="Past net migration, continued by a wide forecast band.",
    name="outlook-migration",
)
per_cent = lambda share: f"{100 * share:.1f} %"  # noqa: E731
page.say(
    "## Ageing",
    f"""The figure shows three measures of ageing. Half of the population is older than the *median
    age*. The *old-age dependency ratio* counts the people aged 65 and over for every 100 aged 15 to 64.
    The share of people aged 65 and over {outlook_of("share-65", None, per_cent)}""",
)
page.figure(
    outlook.figure("median-age", "share-65", "old-age-dependency"),
    "Three measures of ageing.",
    alt="The median age, the share aged 65 and over and old-age dependency, with forecast bands.",
    name="outlook-ageing",
)

# %% [markdown]
# ## The numbers
#
# The table collects the last year of the forecast. The files have every year, and
# {ref}`the forecast command <commands>` writes the same files for any country.

# %% tags=["remove-input"]
page.table(
    outlook.summary(),
    f"The outlook for {total.year}, with the {100 * (1 - alpha):g} % interval.",
    name="outlook-summary",
)
page.download(
    outlook.table,
    "indicators",
    "The total and the indicators, beside the UN's (CSV)",
)
page.download(
    result.to_frame(1 - alpha),
    "population",
    "The population by age and sex (CSV)",
)

# %% tags=["remove-input"]
change, old = 100 * (total.center / people - 1), outlook.at_end("share-65")
certain = not total.lower < people < total.upper
page.say(
    "## The answer",
    f"""By {total.year} the population of {name} will most likely {"grow" if change > 0 else "shrink"}
    by {abs(change):.0f} %, to {page.persons(total.center)}. """
    + (
        "Even the far end of the interval lies on that side of the starting population."
        if certain
        else "The interval allows both growth and decline."
    )
    + f" The share aged 65 and over goes from {per_cent(old.latest)} to about "
    f"{per_cent(old.center)}.",
    """The intervals reflect how wrong the method has been in the past, in all countries. They cannot
    allow for an event of a kind that the past has not seen.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** What is the chance that the population in the last year is larger than at the start? Count the
# sample paths in `result.paths.draws`.

# %% tags=["solution"]
totals = result.paths.draws.isel(year=-1).sum(["sex", "age"])
larger = totals > float(result.base.sum())
print(f"The chance is {float(larger.mean()):.0%}.")

# %% [markdown]
# **2.** Which is the more certain, in proportion to its size: the number of children under 15, or the
# number of people aged 65 to 79? Why?

# %% tags=["solution"]
for ages in [(0, 14), (65, 79)]:
    last = result.sum(ages=ages).to_frame().iloc[-1]
    width = (last.upper - last.lower) / last.center
    print(f"Ages {ages[0]}–{ages[1]}: the interval spans {width:.0%}")

# %% [markdown] tags=["solution"]
# The older people are usually far more certain, because they are already born and counted. The
# exception is a country where most adults are recent migrants.

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (projection)=
# # Projecting a population
#
# *Given the rates at which people die and have children, what becomes of a population in five years?
# And where would it end up if those rates never changed?*
#
# The previous chapters modelled rates. This one turns rates into numbers of people. Sections 2.4 and
# 2.5 of {cite:t}`demirel2019` review the two classical ways to do so, the cohort-component method and
# the Leslie matrix. Numbers without a link, such as (2.80), are those of the thesis's equations.
#
# Nothing here is a forecast. We hold the rates constant, to show what the arithmetic alone does.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_until = None

# %% [markdown]
# We need a population in five-year age groups, and the death and birth rates of the same year. The
# book's helper `ConstantRatesProjection` picks the latest that the data have.

# %%
import numpy as np

import fmm
from fmm_book.papers.thesis.literature import constant_rates

place = fmm.load(country, data=data)
known = place if fit_until is None else place.until(fit_until)
now = constant_rates.ConstantRatesProjection.of(known)

year = int(now.population.year[0])
expectancy = fmm.life_expectancy(now.mortality).values[:, 0]  # women, men
children = fmm.total_fertility(now.fertility).item()

# %% tags=["remove-input"]
from fmm_book import page
from fmm_book.papers.thesis.literature.projection_figures import convergence
from fmm_book.papers.thesis.results.tables import span

name = page.named(place)
page.sources(place, now.population, now.mortality, now.fertility)
page.say(
    f"""We start from the {page.persons(now.population.sum())} people of {name} in {year}. The death
    rates are those of {span(now.mortality)}, with a life expectancy of {expectancy[0]:.1f} years for
    women and {expectancy[1]:.1f} for men. The birth rates are those of {span(now.fertility)}, with a
    {{term}}`total fertility <Total fertility>` of {children:.2f} children per woman."""
)

# %% [markdown]
# ## The cohort-component method
#
# A {term}`cohort <Cohort>` is the people born in the same period, and the *components* of change are
# deaths, births and migration. The method follows each cohort through one step of time. If the age
# groups are as wide as the step, five years here, everyone who survives moves up exactly one group.
#
# **Deaths.** Let $P_x(t)$ be the people of one sex in group $x$ at time $t$. The share who live through
# the step is the {term}`survival ratio <Survival ratio>` $S_x$. It comes from a
# {term}`life table <Life table>`, in which $L_x$ is the number of years that a newborn can expect to
# live in group $x$ (2.79 and 2.80):
#
# $$
# \begin{gathered}
# P_{x+1}(t+5) = S_x P_x(t), \\
# S_x = L_{x+1} / L_x
# \end{gathered}
# $$ (eq-projection-survivors)
#
# The last group is {term}`open <Open group>`: it has no upper age. It keeps its own survivors and takes
# in those of the group before, and the two groups share one survival ratio.
#
# **Births.** The births $B$ fill the first group. Each birth rate $f_x$ acts for five years on
# $\bar W_x$, the mean number of women of that age during the step (2.85 and 2.86). We count 105 boys for
# every 100 girls (2.87 and 2.88), and a share $L_0 / 5$ of the babies are alive at the end of the step
# (2.89). For each sex, with $f_x$ counting the births of that sex,
#
# $$
# \begin{gathered}
# B = 5 \sum_x f_x \bar W_x, \\
# P_0(t+5) = B \, L_0 / 5
# \end{gathered}
# $$ (eq-projection-births)
#
# `fmm.project` takes these steps. It wants rates for every year that it passes through, so we repeat
# the latest ones.


# %%
def repeated(rates):
    years = range(int(rates.year[0]), year + 15, int(rates.year_width[0]))
    return rates.reindex(year=years, method="nearest")


projected = fmm.project(
    now.population,
    mortality=repeated(now.mortality),
    fertility=repeated(now.fertility),
    to=year + 5,
)
after = projected.center.sel(year=year + 5)

# %% tags=["remove-input"]
sheet = now.worksheet()
np.testing.assert_allclose(sheet.iloc[:, -1], after.sel(sex="female"))
start, ratio = sheet.iloc[4, :2]
page.say(
    f"""{{numref}}`tab-projection-step` lays out the step for the women, so that you can check it by hand.
    Take the {start:,.0f} women aged {sheet.index[4]}. A share of {ratio:.4f} survive, and these are the
    {sheet.iloc[5, -1]:,.0f} women aged {sheet.index[5]} in the last column, one row lower."""
)
page.table(
    sheet,
    "One step for the women and girls, with no migration. The birth rate counts children of both "
    "sexes, per woman and year. “Daughters” are the girls born to a woman during the step and alive "
    "at its end.",
    name="projection-step",
    digits=dict(zip(sheet, (0, 4, 4, 4, 0), strict=True)),
)

# %% [markdown]
# **Migration.** On average, migrants spend half of the step in the country, so they face half of its
# risk of death. If a cohort gains $M_x$ net migrants, $M_x (1 + S_x) / 2$ of them are there at the end
# (2.101 and 2.102). Migrants born during the step face a third of the newborns' risk. The deaths $D$
# then follow from the *balancing equation*, which every population must obey (2.103):
#
# $$ P(t+5) = P(t) + B - D + M $$ (eq-projection-accounts)
#
# The step can also be read backwards. If the populations at both ends are known, whatever births and
# deaths do not explain must be net migration. This {term}`cohort residual <Cohort residual>` is what
# the book uses wherever migration is not recorded by age.
#
# ## Projecting from a few assumptions
#
# A planner seldom has an opinion on the rate at every age. The thesis therefore describes a projection
# from just a life expectancy, a total fertility and a rate of migration, with age patterns borrowed
# from elsewhere (2.79, 2.81 and 2.84). We borrow the observed patterns, and scale them until they give
# the assumed life expectancy and total fertility.
#
# There is one more difference. For $\bar W_x$, the thesis takes the geometric mean of the women at the
# two ends of the step, while the rest of this book takes the arithmetic mean. The first two columns
# of {numref}`tab-projection-accounts` differ only in that. The third assumes two more years of life, a
# quarter of a child less, and a net gain by migration of 1 % at every age over the step.

# %% tags=["remove-input"]
steps = {
    "Arithmetic mean": now.step(),
    "Geometric mean": now.assuming(expectancy, children),
    "Other assumptions": now.assuming(
        expectancy + 2, children - 0.25, migration=0.01
    ),
}
page.table(
    now.indicators(steps),
    f"The step from {year} to {year + 5}. The counts are in thousands, and the rates (2.104–2.108) "
    "are per 1,000 people a year. Natural increase is births less deaths.",
    name="projection-accounts",
    digits=1,
)
arithmetic, geometric, _ = (step.births.sum() for step in steps.values())
page.say(
    f"""A geometric mean is never larger than the arithmetic one, and here it gives
    {100 * (1 - geometric / arithmetic):.2f} % fewer births. The arithmetic mean has the advantage that
    the whole step can be written as a matrix."""
)

# %% [markdown]
# ## The Leslie matrix
#
# Write the numbers of women by age as a vector $\mathbf n$. With no migration, one step multiplies
# that vector by the {term}`Leslie matrix` $\mathbf X$ (2.109 and 2.110). Its first row holds $F_x$, the
# column “Daughters” of {numref}`tab-projection-step`. The survival ratios lie just below its diagonal.
# In the corner is that of the open group $w$, which the thesis leaves at zero:
#
# $$
# \begin{gathered}
# \mathbf n(t+5) = \mathbf X \, \mathbf n(t), \\[1ex]
# \mathbf X = \begin{pmatrix}
# F_0 & F_1 & \cdots & F_w \\ S_0 & & & \\ & \ddots & & \\ & & S_{w-1} & S_w
# \end{pmatrix}
# \end{gathered}
# $$ (eq-projection-leslie)
#
# Many steps are a product of such matrices (2.112), or a power of one matrix if the rates stay the
# same (2.111). In that case the population gradually forgets the shape that it started with. It
# settles into a fixed age distribution $\mathbf u$, in which every group grows by the same factor
# $\lambda$ in each step. This is the {term}`stable population <Stable population>`. In the terms of
# linear algebra, $\lambda$ is the matrix's largest eigenvalue and $\mathbf u$ its eigenvector. The
# yearly rate of growth is $r$:
#
# $$ \mathbf X \mathbf u = \lambda \mathbf u, \qquad r = (\ln \lambda) / 5 $$ (eq-projection-stable)

# %%
survival, birth_rates = now.ratios()  # survival[0] is that of the women
matrix = fmm.leslie_matrix(survival[0], birth_rates, step=5)
stable = fmm.stable_population(matrix, step=5)
print(f"λ = {stable.factor:.4f}, r = {100 * stable.rate:.2f} % a year")

# %% tags=["remove-input"]
women = now.women(steps=40)
page.say(
    """{numref}`fig-projection-convergence` applies the matrix forty times. On the left, the bumps that
    large and small cohorts have left in the age distribution smooth out towards the dashed, stable
    shape. On the right, the rate of growth approaches $r$. Any waves in it are a generation apart,
    because a large cohort has a large number of children."""
)
page.figure(
    convergence(women, stable),
    "The women under constant rates and with no migration, for 200 years.",
    alt="The age distribution smooths out towards the stable one, and growth settles in waves.",
    name="projection-convergence",
)
shares = constant_rates.broad_shares(women.isel(year=[0, 5, 15, 40]))
page.say(
    f"""So a population's age structure can change although no rate does. Here the share of women aged
    65 and over goes from {shares["65+"].iloc[0]:.1f} % to {shares["65+"].iloc[-1]:.1f} %."""
)
page.table(
    shares,
    "The shares of three broad age groups (2.93–2.95) among those women, in per cent.",
    name="projection-shares",
    digits=1,
)

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
first = np.log(women[:, 1].sum() / women[:, 0].sum()).item() / 5
distance = constant_rates.distance_from_stable(women, stable.shares)
soon, at_last = (
    f"{'rise' if rate > 0 else 'fall'} by {100 * abs(rate):.2f} %"
    for rate in (first, stable.rate)
)
page.say(
    f"""At these rates and with no migration, {name} would go from {page.persons(now.population.sum())}
    people in {year} to {page.persons(after.sum())} in {year + 5}. In that step the number of women
    would {soon} a year, and in the long run it would {at_last} a year. The difference is called
    *population momentum*. It comes from the present age structure, which past rates have shaped.""",
    f"""That age structure fades slowly. In {year}, {distance.sel(year=year):.1f} % of the women would
    have to be in another age group for the population to be stable. After 75 years the figure is
    {distance.sel(year=year + 75):.1f} %. So a population's near future depends largely on the people
    already alive, and its far future on rates that must be forecast.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** What total fertility would keep this population constant in the long run? Scale all birth rates
# by one factor, and search for the factor that gives $r = 0$.

# %% tags=["solution"]
from scipy.optimize import brentq


def growth(factor):
    scaled = fmm.leslie_matrix(survival[0], factor * birth_rates, step=5)
    return fmm.stable_population(scaled, step=5).rate


factor = brentq(growth, 0.1, 10)
print(f"{factor * children:.2f} children per woman")

# %% [markdown] tags=["solution"]
# This is *replacement fertility*. It is above 2 because fewer than half of all babies are girls, and
# because some girls die before they have children.

# %% [markdown]
# **2.** Suppose that fertility jumped to that level at once. Would the number of women stay as it is?
# Project it for 200 years.

# %% tags=["solution"]
replacing = fmm.leslie_matrix(survival[0], factor * birth_rates, step=5)
today = now.population.sel(sex="female", year=year).values
at_the_end = np.linalg.matrix_power(replacing, 40) @ today
print(f"It changes by {100 * (at_the_end.sum() / today.sum() - 1):+.0f} %")

# %% [markdown] tags=["solution"]
# Not in general, and the change measures the momentum. A young population goes on growing, because its
# large cohorts of children have yet to become parents. An old one shrinks for the opposite reason.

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
# Sections 2.4 and 2.5 of {cite:t}`demirel2019` review the two classical answers, the
# cohort-component method and the Leslie matrix. Unlinked numbers such as (2.80) are those of the
# thesis's equations. Nothing here is a forecast: the rates are held still, to show what the
# arithmetic alone does.

# %% tags=["parameters"]
country = "FIN"
data = None
fit_until = None

# %%
import numpy as np

import fmm
from fmm import demography
from fmm.demography.surface import year_labels
from fmm.plot import population as plots
from fmm_book import page
from fmm_book.papers.thesis.literature import tables as literature
from fmm_book.papers.thesis.literature.constant_rates import (
    Renewal,
    from_stable,
)
from fmm_book.papers.thesis.literature.projection_figures import convergence

place = fmm.load(country, data=data)
name = page.named(place)
now = Renewal.of(place if fit_until is None else place.until(fit_until))
year = int(now.population.year[0])
page.sources(place, now.population, now.mortality, now.fertility)

expectancy = demography.life_expectancy(now.mortality).values[:, 0]
children = demography.total_fertility(now.fertility).item()
page.say(
    f"We start from the {page.persons(now.population.sum())} people of {name} in {year}. The death "
    f"rates are those of {year_labels(now.mortality)[0]}, with a life expectancy of "
    f"{expectancy[0]:.1f} years for women and {expectancy[1]:.1f} for men. The birth rates are "
    f"those of {year_labels(now.fertility)[0]}, with {children:.2f} children per woman."
)

# %% [markdown]
# ## The cohort-component method
#
# If the age groups are as wide as the step, five years here, then everyone who survives moves up
# exactly one group. Let $P_x(t)$ be the people of one sex in group $x$. The share $S_x$ who survive
# comes from a life table, in which $L_x$ is the number of years that a newborn can expect to live in
# that group (2.79 and 2.80):
#
# $$
# \begin{gathered}
# P_{x+1}(t+5) = S_x P_x(t), \\
# S_x = L_{x+1} / L_x
# \end{gathered}
# $$ (eq-projection-survivors)
#
# The last group is open, so it keeps its own survivors as well as taking those of the group before.
# The two share one survival ratio.
#
# The first group is filled by the births $B$. Each birth rate $f_x$ acts for five years on
# $\bar W_x$, the women of that age in the middle of the step (2.85 and 2.86). We count 105 boys for
# every 100 girls (2.87 and 2.88), and the share $L_0 / 5$ of them live to the step's end (2.89).
# For each sex, with $f_x$ counting the births of that sex:
#
# $$
# \begin{gathered}
# B = 5 \sum_x f_x \bar W_x, \\
# P_0(t+5) = B \, L_0 / 5
# \end{gathered}
# $$ (eq-projection-births)

# %%
sheet = now.worksheet()
page.table(
    sheet,
    "One step for the women and girls, with no migration. Each group's survivors stand one row "
    "lower in the last column. The birth rate counts both sexes, per woman and year. “Daughters” "
    "are the girls born to a woman during the step and alive at its end.",
    name="projection-step",
    digits=dict(zip(sheet, (0, 4, 4, 4, 0), strict=True)),
)

# %% [markdown]
# Migrants come last. On average they spend half of the step in the country, so they meet half of
# its risk of death: of the net migrants $M_x$ of a cohort, $M_x (1 + S_x) / 2$ are there at the end
# (2.101 and 2.102). Those born during the step meet a third of the newborns' risk. The deaths $D$ are
# then whatever makes the accounts of the whole population balance (2.103):
#
# $$ P(t+5) = P(t) + B - D + M $$ (eq-projection-accounts)
#
# Read backwards, the same step turns two observed populations into an estimate of net migration.
# That *cohort residual* is what this book uses wherever migration is not recorded by age.
#
# ## From a few assumptions
#
# A planner seldom has an opinion on every rate. The thesis therefore starts from a life expectancy,
# a total fertility and a rate of migration, and borrows the age patterns (2.79, 2.81 and 2.84). We
# borrow the observed ones, and scale the death rates until they give the assumed life expectancy.
#
# The thesis also takes $\bar W_x$ to be the geometric mean of the women at the two ends of the step.
# The rest of this book takes the arithmetic mean, which keeps the step linear. The first two
# columns below differ in that alone. The third assumes two more years of life, a quarter of a
# child less, and a net gain by migration of 1 % at every age over the step.

# %%
steps = {
    "Arithmetic mean": now.step(),
    "Geometric mean": now.assuming(expectancy, children),
    "Other assumptions": now.assuming(
        expectancy + 2, children - 0.25, migration=0.01
    ),
}
accounts = now.indicators(steps)
page.table(
    accounts,
    f"The step from {year} to {year + 5}. The counts are in thousands, and the rates (2.104–2.108) "
    "per 1,000 people a year.",
    name="projection-accounts",
    digits=1,
)
gap = 100 * (
    1
    - steps["Geometric mean"].births.sum()
    / steps["Arithmetic mean"].births.sum()
)
page.say(
    f"The geometric mean is never the larger of the two, and here it gives {gap:.2f} % fewer births."
)

# %% [markdown]
# ## The Leslie matrix
#
# With no migration, a step multiplies the vector $\mathbf n$ of the women by age by a matrix
# $\mathbf X$ (2.109 and 2.110). Its first row holds the surviving daughters $F_x$ of a woman in
# each group, which {numref}`tab-projection-step` lists. The survival ratios lie below its diagonal,
# and in the corner is that of the open group $w$, which the thesis leaves at zero:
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
# Many steps are a product of such matrices (2.112), or a power of one if the rates stay the same
# (2.111). A high power is ruled by the largest eigenvalue $\lambda$. So whatever its first shape,
# the population comes to grow by the factor $\lambda$ in each step, with the age distribution of
# its eigenvector $\mathbf u$. This is the *stable population*, and $r$ is its yearly rate of growth:
#
# $$ \mathbf X \mathbf u = \lambda \mathbf u, \qquad r = (\ln \lambda) / 5 $$ (eq-projection-stable)

# %%
stable = demography.stable_population(now.matrix, step=5)
women = now.women(steps=40)
page.figure(
    convergence(women, stable),
    "The women under constant rates and with no migration, for 200 years.",
    alt="The age distribution smooths out towards the stable one, and growth settles in waves.",
    name="projection-convergence",
)
ends = women.isel(year=[0, 5, 15, 40])
page.table(
    demography.age_shares(ends)
    .reset_coords(drop=True)
    .to_dataframe()
    .rename(columns=plots.BANDS),
    "The shares of three broad groups (2.93–2.95) among those women, in per cent.",
    name="projection-shares",
    digits=1,
)

# %% [markdown]
# ## The answer

# %%
first = np.log(women[:, 1].sum() / women[:, 0].sum()).item() / 5
away = from_stable(women, stable.shares).sel(year=[year, year + 75]).values
before, after = map(
    literature.people, (now.population.sum(), now.step().population.sum())
)
soon, at_last = (
    f"{'rise' if rate > 0 else 'fall'} by {100 * abs(rate):.2f} %"
    for rate in (first, stable.rate)
)
page.say(
    f"At these rates and with no migration, {name} would go from {before} people in {year} to "
    f"{after} in {year + 5}. In that step the number of women would {soon} "
    f"a year, and in the long run it would {at_last} a year "
    f"(λ = {stable.factor:.4f}). The difference is the population's *momentum*, the work of the age "
    "structure that the past has left behind.",
    f"That inheritance fades slowly. To make the population stable, {away[0]:.1f} % of the women "
    f"would have to be in another age group in {year}, and {away[1]:.1f} % after 75 years. The near "
    "future of a population is largely written in its pyramid, and the far future in rates that "
    "must be forecast.",
)

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (sensitivity)=
# # The sensitivity of FMM
#
# *Which of the method's choices move its forecast, and which do not?*
#
# The thesis varies {ref}`the priors of its Bayesian rival <priors>`. Of the choices in its own
# fuzzy method, FMM, it varies only the proportion $p$, and only within the fitting window. Here we take
# {ref}`the method <methodology>` as the thesis computed it, change one choice at a time, and
# forecast again. The series are women's mortality, fertility and one flow of migration. The error
# of a centre is its mean absolute percentage error.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the thesis's window, as far as the data allow
fit_until = None
horizon = None
alpha = 0.05
seed = 2019

# %%
import fmm
from fmm_book import page
from fmm_book.papers.thesis.results import tables as sections
from fmm_book.papers.thesis.sensitivity import option_tables as report
from fmm_book.papers.thesis.sensitivity.option_figures import ranking
from fmm_book.papers.thesis.sensitivity.options import sensitivity
from fmm_book.papers.thesis.windows import compare, migration_flows

place = fmm.load(country, data)
window = {"fit_from": fit_from, "fit_until": fit_until, "horizon": horizon}
options = {**window, "level": 1 - alpha, "seed": seed}
flow, *_ = migration_flows(place, **options).values()
series = [
    compare(place, "mortality", **options),
    compare(place, "fertility", **options),
    flow,
]
page.sources(
    place, *(one.observed for one in series), *map(sections.windows, series)
)

# %% [markdown]
# ## What is changed, and what is measured
#
# The choices are those of {ref}`the five steps <methodology>`. The proportion $p$ and the slope distance
# belong to Level II, and so to migration alone. A forecast may start from the fitted rates of the last
# period or from the observed ones. The repair of zeros is tried only where a series has one.

# %%
runs = sensitivity(series)
report.show_settings(runs, alpha, name="sensitivity-settings")

# %% [markdown]
# Let $c$ be the default forecast's centre and $w$ the width of its cut on the log scale, and let a
# prime mark the changed forecast. With a bar for the mean over all ages and forecast years, the two
# effects are
#
# $$
# \begin{aligned}
# \text{shift} &= 100\ \overline{\lvert c' - c\rvert / c}, \\
# \text{change in width} &= 100\ \bigl(\overline{w'} \,/\, \overline{w} - 1\bigr).
# \end{aligned}
# $$ (eq-sensitivity-effects)
#
# Every age group counts alike, so the few births to the youngest and oldest mothers weigh as much as
# the many in between. Net migration passes through zero: its widths stay in persons, and its shifts
# and errors are shares of the mean absolute cell in the window.
#
# ## The ranking
#
# A rank depends on how far we turned each choice, so read the figure beside
# {numref}`tab-sensitivity-settings`. The random seed shows how much is Monte Carlo error.

# %%
page.figure(
    ranking(runs),
    "The largest effect of each choice, up or down, ranked by its mean over the components. The axis "
    "is linear up to 1 % and logarithmic beyond.",
    alt="Two rankings of the method's choices, by the shift of the centre and by the change in width.",
    name="sensitivity-ranking",
)

# %% [markdown]
# ## What moves the centre
#
# The index model decides whether a trend goes on. The priors can change that decision, but once a
# random walk is chosen it forecasts its last value under any prior. Where we impose a trend or a
# walk, it applies to the index $k_t$ alone. The average of the six models and the priors apply to the
# spreads and the classes too.

# %%
page.say(report.centres(runs, name="sensitivity-centres"))

# %% [markdown]
# ## What moves the width
#
# The effects of $h$ and α follow from the formulas. The programme {eq}`eq-methodology-programme` divides every spread by
# $1 - h$, and the cut {eq}`eq-methodology-cut` multiplies it by $1 - \alpha$. So the width is
# proportional to $(1 - \alpha)/(1 - h)$, apart from the priors' slight effect on the forecast of
# $\delta_t$, and the centre does not move. Nothing in the data fixes either number.
# The spreads themselves rest on each age's few largest residuals, which is why the window
# matters to the width too.

# %%
page.say(report.widths(runs, name="sensitivity-widths"))

# %% [markdown]
# ## The solver
#
# The parameters of {eq}`eq-methodology-profile` are not unique. The exact solver raises the spreads
# $\beta_x$ and $\delta_t$ wherever that lowers the Diamond distance, while Nelder–Mead stays nearer
# its start. Since $\delta_t$ is forecast and $\beta_x$ multiplies a forecast index, two fits that
# are alike in the window can differ after it.
#
# With no solver, step 2 is skipped and the forecast keeps the spreads $s_0 + s_1\lvert f_t\rvert$ of
# step 1. That row gives the distance from which the solvers set out, and where it is zero there is
# nothing to solve. The distance sums the squared gaps between the fitted and the fuzzified values, so
# compare it only within a component.

# %%
page.say(report.solvers(runs, name="sensitivity-solvers"))

# %% [markdown]
# ## The classes of Level II
#
# Level II sorts the age groups into classes, each with an index of its own, and a larger $p$ tends
# to make fewer of them. The thesis chooses $p$ by the error in the window (its Table 5.12), where
# more indices are nearly bound to fit better. The later years show whether they also forecast
# better.

# %%
page.say(report.classes(runs, name="sensitivity-classes"))
report.every_run(runs, name="sensitivity-runs")

# %%
page.say("## The answer", report.answer(runs))

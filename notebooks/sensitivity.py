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
# Anyone who uses the fuzzy method, {term}`FMM`, has to make about a dozen choices, from the years to
# fit to the α at which to cut. A choice that the data cannot settle and that moves the forecast a lot
# is a weakness. The thesis varies {ref}`the priors of its Bayesian rival <priors>`, but hardly any
# choice of its own method. This chapter is therefore ours, and has no printed numbers to replicate. We
# take {ref}`the method <methodology>` as the thesis computed it, change one choice at a time, and
# forecast again.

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
# ## One choice at a time
#
# Most choices are options of `FuzzyLeeCarter`. Here are three of them, tried on women's death rates.
#
# - `start="observed"` starts the forecast from the last observed rates, and not from the fitted ones.
# - `index="M2"` forecasts the {term}`index <Index>` as a {term}`random walk <Random walk>`, which
#   continues no trend.
# - `h=0.5` demands that every observation has a {term}`membership <Membership>` of at least 0.5 in its
#   fuzzy number. The default is 0.

# %%
import fmm
from fmm_book.papers.thesis.windows import thesis_series

place, level = fmm.load(country, data), 1 - alpha
rates, last_fitted, last_forecast = thesis_series(
    place, "mortality", fit_from, fit_until, horizon
)
train, test = fmm.split(rates.sel(sex="female"), last_fitted)

models = {
    "Defaults": fmm.FuzzyLeeCarter(),
    "Observed starting rates": fmm.FuzzyLeeCarter(start="observed"),
    "Random walk": fmm.FuzzyLeeCarter(index="M2"),
    "h = 0.5": fmm.FuzzyLeeCarter(h=0.5),
}
forecasts = {
    name: model.fit(train).forecast(to=last_forecast, seed=seed)
    for name, model in models.items()
}
fmm.score(forecasts, test, level=level)

# %% tags=["remove-input"]
from fmm_book.papers.thesis.results import sentences, tables
from fmm_book.papers.thesis.sensitivity import figures, option_tables
from fmm_book.papers.thesis.sensitivity.options import sensitivity
from fmm_book.papers.thesis.windows import compare, migration_flows

tables.caption_scores(
    "Forecasts of women's death rates with one option changed, against the later observations.",
    "mortality",
    "sensitivity-example",
)
window = {"fit_from": fit_from, "fit_until": fit_until, "horizon": horizon}
flow = migration_flows(place, fit_from, fit_until)[0]
holdouts = [
    compare(place, name, **window, level=level, seed=seed)
    for name in ("mortality", "fertility", flow)
]
page.say(
    """The table gives the mean absolute percentage error ({term}`MAPE`) of the centre, and the
    {term}`coverage <Coverage>` and width of the cut. The first two options can move the centre,
    unless the default had already chosen a random walk. The third
    leaves the centre alone and doubles the width.""",
    f"""The rest of the chapter does this for every choice, and for three series: women's mortality,
    fertility, and women's {flow.replace("-", " ")}. These are the data of the reruns in the results
    chapters, which score both sexes. {{numref}}`tab-sensitivity-settings` lists what we try.
    {{ref}}`The chapter on the method <methodology>` explains each choice.""",
)
page.sources(
    place,
    *(one.observed for one in holdouts),
    *(
        sentences.years_used(one.train, one.test, one.horizon)
        for one in holdouts
    ),
)
runs = sensitivity(holdouts)
option_tables.show_settings(runs, alpha, name="sensitivity-settings")

# %% [markdown]
# The proportion $p$ and the slope distance, which is the dissimilarity of two ages in
# {eq}`eq-methodology-slopes`, belong to {term}`Level II <Level I, Level II>`, and so to
# migration alone. The treatment of zeros is varied only for a series that has a zero.
#
# ## The ranking
#
# We measure two effects of a change: how far it shifts the centre, and how much it widens or narrows the
# cut. Let $c$ be the default forecast's centre and $w$ the width of its cut on the log scale, and let
# $c'$ and $w'$ be those of the changed forecast. With a bar for the mean over all ages and forecast
# years,
#
# $$
# \begin{aligned}
# \text{shift} &= 100\ \overline{\lvert c' - c\rvert / c}, \\
# \text{change in width} &= 100\ \bigl(\overline{w'} \,/\, \overline{w} - 1\bigr).
# \end{aligned}
# $$ (eq-sensitivity-effects)
#
# Net migration has no logarithm and can be zero. Its widths therefore stay in persons, and its shifts
# and errors are measured against the mean size of its counts in the fitting window.
#
# The figure ranks the choices by these effects, with the most influential at the top. A rank depends on
# how bold our alternative settings were, so read it beside {numref}`tab-sensitivity-settings`. The row
# for the random seed shows how much is mere simulation noise.

# %% tags=["remove-input"]
page.figure(
    figures.ranking(runs),
    "The largest effect of each choice, up or down. The marks are the three series, and the bar is "
    "their mean. The axis is linear up to 1 % and logarithmic beyond.",
    alt="Two rankings of the method's choices, by the shift of the centre and by the change in width.",
    name="sensitivity-ranking",
)

# %% [markdown]
# ## What moves the centre
#
# The model that forecasts the index decides whether a trend goes on. By default it is the most probable
# of {ref}`six <methodology-indices>`. In the table we impose a linear trend, a random walk or a random
# walk with drift on the index of Level I, or we average all six models for every index and spread.
# The other rows change the starting rates, the fitting window, and the way in which the index is
# estimated. A setting can shift the centre and yet leave the error alone, if it gains at some ages what it
# loses at others.

# %% tags=["remove-input"]
page.say(option_tables.centres(runs, name="sensitivity-centres"))

# %% [markdown]
# ## What moves the width
#
# The effects of $h$ and α follow from the formulas. The linear programme
# {eq}`eq-methodology-programme` divides every {term}`spread <Spread>` by $1 - h$, and the cut
# {eq}`eq-methodology-cut` multiplies it by $1 - \alpha$. So the width is almost exactly proportional to
# $(1 - \alpha)/(1 - h)$, and the centre does not move. Nothing in the data fixes either number, so the
# user can have almost any width.
#
# The fitting window matters too. Each age's spread rests on its few largest errors, and a shorter window
# may leave those out.

# %% tags=["remove-input"]
page.say(option_tables.widths(runs, name="sensitivity-widths"))

# %% [markdown]
# ## The solver
#
# The second step of the method looks for the fuzzy parameters of {eq}`eq-methodology-profile` that come
# closest to the fuzzified data. Closeness is measured by the Diamond distance, a sum of squared gaps
# between fuzzy numbers. The thesis searches with the Nelder–Mead algorithm, and fmm has an exact solver.
#
# The best parameters are not unique, so two solvers can fit the past equally well and still forecast
# different widths. The exact solver raises the spreads $\beta_x$ and $\delta_t$ wherever that lowers the
# distance, while Nelder–Mead stays nearer to where it started.
#
# The rows “no solver” skip this step and keep the spreads of the first. They give the distance from
# which the solvers start, and where it is zero there is nothing to solve. Compare distances only within
# one series.

# %% tags=["remove-input"]
page.say(option_tables.solvers(runs, name="sensitivity-solvers"))

# %% [markdown]
# ## The classes of Level II
#
# Level II sorts the age groups into classes, each with an index of its own. A larger proportion $p$
# tends to make fewer classes. The thesis chooses $p$ by the error in the fitting window (its Table
# 5.12), where more indices are nearly bound to do better. The last column shows whether they also
# forecast better.

# %% tags=["remove-input"]
page.say(option_tables.classes(runs, name="sensitivity-classes"))
option_tables.every_run(runs, name="sensitivity-runs")
page.say("## The answer", option_tables.answer(runs))

# %% [markdown]
# ## Exercises
#
# **1.** Choose $h$ with hindsight. Which of 0, 0.25, 0.5 and 0.75 comes closest to covering 95 % of
# women's later death rates? Why would that be no fair result?

# %% tags=["solution"]
by_h = {}
for h in (0, 0.25, 0.5, 0.75):
    fit = fmm.FuzzyLeeCarter(h=h).fit(train)
    by_h[f"h = {h}"] = fit.forecast(to=last_forecast, seed=seed)
fmm.score(by_h, test, level=level).round(3)

# %% [markdown] tags=["solution"]
# The choice uses the outcomes that it is then judged on. A fair version would choose the width from
# the errors of earlier forecasts, as {ref}`fmm's own methods <skill>` do.

# %% [markdown]
# **2.** Changes can interact. Combine the observed starting rates with a random walk with drift,
# `index="M3"`, and compare the result with the first table of this chapter.

# %% tags=["solution"]
fit = fmm.FuzzyLeeCarter(start="observed", index="M3").fit(train)
forecast = fit.forecast(to=last_forecast, seed=seed)
fmm.score(forecast, test, level=level).round(3)

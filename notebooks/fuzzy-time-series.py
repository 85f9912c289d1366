# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (fuzzy-time-series)=
# # Fuzzy time series
#
# *Can a population be forecast from a fuzzy description of its recent growth? And is that better than
# simply repeating the last change?*
#
# {cite:t}`abbasov2003` forecast the total population of Azerbaijan with no ages, no rates and no
# probabilities. Their idea is to describe each year's growth in words, from "very low" to "very high",
# and to expect the kind of growth that the latest year has in common with the years before it.
#
# They worked by hand and printed every step, so we can follow them on their own series. Then we try
# the method on the chosen country, and inside {ref}`the thesis's model <methodology>`.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means 1950 for the total, and the thesis's window for mortality
fit_until = None
horizon = None
example_age = 20
alpha = 0.05
seed = 2019

# %% [markdown]
# ## The six steps
#
# **Steps 1 and 2.** The method works on the yearly changes $V_t = N_t - N_{t-1}$ of the population
# $N_t$. Their range, with a small margin, is called the *universe*. For Azerbaijan it runs from 61 to
# 117 thousand people a year. It is cut into seven equal intervals $u_1, \dots, u_7$, whose midpoints
# are $m_j$.
#
# **Step 3.** Each interval gets a *fuzzy set* $A_j$, from very low to very high growth. As with a
# {term}`fuzzy number <Fuzzy number>`, a change $V$ belongs to the set to a degree between 0 and 1,
# its {term}`membership <Membership>`:
#
# $$
# \mu_j(V) = \frac{1}{1 + \bigl(C\,(V - m_j)\bigr)^2}.
# $$ (eq-series-membership)
#
# The constant $C$ sets how quickly the membership falls away from the midpoint. The paper takes 0.0001
# per person, which is 0.1 per thousand. Here is the model with the paper's options, fitted to the
# paper's series.

# %%
import pandas as pd

import fmm
from fmm_book.papers.abbasov_mamedova.inputs import POPULATION

model = fmm.FuzzyTimeSeries(window=7, intervals=7, c=0.1, universe=(61, 117))
fit = model.fit(POPULATION)  # in thousands, 1980 to 2001

# %% tags=["remove-input"]
from fmm_book import page
from fmm_book.papers.abbasov_mamedova import figures, inputs, tables

page.say(
    """{numref}`fig-series-sets` shows the seven sets. They overlap, so a change of 89 thousand belongs
    fully to the middle set, and partly to its neighbours."""
)
page.figure(
    figures.fuzzy_sets(
        fit.partition(), "Yearly change, in thousands of persons"
    ),
    "The seven fuzzy sets, as in the paper's Figure 1.",
    alt="Seven overlapping bell-shaped curves, each with its peak in the middle of an interval.",
    name="series-sets",
)
page.say(
    "**Step 4.** Every observed change becomes a row of seven memberships."
)
page.table(
    pd.concat([fit.changes().map("{:.1f}".format), fit.memberships()], axis=1),
    "The paper's Table 1, recomputed: changes in thousands, and their memberships.",
    name="series-memberships",
    folded=True,
)

# %% [markdown]
# **Step 5.** A forecast looks back over the last $w = 7$ changes. The paper calls the latest row of
# memberships the *criterion* $K$, and the six rows before it the *operation matrix* $O$. Its example is
# the forecast for 1990.

# %%
recent = fit.memberships().loc[1983:1989]
operation, criterion = recent.iloc[:-1], recent.iloc[-1]
pd.concat([operation, criterion.to_frame("K").T])

# %% tags=["remove-input"]
page.caption(
    "The operation matrix O for 1990, and under it the criterion K, which is the row of 1989.",
    name="series-operation",
)

# %% [markdown]
# In fuzzy logic, "and" takes the smaller of two memberships, and "or" the larger. So the *relation*
# $R_{ij}$ says how far both year $i$ and the latest year belong to set $j$. The fuzzy forecast $F_j$
# says how far that is true of any year:
#
# $$
# R_{ij} = \min(O_{ij}, K_j), \qquad F_j = \max_i R_{ij}.
# $$ (eq-series-relation)
#
# You can check the next table against the one above. Each entry is capped at the $K$ of its column,
# and $F$ is the largest value in each column.

# %%
relation = operation.clip(upper=criterion, axis="columns")
fuzzy_forecast = relation.max()
pd.concat([relation, fuzzy_forecast.to_frame("F").T])

# %% tags=["remove-input"]
page.caption(
    "The relation R for 1990, and under it the fuzzy forecast F.",
    name="series-relation",
)

# %% [markdown]
# **Step 6.** To get one number, take the mean of the midpoints, weighted by $F$:
#
# $$
# \hat V = \frac{\sum_j F_j\, m_j}{\sum_j F_j}.
# $$ (eq-series-change)

# %% tags=["remove-input"]
change_1990 = fit.partition().defuzzify(fuzzy_forecast.to_numpy())
page.say(
    f"""For 1990 we forecast a change of {change_1990:.1f} thousand, and the paper prints
    {inputs.as_printed("2").change[1990]:.1f}. The true change was {fit.changes()[1990]:.1f} thousand.
    To look further ahead, the method treats each forecast change as if it had been observed."""
)

# %% [markdown]
# ## The paper's numbers beside ours
#
# The paper forecasts each of the years 1988 to 2001 from the years before it, and then runs on to 2012.
# In {numref}`fig-series-azerbaijan`, the crosses are its printed values and the line is ours. On the
# left the forecasts look almost perfect. The right panel is the harder test, and it shows that the
# forecast changes lag behind the observed ones.

# %% tags=["remove-input"]
past, future = tables.beside_print(fit, "2"), tables.beside_print(fit, "3")
page.figure(
    figures.replicated_totals(POPULATION, [past, future]),
    "Azerbaijan: forecasts one year ahead up to 2001, and from 2001 after that.",
    alt="The forecasts hug the total population, but follow its yearly changes a year late.",
    name="series-azerbaijan",
)
off = (past["change, ours"] - past["change, printed"]).abs()
page.say(
    f"""Of the {off.size} printed changes in {{numref}}`tab-series-past`, {(off < 0.5).sum()} are within
    500 persons of ours. Those of {page.listing(off.index[off >= 0.5])} do not follow from the paper's own
    memberships either, so they are probably slips of arithmetic. For 2012 we get
    {future["population, ours"][2012]:,.1f} thousand people, and the paper
    {future["population, printed"][2012]:,.1f} thousand. {{ref}}`The ledger <ledger>` has every number."""
)
page.table(
    past,
    "The paper's Table 2 beside ours: forecasts one year ahead, in thousands.",
    name="series-past",
    digits=1,
)
page.table(
    future,
    "The paper's Table 3 beside ours: forecasts from 2001, in thousands.",
    name="series-future",
    digits=1,
    folded=True,
)
ours = tables.retrospective(fit).error.mean()
fair = tables.backtest_azerbaijan()
page.say(
    f"""Our mean error is {ours:.3f} % of the population, where the paper prints 0.13 %. That sounds tiny,
    but nearly all of next year's population is already alive. A *naive* forecast, which just repeats the
    last change, is off by {fair.naive:.3f} %.""",
    f"""The paper's test also has a small leak. Its universe is set from all the years, including those that
    it forecasts. With a universe from the earlier years alone, the error is {fair.fuzzy:.3f} %.""",
)

# %% [markdown]
# ## Another country
#
# The paper's $C$ suits changes of about 100,000 persons. In a much smaller country, every change would
# belong almost fully to every set. So by default `FuzzyTimeSeries` keeps the paper's proportions and
# not its numbers. $C$ is 0.8 divided by the width of an interval, and each margin of the universe is
# 2.7 % of the range of the changes.

# %%
place = fmm.load(country, data=data)
people = place.population("total", years=(fit_from or 1950, None))
totals = people.sum("age", skipna=False).to_series().loc[:fit_until]

base = int(totals.index[-1])
to = horizon if horizon and horizon > base else base + 25
total_fit = fmm.FuzzyTimeSeries().fit(totals)
total_forecast = total_fit.forecast(to)

# %% tags=["remove-input"]
name, level = page.named(place), 1 - alpha
page.sources(place, people)
with_naive = tables.beside_naive(place, total_fit, fit_from)
page.say(
    """The paper's forecast is a single number. In {numref}`fig-series-total` we put a triangular fuzzy
    number around it. Its ends show what would happen if the smallest or the largest change of the
    universe came every year. That is the range that the method deems possible, and it is no
    {term}`prediction interval <Prediction interval>`. In the right panel, watch where the forecast
    change is heading."""
)
page.figure(
    figures.total_forecast(with_naive, to, level),
    f"The total population of {name} and its changes. The outermost band is the cut at α = {alpha:g}.",
    alt="Observed totals and changes, followed by a fuzzy forecast and a naive one.",
    name="series-total",
)
path = [*totals, *total_forecast.center.values[0]]
naive = with_naive.to_frame(to).naive
page.say(
    f"""For {naive.index[-1]} the method gives {page.persons(max(path[-1], 0))} people, and the naive
    forecast {page.persons(naive.iloc[-1])}. The last observed change is
    {page.rounded(total_fit.changes().iloc[-1])} people. By the end of the forecast the change is
    {page.rounded(path[-1] - path[-2])}, and the middle of the universe is
    {page.rounded(total_fit.partition().midpoints.mean())}."""
)

# %% [markdown]
# No membership is ever zero, so the weighted mean {eq}`eq-series-change` pulls each forecast towards the
# middle of the universe. In the long run the method therefore adds the mean of the smallest and the
# largest change on record, whatever the recent trend. One extreme year can move the whole forecast.
#
# For a fair test we run a {term}`backtest <Backtest>`. We forecast from every past year that has seven
# changes behind it, each time using only the series up to that year.

# %% tags=["remove-input"]
errors = with_naive.errors()
total_verdict = f"The series for {name} is too short for a backtest."
if errors.empty:
    page.say(total_verdict)
else:
    page.table(
        errors.set_axis(
            ["Years ahead", "Forecasts", "Fuzzy time series", "Naive"], axis=1
        ),
        "Mean absolute errors of past forecasts of the total, in per cent.",
        name="series-errors",
        digits=3,
    )
    far, wins = errors.iloc[-1], errors.fuzzy < errors.naive
    count = {0: "none", wins.size: "all"}.get(wins.sum(), wins.sum())
    total_verdict = f"""For {name} it beats the naive forecast at {count} of the {wins.size} horizons in
    {{numref}}`tab-series-errors`. At {far.years_ahead:.0f} years it is off by {far.fuzzy:.2f} %, against
    {far.naive:.2f} %."""

# %% [markdown]
# The command line does the same, and takes `--window`, `--intervals` and `--c` as options:
#
# ```bash
# fmm series --country KEN --to 2050 --out kenya
# ```
#
# ## A wholly fuzzy method
#
# The thesis's method, {term}`FMM`, is fuzzy except in one step: it forecasts its
# {term}`index <Index>` with Bayesian time series models. {cite:t}`demirel2015` suggest using a fuzzy
# time series there. `FuzzyLeeCarter` accepts one as its `index`, so we can try that on death rates.
#
# The pull towards the middle of the universe needs care. For a noisy series, that middle is an accident
# of two extreme years, and in logarithms it would turn into endless growth or decline. So we let only
# the index of mortality drift in that way. The index's spread gets `drift=False`, which centres the
# universe on zero. In `fmm forecast`, `--method wholly-fuzzy` does the same, and also sets `drift=False`
# for fertility and migration. These choices are ours.

# %%
from fmm_book.papers.abbasov_mamedova.inputs import mortality_window

rates, last = mortality_window(place, fit_from, fit_until)
train, test = fmm.split(rates, last)

models = {
    "FMM": fmm.FuzzyLeeCarter(),
    "Wholly fuzzy": fmm.FuzzyLeeCarter(
        index=fmm.FuzzyTimeSeries(),
        spread_index=fmm.FuzzyTimeSeries(drift=False),
    ),
}
forecasts = {
    name: model.fit(train).forecast(horizon or last + 25, seed=seed)
    for name, model in models.items()
}
fmm.plot.forecast(forecasts, rates, age=example_age, level=1 - alpha, log=True)

# %% tags=["remove-input"]
page.caption(
    "One age group's death rate, with the index forecast in two ways. FMM's band is shaded, and that "
    "of the wholly fuzzy method is outlined.",
    alt="Observed death rates on a log scale, then two fuzzy forecast bands.",
    name="series-wholly",
)
page.sources(place, rates)
index_verdict = "No death rates follow the fitted years, so the wholly fuzzy method cannot be scored."
if test.size:
    scores = fmm.score(forecasts, test, level=level)[["mape", "coverage"]]
    page.say(
        """The two methods have the same fit to the past, so any gap between them in
        {numref}`fig-series-wholly` comes from how the index and its spread are forecast.
        {numref}`tab-series-wholly` scores them over all ages, by the mean absolute percentage error
        ({term}`MAPE`) and by the {term}`coverage <Coverage>` of their bands."""
    )
    page.table(
        scores.set_axis(["MAPE (%)", "Coverage (%)"], axis=1),
        f"Forecasts of mortality, against what happened after {last}.",
        name="series-wholly",
        digits=1,
    )
    index_verdict = f"""As the forecaster of FMM's mortality index, it gives an error of
    {scores.mape["Wholly fuzzy"]:.1f} %, against {scores.mape["FMM"]:.1f} % with the Bayesian models.
    Neither band allows for the error of the index's forecast."""

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
page.say(
    f"""The method can be replicated, apart from slips of arithmetic. On the paper's own series its error
    of {ours:.3f} % is about the same as that of repeating the last change, {fair.naive:.3f} %.""",
    total_verdict,
    index_verdict,
)

# %% [markdown]
# ## Exercises
#
# **1.** Do step 6 for 1990 yourself. The seven midpoints are 65, 73, …, 113 thousand, and $F$ is the last
# row of {numref}`tab-series-relation`.

# %% tags=["solution"]
midpoints = [65, 73, 81, 89, 97, 105, 113]
change = (fuzzy_forecast * midpoints).sum() / fuzzy_forecast.sum()
print(f"{change:.1f} thousand")

# %% [markdown]
# **2.** Suppose that 1,000,000 refugees had arrived in Azerbaijan in 1985 and stayed. By 2001 that year
# lies far outside the last seven changes. Does it still affect the forecast for 2012? Use the default
# options, which take the universe from the data.

# %% tags=["solution"]
with_refugees = POPULATION + 1000 * (POPULATION.index >= 1985)
for label, series in {"Without": POPULATION, "With": with_refugees}.items():
    ahead = fmm.FuzzyTimeSeries().fit(series).forecast(2012).center.values[0]
    print(f"{label}: a change of {ahead[-1] - ahead[-2]:.0f} thousand in 2012")

# %% [markdown] tags=["solution"]
# It affects it greatly. That one year stretches the universe and moves its middle, towards which every
# later forecast is pulled.

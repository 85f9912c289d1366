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
# *Can a population be forecast from the fuzzy sets of its recent changes, and does that beat repeating
# the last change?*
#
# {cite:t}`abbasov2003` forecast the total population of Azerbaijan with no ages, no rates and no
# probabilities. They worked by hand and printed every step, so we can follow them on their own series.
# Then we try the method on the chosen country, and inside {ref}`the thesis's model <methodology>`.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means 1950 for the total, and the thesis's window for mortality
fit_until = None
horizon = None
example_age = 20
alpha = 0.05
seed = 2019

# %%
import numpy as np
import pandas as pd

import fmm
from fmm.evaluation.totals import Totals, rolling_errors
from fmm.models.fuzzy_time_series import FuzzyTimeSeries
from fmm.plot import series
from fmm.plot.totals import total_forecast
from fmm_book import page
from fmm_book.amounts import persons, rounded
from fmm_book.papers.abbasov_mamedova import figures as companions
from fmm_book.papers.abbasov_mamedova import ledger as paper
from fmm_book.papers.thesis.windows import compare

place, level = fmm.load(country, data), 1 - alpha
name = page.named(place)
totals = Totals.of(place, FuzzyTimeSeries(), fit_from, fit_until)
window = {"fit_from": fit_from, "fit_until": fit_until, "horizon": horizon}
rates = compare(place, "mortality", **window, level=level, seed=seed)
page.sources(
    place,
    totals.observed,
    rates.observed,
    "Azerbaijan's series of 1980–2001 is the paper's Table 1.",
)

# %% [markdown]
# ## The six steps
#
# **Steps 1 and 2.** The method works on the yearly changes $V_t = N_t - N_{t-1}$ of the population
# $N_t$. Their *universe* is their range with a small margin, here 61 to 117 thousand. It is cut
# into seven equal intervals $u_1, \dots, u_7$ with midpoints $m_j$.
#
# **Step 3.** Each interval gets a fuzzy set $A_j$, from very low to very high growth. A change belongs
# to it to the degree
#
# $$
# \mu_j(V) = \frac{1}{1 + \bigl(C\,(V - m_j)\bigr)^2},
# $$ (eq-series-membership)
#
# where $C$ is 0.0001 per person, or 0.1 per thousand.

# %%
fit = FuzzyTimeSeries(window=7, intervals=7, c=0.1, universe=(61, 117)).fit(
    paper.POPULATION
)
page.figure(
    companions.fuzzy_sets(
        fit.partition(), "Yearly change, in thousands of persons"
    ),
    "The seven fuzzy sets, as in the paper's Figure 1.",
    alt="Seven overlapping bell-shaped curves, each with its peak in the middle of an interval.",
    name="series-sets",
)

# %% [markdown]
# **Step 4.** Every observed change becomes a row of seven memberships.

# %%
page.table(
    pd.concat([fit.changes().map("{:.1f}".format), fit.memberships()], axis=1),
    "The paper's Table 1, recomputed: changes in thousands, and their memberships.",
    name="series-memberships",
    folded=True,
)

# %% [markdown]
# **Step 5.** A forecast looks back over a window of $w = 7$ changes. The latest row is the *criterion*
# $K$, and the six before it are the *operation matrix* $O$. The *relation* $R$ says how far each
# earlier year agrees with the latest, and the fuzzy forecast $F$ keeps the best agreement in each set:
#
# $$
# R_{ij} = \min(O_{ij}, K_j), \qquad F_j = \max_i R_{ij}.
# $$ (eq-series-relation)
#
# Here $i$ runs over the years and $j$ over the sets. The paper's example is the year 1990.

# %%
working = fit.working(1990)
page.table(
    pd.concat(
        [working.operation, working.criterion.to_frame("K").T]
    ).rename_axis("year"),
    "The operation matrix O for 1990, and under it the criterion K, which is the row of 1989.",
    name="series-operation",
)
page.table(
    pd.concat(
        [working.relation, working.forecast.to_frame("F").T]
    ).rename_axis("year"),
    "The relation R for 1990, and under it the fuzzy forecast F.",
    name="series-relation",
)

# %% [markdown]
# **Step 6.** The forecast change is the mean of the midpoints, weighted by $F$:
#
# $$
# \hat V = \frac{\sum_j F_j\, m_j}{\sum_j F_j}.
# $$ (eq-series-change)

# %%
page.say(
    f"For 1990 the forecast change is {working.change:.1f} thousand. The paper prints "
    f"{paper.as_printed('2').change[1990]:.1f}, and the true change was {fit.changes()[1990]:.1f}. "
    "To go further ahead, the forecast change joins the window as if it had been observed."
)

# %% [markdown]
# ## Azerbaijan
#
# The paper forecasts each of the years 1988 to 2001 from the eight before it, and then runs on to 2012.

# %%
past, future = paper.beside_print("2"), paper.beside_print("3")
page.figure(
    companions.replicated_totals(paper.POPULATION, [past, future]),
    "Azerbaijan: forecasts one year ahead up to 2001, and from 2001 after that.",
    alt="The forecasts hug the total population, but follow its yearly changes a year late.",
    name="series-azerbaijan",
)
page.table(
    past,
    "The paper's Table 2, in thousands.",
    name="series-past",
    digits=1,
    folded=True,
)
page.table(
    future,
    "The paper's Table 3, in thousands.",
    name="series-future",
    digits=1,
    folded=True,
)

# %%
off = (past["change, ours"] - past["change, printed"]).abs()
ours = paper.retrospective().error.mean()
fair = rolling_errors(paper.POPULATION.to_numpy(), FuzzyTimeSeries()).iloc[0]
page.say(
    f"Of the {off.size} printed changes, {(off < 0.5).sum()} are within 500 persons of ours. Those of "
    f"{page.listing(off.index[off >= 0.5])} do not follow from the paper's own memberships either. For "
    f"2012 we get {future['population, ours'][2012]:,.1f} thousand, and the paper "
    f"{future['population, printed'][2012]:,.1f}. The {{ref}}`ledger <ledger>` has every number.",
    f"Our mean error is {ours:.3f} % of the population, where the paper prints 0.13 %. That sounds "
    "small, but nearly all of next year's population is already there. Repeating the last change is "
    f"off by {fair.naive:.3f} %. The paper's universe also comes from all the years, those to be "
    f"forecast among them. With a universe from the past alone the error is {fair.fuzzy:.3f} %.",
)

# %% [markdown]
# ## Any country
#
# The paper's $C$ suits changes of some 100,000 persons, and no others. Far smaller changes would belong
# fully to every set. By default `FuzzyTimeSeries` therefore keeps the paper's proportions: $C$ is 0.8
# divided by the width of an interval, and each margin is 2.7 % of the range. This command does what follows,
# and takes `--window`, `--intervals` and `--c` as options:
#
# ```bash
# fmm series --country KEN --to 2050 --out kenya
# ```
#
# The paper's forecast is a single number. We put a triangular fuzzy number around it, whose ends are
# what would follow if the smallest or the largest change of the universe came every year. That shows
# what the method deems possible, and promises no coverage.

# %%
base = int(totals.data.year[-1])
to = horizon if horizon and horizon > base else base + 25
page.figure(
    total_forecast(totals, to, level),
    f"The total population and its changes. The outermost cut is at α = {alpha:g}.",
    alt="Observed totals and changes, followed by a fuzzy forecast and a naive one.",
    name="series-total",
)

# %%
ahead, sets = totals.to_frame(to, level), totals.fit.partition()
path = np.append(totals.data.values[0], ahead.center)
page.say(
    f"For {name} in {ahead.index[-1]} the method gives {persons(path[-1])} people. The naive "
    f"forecast, which repeats the last change, gives {persons(ahead.naive.iloc[-1])}.",
    f"The last observed change is {rounded(totals.fit.changes().iloc[-1])} people. By the end of the "
    f"forecast it is {rounded(path[-1] - path[-2])}, and the middle of the universe is "
    f"{rounded(sets.midpoints.mean())}.",
)

# %% [markdown]
# No membership is ever zero, so {eq}`eq-series-change` pulls each forecast towards the middle of the
# universe. In the long run the method adds the mean of the smallest and the largest change on record,
# whatever the trend, and a single extreme year moves that mean by half its own excess.
#
# For a fair test we forecast from every past year that has a full window behind it, each time from
# the series up to that year alone.

# %%
errors = totals.errors()
total_verdict = f"The series for {name} is too short to test the method on."
if not errors.empty:
    page.table(
        errors.set_axis(
            ["Years ahead", "Forecasts", "Fuzzy time series", "Naive"], axis=1
        ),
        "Mean absolute errors of past forecasts of the total, in per cent.",
        name="series-errors",
        digits=3,
    )
    far, wins = errors.iloc[-1], errors.fuzzy < errors.naive
    where = {0: "none", wins.size: "each"}.get(wins.sum(), wins.sum())
    total_verdict = (
        f"For {name} it beats that forecast at {where} of the horizons "
        f"in {{numref}}`tab-series-errors`. At the longest it is off by {far.fuzzy:.2f} %, against "
        f"{far.naive:.2f} %."
    )

# %% [markdown]
# ## A wholly fuzzy method
#
# The thesis's model is fuzzy, but hands its indices to Bayesian time series models.
# {cite:t}`demirel2015` suggest a fuzzy time series in their place. `FuzzyLeeCarter` takes any
# forecaster of a series as its `index`, so we can try that. In `fmm forecast`, `--method wholly-fuzzy`
# does so for every component, and thus for a whole population.
#
# The pull towards the middle of the universe needs care here. For a noisy index that middle is an
# accident of two extreme years, and on logarithms it compounds. So only the index of mortality keeps
# the paper's universe. All spreads, and the indices of fertility and migration, take `drift=False`,
# which lays the universe evenly about zero. That choice is ours.

# %%
wholly = fmm.FuzzyLeeCarter(
    index=FuzzyTimeSeries(), spread_index=FuzzyTimeSeries(drift=False)
)
forecasts = {
    "FMM": rates.forecast("thesis"),
    "Wholly fuzzy": rates.forecast(wholly),
}
page.figure(
    series.forecast(
        forecasts, rates.observed, age=example_age, level=level, log=True
    ),
    "One age group's death rate, with the index carried forward in two ways.",
    alt="Observed death rates on a log scale, then two fuzzy forecast bands.",
    name="series-wholly",
)

# %%
index_verdict = "No death rates follow the window, so the wholly fuzzy method cannot be scored."
if rates.test.size:
    scores = rates.scores(forecasts)[["mape", "coverage"]]
    page.table(
        scores.set_axis(["MAPE (%)", "Coverage (%)"], axis=1),
        f"Forecasts of mortality at all ages against what happened after {rates.fit_until}: the mean "
        "absolute percentage error (MAPE), and the share of outcomes inside the cut.",
        name="series-wholly",
        digits=1,
    )
    mean = scores.groupby("method").mape.mean()
    index_verdict = (
        f"As the forecaster of the mortality index it gives a mean absolute percentage error of "
        f"{mean['Wholly fuzzy']:.1f} %, "
        f"against {mean['FMM']:.1f} % with the Bayesian models. Neither interval allows for "
        "the error of the index's forecast."
    )

# %%
page.say(
    "## The answer",
    f"The method can be replicated, up to slips of arithmetic. On the paper's own series its error of "
    f"{ours:.3f} % is about that of repeating the last change, {fair.naive:.3f} %. {total_verdict}",
    index_verdict,
)

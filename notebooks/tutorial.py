# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (tutorial)=
# # Ten minutes with fmm
#
# *How do I get from a country's name to a forecast that I can check?*
#
# All code on this page runs as it stands, on the data that come with fmm.
#
# ## Forecast a population
#
# `load` takes a country's code or name. With `data="my-folder"` your own files come first, and the
# empty list here means none. `forecast_population` then forecasts deaths, births and migration, and
# projects the latest population with them. The figure shows the total, with nested intervals.

# %% tags=["remove-cell"]
from fmm_book import page

# isort: split

# %%
import fmm

kenya = fmm.load("Kenya", data=[])
result = fmm.forecast_population(kenya, to=2050)
fmm.plot.fan_chart(result, kenya.population())

# %% tags=["remove-input"]
page.caption(
    "The population of Kenya.",
    alt="Kenya's population rises from 1950 to 2020, and a widening fan continues the rise.",
    name="tutorial-total",
)

# %% [markdown]
# `indicator_table` answers the usual questions, each with its 95 % interval.

# %%
table = fmm.indicator_table(result).set_index("year")
table.loc[2050].set_index(["indicator", "sex"])

# %% tags=["remove-input"]
page.caption(
    "Kenya in 2050. Births, deaths and migration are in people a year, and shares are fractions of one.",
    name="tutorial-indicators",
)

# %% [markdown]
# Any part of the population can be summed with its own interval. Here are the people aged 65 to 79, in
# millions, with an 80 % interval.

# %%
old = result.sum(ages=(65, 79)).to_frame(level=0.8)
old.set_index("year").tail(2) / 1e6

# %% tags=["remove-input"]
page.caption("Kenyans aged 65 to 79, in millions.", name="tutorial-old")

# %% [markdown]
# ## Fit one model
#
# A component, such as mortality, is an xarray by `sex`, `age` and `year`. The labels are the lower
# bounds of the age groups and periods. `split` keeps the years after 1999 back, so that they can test
# the forecasts.
#
# Every model works in the same way. The model holds the options, `fit` gives it the data, and the fit
# has `forecast`.

# %%
finland = fmm.load("FIN", data=[])
rates = finland.mortality(years=(1955, 2009), step=5)
train, test = fmm.split(rates, 1999)

models = {"FMM": fmm.FuzzyLeeCarter(), "Lee–Carter": fmm.LeeCarter()}
forecasts = {
    name: model.fit(train).forecast(to=2024) for name, model in models.items()
}
fmm.plot.forecast(forecasts, rates, age=65, log=True)

# %% tags=["remove-input"]
page.caption(
    "Two forecasts of Finnish death rates at ages 65–69. Neither has seen the points "
    "after the dotted line.",
    alt="Falling death rates of women and men, continued by a shaded and an outlined band.",
    name="tutorial-rates",
)

# %% [markdown]
# A forecast has a `center` and an `interval(level)`, which are xarrays too. `fmm.models` holds some
# thirty more models.
#
# ## Check it
#
# `score` compares forecasts with what happened. `mape` is the mean absolute error in per cent, and
# `coverage` is the per cent of outcomes inside the 95 % interval.

# %%
fmm.score(forecasts, test)[["mape", "coverage"]]

# %% tags=["remove-input"]
page.caption("The scores in 2000–2009.", name="tutorial-scores", digits=1)

# %% [markdown]
# One test can be luck. A {term}`backtest <Backtest>` repeats it from several earlier years, and always
# adds a naive forecast for comparison. The {term}`interval score <Interval score>` is low for an interval
# that is narrow and still contains the outcome.

# %%
methods = ["thesis", "pooled"]
backtest = fmm.backtest(finland, "mortality", method=methods, step=5)
backtest.scores()[["method", "mape", "coverage", "interval_score"]]

# %% tags=["remove-input"]
page.caption("A backtest of Finland's mortality.", name="tutorial-backtest")

# %% [markdown]
# ## Use your own numbers
#
# `fit` also takes a pandas frame of ages by years. These invented counts rise by about 4 % a year.

# %%
import numpy as np
import pandas as pd

means = np.outer([900, 1500, 600], 1.04 ** np.arange(20))
counts = np.random.default_rng(1).poisson(means)
arrivals = pd.DataFrame(counts, index=[20, 25, 30], columns=range(2000, 2020))

fit = fmm.LeeCarter().fit(arrivals)
fit.forecast(to=2022).center.to_pandas()

# %% tags=["remove-input"]
page.caption(
    "The forecast of the invented counts.", name="tutorial-own", digits=0
)

# %% [markdown]
# ## Keep it
#
# A fit or a forecast can be {ref}`saved <saving>`, and opens in every later release.

# %%
from pathlib import Path
from tempfile import TemporaryDirectory

with TemporaryDirectory() as folder:
    fmm.save(fit, Path(folder, "arrivals.fmm"))
    again = fmm.restore(Path(folder, "arrivals.fmm"))
print(again.fitted.equals(fit.fitted))

# %% [markdown]
# ## Next steps
#
# {ref}`The API <api>` lists the options, and {ref}`the commands <commands>` do the same work from a
# shell. To bring in a statistics office's files, see {ref}`rerun`.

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
# All code on this page runs as it stands, on the embedded data.
#
# ## Load
#
# `load` takes a code or a name. With `data="my-folder"` your own files come first; the empty list here
# means none.

# %% tags=["remove-cell"]
from fmm_book import page  # noqa: F401 (it shows fmm's notes on repairs as a part of the page)

# isort: split

# %% tags=["shown"]
import fmm

finland = fmm.load("Finland", data=[])
rates = finland.mortality(sex="female", years=(1955, 1999), step=5)
print(rates.attrs["source"])

# %% [markdown]
# ## Fit and forecast
#
# The rates are an xarray by `age` and `year`, which hold each group's and each period's lower bound.
# A model holds options, and `fit` gives it the data. The defaults of `FuzzyLeeCarter` are the thesis's.

# %% tags=["shown"]
fit = fmm.FuzzyLeeCarter().fit(rates)
forecast = fit.forecast(to=2024)
forecast.sel(age=65).to_frame()[["year", "lower", "center", "upper"]].round(4)

# %% [markdown]
# Every model has the same verbs. `model_for` gives the one behind a name of the command line.

# %% tags=["shown"]
for method in ("thesis", "calibrated", "lee-carter"):
    model = fmm.model_for(method, "mortality")
    future = model.fit(rates).forecast(to=2024).center
    years = fmm.life_expectancy(future).sel(year=2020).item()
    print(f"{method}: women live {years:.1f} years in 2020–2024")

# %% [markdown]
# A forecast's centre and its interval are xarrays too, ready for a figure. This one is the calibrated
# method's for ages 65–69. The fit has not seen the points after the dotted line.

# %% tags=["shown"] alt="Death rates of Finnish women aged 65 to 69 fall from 1955 on, and a forecast with a widening band carries the fall on from 2000."
import matplotlib.pyplot as plt

model = fmm.FuzzyLeeCarter.calibrated("mortality")
ahead = model.fit(rates).forecast(to=2024).sel(age=65)
seen = finland.mortality(sex="female", step=5).sel(age=65)

_, axes = plt.subplots(figsize=(7, 3), dpi=110)
axes.fill_between(
    ahead.center.year, *ahead.interval(0.95), alpha=0.2, color="#009E73"
)
axes.plot(
    ahead.center.year,
    ahead.center,
    color="#009E73",
    label="Forecast, with 95 %",
)
axes.plot(seen.year, seen, "k.", label="Observed")
axes.axvline(1997.5, color="grey", linestyle=":")
axes.set(xlabel="First year of the period", ylabel="Deaths per woman-year")
axes.legend(frameon=False)
plt.show()

# %% [markdown]
# ## Your own numbers
#
# `fit` also takes a pandas frame of ages by years. These made-up counts rise by about 4 % a year.

# %% tags=["shown"]
import numpy as np
import pandas as pd

means = np.outer([900, 1500, 600], 1.04 ** np.arange(20))
counts = np.random.default_rng(1).poisson(means)
arrivals = pd.DataFrame(counts, index=[20, 25, 30], columns=range(2000, 2020))
fmm.LeeCarter().fit(arrivals).forecast(
    to=2022, seed=1
).center.to_pandas().round().astype(int)

# %% [markdown]
# ## A population
#
# `forecast_population` fits every component and projects the latest population with them.

# %% tags=["shown"]
kenya = fmm.forecast_population(fmm.load("KEN", data=[]), to=2050)
(kenya.total.to_frame().set_index("year") / 1e6).round(1)

# %% [markdown]
# Any part of it can be summed with its own interval. These are the millions aged 65 to 79.

# %% tags=["shown"]
old = kenya.sum(ages=(65, 79)).to_frame(level=0.8)
(old.set_index("year") / 1e6).round(2).tail(2)

# %% [markdown]
# ## Check it
#
# Before you trust a method, see how it would have done. A backtest fits to earlier years and scores the
# later ones, always beside a naive forecast. `mape` is the mean absolute error in per cent, `coverage`
# the per cent of outcomes inside the 95 % interval, and a low `interval_score` is a narrow interval that holds.

# %% tags=["shown"]
methods = ["thesis", "calibrated"]
test = fmm.backtest(finland, "mortality", method=methods, step=5)
test.scores()[["method", "mape", "coverage", "interval_score"]].round(2)

# %% [markdown]
# ## Keep it
#
# A fit or a forecast can be {ref}`saved <saving>`, and opens in every later release.

# %% tags=["shown"]
from pathlib import Path
from tempfile import TemporaryDirectory

with TemporaryDirectory() as folder:
    fmm.save(fit, Path(folder, "finland.fmm"))
    again = fmm.restore(Path(folder, "finland.fmm"))
print(again.forecast(to=2024).center.equals(forecast.center))

# %% [markdown]
# ## The answer
#
# Load, fit, forecast, backtest. {ref}`The API <api>` has the options, and {ref}`the commands <commands>`
# do the same from a shell.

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
from fmm.book import page  # noqa: F401 (it shows fmm's notes on repairs as a part of the page)

# isort: split

# %% tags=["shown"]
import fmm

finland = fmm.load("Finland", data=[])
rates = finland.mortality(sex="female", years=(1955, 1999), step=5)
print(rates.attrs["source"])

# %% [markdown]
# ## Fit and forecast
#
# A model holds options, and `fit` gives it data: an xarray as here, a pandas frame of ages by years,
# or a plain array. The defaults of `FuzzyLeeCarter` are the thesis's.

# %% tags=["shown"]
fit = fmm.FuzzyLeeCarter().fit(rates)
forecast = fit.forecast(to=2024)
forecast.sel(age=65).to_frame().round(4)

# %% [markdown]
# Every model has the same verbs. `model_for` gives the one behind a name of the command line.

# %% tags=["shown"]
for method in ("thesis", "calibrated", "lee-carter"):
    model = fmm.model_for(method, "mortality")
    future = model.fit(rates).forecast(to=2024).center
    years = fmm.life_expectancy(future).sel(year=2020).item()
    print(f"{method}: women live {years:.1f} years in 2020–2024")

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
# later ones, always beside a naive forecast.

# %% tags=["shown"]
methods = ["thesis", "calibrated"]
test = fmm.backtest(finland, "mortality", methods, step=5, workers=1)
test.scores()[["method", "mape", "coverage", "interval_score"]].round(2)

# %% [markdown]
# ## Keep it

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

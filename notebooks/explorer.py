# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (explorer)=
# # Explorer
#
# *What does fmm forecast for your country, and how far is that from the United
# Nations' projection?*
#
# The forecasts are stored results of {ref}`the default method <skill>`, which learns from all
# countries. Choose a country or territory, and move through the years.
# The Tab key reaches both controls, and the arrow keys change them.

# %% tags=["parameters"]
country = "FIN"

# %% tags=["remove-input"]
from fmm_book import page, studies
from fmm_book.papers.skill.explorer import Explorer

explorer = Explorer.of(studies.stored("explorer"))
explorer.show(country)

# %% [markdown]
# ## What you see
#
# - **Observed** populations are the UN's mid-year estimates for every tenth year to 2020, from the
#   *World Population Prospects 2024*. Where births and deaths are not registered, they are partly
#   modelled themselves.
# - **The forecast** starts from 2020 and moves in steps of five years. It is fitted to the UN's
#   estimates of mortality and fertility, and to the net migration that they leave unexplained. An
#   age group's interval is its own: the ends do not add up to those of the total.
# - **The indicators** are computed on each sample path. Observed births and deaths are the UN's rates
#   times its population, and observed net migration is the average of ten years.
# - **The UN's projection** is the medium variant of the same revision. It rests on data to
#   2023, later than the forecast's. The forecast never sees it.
#
# `fmm reference --study explorer` computes the forecasts again. They use the UN's embedded series
# alone in every edition, so they can differ from those of other chapters.
# {ref}`The backtests <skill>` check the method's intervals, though over far fewer years than these
# fifty. The downloads are rounded to four or five digits. `fmm forecast` gives all digits, other
# years, and forecasts from your own data.
#
# ## Beside the United Nations
#
# The *gap* is the difference between a country's two totals, in per cent of the UN's. The *width* is
# that of its 95 % band, in per cent of the forecast.

# %% tags=["remove-input"]
compared = explorer.beside_the_un()
page.table(
    compared,
    f"The {len(explorer.countries)} countries together. The last column counts those whose UN "
    "projection lies in the 95 % band.",
    name="explorer-un",
    digits={
        "forecast (millions)": 0,
        "UN (millions)": 0,
        "median gap (%)": 1,
        "median width (%)": 0,
    },
)

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
inside, count = (
    compared["UN inside the band"].iloc[-1],
    len(explorer.countries),
)
page.say(
    f"In the median country the two forecasts differ by {compared['median gap (%)'].iloc[0]:.1f} % "
    f"in {compared.index[0]}, and by {compared['median gap (%)'].iloc[-1]:.1f} % in "
    f"{compared.index[-1]}. The UN's projection for that year lies inside the 95 % band for "
    f"{'all' if inside == count else f'{inside} of the'} {count} countries, but by then the "
    f"band's median width is {compared['median width (%)'].iloc[-1]:.0f} % of the forecast. "
    "This measures agreement, not accuracy: both are forecasts."
)

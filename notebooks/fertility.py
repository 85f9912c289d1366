# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (fertility)=
# # Fertility
#
# *Does a model that was made for death rates carry over to birth rates?*
#
# The thesis treats fertility as it treats {ref}`mortality <mortality>`. It takes birth rates by the
# mother's age, in five-year age groups and periods, and fits the first level of its fuzzy method,
# {term}`FMM`, to their logarithms. The rival is again the Bayesian model {term}`BMM`. Both are judged
# by the error of their centre ({term}`MAPE`), and by the {term}`coverage <Coverage>` and the width of
# their bands.
#
# Two things make fertility harder than mortality. First, birth rates can fall at one age while they
# rise at another, and then turn around. A single {term}`index <Index>` cannot follow that. Second, the
# youngest and the oldest mothers have so few births that their rates are unreliable, yet each of
# those age groups counts as much in a score as any other.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the thesis's window, as far as the data allow
fit_until = None
horizon = None
example_age = 20
alpha = 0.05
seed = 2019

# %% tags=["remove-input"]
import fmm
from fmm_book import page
from fmm_book.papers.thesis.results import replication, sentences, tables

finland = fmm.load(country, data).code == "FIN"
if finland:
    rows = replication.component("fertility")
    printed, ours = replication.means(rows)
    replication.introduce(
        """Finland's birth rates from the Human Fertility Database, fitted to 1940–1999 and scored on
        2000–2014"""
    )
    replication.show(
        rows,
        "Fertility in the thesis (its Tables 5.9 to 5.11) and in our replication. Widths are in "
        "births per woman-year.",
        "fertility-replication",
    )
    page.say(
        f"""**The fit does not quite replicate.** FMM's error in the fitting window is
        {ours["fit", "FMM"]:.1f} %, and the thesis prints {printed["fit", "FMM"]:.1f} %. One obstacle is
        that women of 50 and over had no births in 1980–1984. Zero has no logarithm, and the thesis does
        not say what it did there. Nor does it give all the details of BMM, so ours is a
        reconstruction.""",
        f"""**The forecast does not replicate either.** FMM's cuts have the printed width, but their centre is off by
        {ours["error", "FMM"]:.1f} %, where the thesis prints {printed["error", "FMM"]:.1f} %."""
        f" {replication.width_and_coverage(rows)} We have not found the cause.",
    )
page.say(replication.rerun_heading(finland))

# %% [markdown]
# As in the last chapter, `thesis_series` picks the ages and years that come closest to the thesis's,
# and `fmm.split` holds the later years back as a test set.

# %%
import fmm
from fmm_book.papers.thesis.windows import thesis_series

place, level = fmm.load(country, data), 1 - alpha
rates, last_fitted, last_forecast = thesis_series(
    place, "fertility", fit_from, fit_until, horizon
)
train, test = fmm.split(rates, last_fitted)

fmm.plot.age_profiles(rates)

# %% tags=["remove-input"]
page.caption(
    "Birth rates by the mother's age, with a line for each period.",
    alt="Hump-shaped curves of birth rates over age, one for each period.",
    name="fertility-profiles",
)
page.say(
    """In {numref}`fig-fertility-profiles` the area under a line is the number of children per woman,
    and lighter lines are later periods. A hump that only shrinks or grows is easy for these models.
    A hump that moves sideways, as when women postpone their births, is hard. You can see that where
    the lines cross.""",
    sentences.years_used(train, test, last_forecast),
    replication.why_the_rerun_differs(train) if finland else "",
)
page.sources(place, rates)

# %% [markdown]
# ## The fit
#
# We fit both methods, and the classical Lee–Carter model as a further benchmark for the forecast. The
# table scores the fitted values against the years that they were fitted to.

# %%
models = {
    "FMM": fmm.FuzzyLeeCarter(),
    "BMM": fmm.BayesianLeeCarter(seed=seed),
    "Lee–Carter": fmm.LeeCarter(),
}
fits = {name: model.fit(train) for name, model in models.items()}

fitted = {name: fits[name].in_sample for name in ("FMM", "BMM")}
fit_scores = fmm.score(fitted, train, level=level)
fit_scores

# %% tags=["remove-input"]
tables.caption_scores(
    "FMM and BMM in the fitting window.", "fertility", "fertility-errors"
)
best_fit = sentences.best_fit(fit_scores)
page.say(
    f"{best_fit} {sentences.errors_by_age(fits['FMM'])}",
    f"""The next figure follows the mothers aged {sentences.age_group(rates, example_age)}. FMM's band
    is shaded, and BMM's lies between the dashed lines. Look for runs of points on one side of the
    centre: there this age group went its own way, and the shared index could not follow.""",
)

# %%
fmm.plot.forecast(fitted, train, age=example_age, level=level)

# %% tags=["remove-input"]
page.caption(
    "FMM and BMM in the fitting window.",
    alt="Observed birth rates of one age group, with FMM's shaded band and BMM's dashed bounds.",
    name="fertility-fit",
)

# %% [markdown]
# Here too the thesis stops at one level because {ref}`the paired fuzzy test <methodology-test>` does not
# reject the fit. The test can hardly reject it, since the fit's errors average exactly zero.

# %% tags=["remove-input"]
page.say(
    tables.paired_tests({"Level I": fits["FMM"]}, "fertility-test"),
    "## The forecast",
    """FMM extends its index with the most probable of {ref}`six time series models
    <methodology-indices>`. """
    + sentences.index_models(fits["FMM"]),
    """BMM's index is {term}`autoregressive <Autoregression>`: it tends back towards a long-run level.
    After a long fall in fertility that level lies in the past, so BMM can forecast a rise.
    Both methods start from their fitted rates, not from the last observed ones, so a forecast can
    begin with a jump.""",
)

# %%
forecasts = {
    name: fit.forecast(to=last_forecast, seed=seed)
    for name, fit in fits.items()
}
shown = {name: forecasts[name] for name in ("FMM", "BMM")}
fmm.plot.forecast(shown, rates, age=example_age, level=level)

# %% tags=["remove-input"]
page.caption(
    "Forecasts of one age group's birth rate, and what happened.",
    alt="Observed birth rates, continued by FMM's shaded band and BMM's dashed bounds.",
    name="fertility-forecast",
)

# %% [markdown]
# The points to the right of the dotted line are the outcomes that neither method has seen. A good band
# holds them without being wider than it needs to be. The table scores all age groups.

# %%
scores = fmm.score(forecasts, test, level=level)
scores

# %% tags=["remove-input"]
tables.caption_scores(
    "The forecasts against the later birth rates of all ages. Widths are in births per woman-year.",
    "fertility",
    "fertility-scores",
)
verdict = sentences.forecast_scores(scores, level)
page.say(verdict)

# %% [markdown]
# What matters most to a population forecast is the sum over ages,
# {term}`total fertility <Total fertility>`. FMM's cut for it is the sum of the ages' cuts, as if all
# ages erred in the same direction at once. BMM's interval comes from summing each simulated future.

# %%
import pandas as pd

totals = {
    name: forecast.map(fmm.total_fertility).to_frame(level).set_index("year")
    for name, forecast in shown.items()
}
observed = fmm.total_fertility(rates).to_series().rename("observed")
pd.concat(totals, names=["method"]).join(observed)

# %% tags=["remove-input"]
page.caption(
    "Total fertility in children per woman, by the first year of the period.",
    name="fertility-total",
    columns={"lower": "Lower", "center": "Centre", "upper": "Upper"}
    | {"observed": "Observed"},
)
first = {name: total.center.iloc[0] for name, total in totals.items()}
page.say(
    f"""The last period of the fitting window had {observed[int(train.year[-1])]:.2f} children per
    woman. FMM's forecast starts at {first["FMM"]:.2f}, and BMM's at {first["BMM"]:.2f}.""",
    "## The answer",
)
if finland:
    page.say(
        f"""**On the thesis's inputs, the model carries over poorly.** FMM's forecast is off by
        {ours["error", "FMM"]:.1f} % and BMM's by {ours["error", "BMM"]:.1f} %, where the thesis
        prints {printed["error", "FMM"]:.1f} % and {printed["error", "BMM"]:.1f} %.
        {replication.width_and_coverage(rows)}"""
    )
page.say(sentences.rerun_answer(place, train, best_fit, verdict))

# %% [markdown]
# ## Exercises
#
# **1.** Most children are born to women aged 20 to 39. Score the forecasts on those ages alone. Are
# these ages forecast better or worse than the rest?

# %% tags=["solution"]
main_ages = test.sel(age=slice(20, 39))
fmm.score(forecasts, main_ages, level=level).round(3)

# %% [markdown] tags=["solution"]
# Compare the column `mape` with {numref}`tab-fertility-scores`. A percentage error gives an age group
# with a handful of births the same weight as one with a third of all births.

# %% [markdown]
# **2.** The thesis uses its second level for migration only. Give fertility a second level with
# `levels=2`. Does the fit improve? Does the forecast?

# %% tags=["solution"]
both_levels = fmm.FuzzyLeeCarter(levels=2).fit(train)
for name, fit in {"One level": fits["FMM"], "Two": both_levels}.items():
    forecast = fit.forecast(to=last_forecast, seed=seed)
    inside = fmm.score(fit.in_sample, train).mape.item()
    after = fmm.score(forecast, test).mape.item()
    print(f"{name}: {inside:.1f} % in the window, {after:.1f} % after it")

# %% [markdown] tags=["solution"]
# More parameters are almost bound to fit better. Only the second number says whether they help.

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (mortality)=
# # Mortality
#
# *Does the fuzzy method fit and forecast death rates better than its rivals?*
#
# The thesis models the death rates of women and of men in five-year periods, at ages 0, 1–4, 5–9 and
# so on. It compares three methods, and we add a fourth.
#
# - {term}`FMM` is {ref}`the thesis's fuzzy method <methodology>`. Mortality needs only its first level,
#   in which one time series, the {term}`index <Index>`, moves the rates of all ages.
# - {term}`KSM` is the earlier fuzzy model of {cite:t}`koissi2006`. It has a straight line in time
#   where FMM has an estimated index.
# - {term}`BMM` is a Bayesian Lee–Carter model after {cite:t}`wisniowski2015`.
#   {ref}`A later chapter <priors>` gives its equations.
# - **Lee–Carter** is the classical model of {cite:t}`lee1992`.
#
# Each method is fitted to the earlier years, the {term}`fitting window <Window>`, and then forecasts
# the later ones. Every forecast has a centre and a band around it. For the fuzzy methods the band is an
# {term}`α-cut`, and for the others a {term}`prediction interval <Prediction interval>`. The thesis sets
# the cut at α = 0.05 against the 95 % interval, and judges them by three numbers.
#
# - The **error** is the mean absolute percentage error ({term}`MAPE`) of the centre.
# - The {term}`coverage <Coverage>` is the share of the observed rates that fall inside the band.
# - The **width** is the mean distance between the band's two ends. A narrower band is better only if
#   it still covers the outcomes.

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
    rows = replication.component("mortality")
    printed, ours = replication.means(rows)
    replication.introduce(
        """Finland's death rates from the Human Mortality Database, fitted to 1940–1999 and scored on
        2000–2014"""
    )
    replication.show(
        rows,
        "Mortality in the thesis (its Tables 5.4 to 5.7) and in our replication. Widths are in "
        "deaths per person-year.",
        "mortality-replication",
    )
    page.say(
        f"""**The fit replicates.** Over both sexes FMM's error in the fitting window is
        {ours["fit", "FMM"]:.1f} %, and the thesis prints {printed["fit", "FMM"]:.1f} %.""",
        f"""**The forecast does not.** FMM's cuts have the printed width, but their centre is off by
        {ours["error", "FMM"]:.1f} %, where the thesis prints {printed["error", "FMM"]:.1f} %."""
        f" {replication.width_and_coverage(rows)} We cannot explain the gap in FMM's coverage. "
        "{ref}`The discussion <discussion>` shows what we tried.",
    )
page.say(replication.rerun_heading(finland))

# %% [markdown]
# The code below loads the death rates and splits them into a training set and a test set. The book's
# helper `thesis_series` picks the ages and years that come closest to the thesis's. To choose your
# own, use a call such as `place.mortality(years=(1955, 2009), step=5)`.

# %%
import fmm
from fmm_book.papers.thesis.windows import thesis_series

place, level = fmm.load(country, data), 1 - alpha
rates, last_fitted, last_forecast = thesis_series(
    place, "mortality", fit_from, fit_until, horizon
)
train, test = fmm.split(rates, last_fitted)

fmm.plot.age_profiles(rates, log=True)

# %% tags=["remove-input"]
page.caption(
    "Death rates by age on a logarithmic scale, with a line for each period.",
    alt="Death rates are high for infants, lowest in childhood, and then rise steadily with age.",
    name="mortality-profiles",
)
page.say(
    """Each line in {numref}`fig-mortality-profiles` is one period, and lighter lines are later. Look at
    how the lines move. All four methods assume that each age takes a fixed share of every rise or fall.
    They cannot follow ages that improve at different times, or a hump that comes and goes, as a war or
    an epidemic makes among young adults. """
    + sentences.reversal(train),
    sentences.years_used(train, test, last_forecast),
    replication.why_the_rerun_differs(train) if finland else "",
)
page.sources(place, rates)

# %% [markdown]
# ## The fit
#
# Each model is fitted to both sexes in one call. A fit's `in_sample` holds its fitted values with their
# bands, which we first score against the very years that they were fitted to.

# %%
models = {
    "FMM": fmm.FuzzyLeeCarter(),
    "KSM": fmm.KoissiShapiro(),
    "BMM": fmm.BayesianLeeCarter(seed=seed),
    "Lee–Carter": fmm.LeeCarter(),
}
fits = {name: model.fit(train) for name, model in models.items()}

fitted = {name: fits[name].in_sample for name in ("FMM", "KSM", "BMM")}
fit_scores = fmm.score(fitted, train, level=level, by="sex")
fit_scores

# %% tags=["remove-input"]
tables.caption_scores(
    "The three methods of the thesis in the fitting window.",
    "mortality",
    "mortality-errors",
)
best_fit = sentences.best_fit(fit_scores)
page.say(
    f"""{best_fit} The fuzzy methods' coverage says little here. Their bands are fitted to these very
    observations, and so hold most of them. What tells the two apart is their width. The table's
    mean width is dominated by the oldest ages, where rates are highest. At a single age the order can be
    different, as the next figure may show for ages {sentences.age_group(rates, example_age)}."""
)

# %%
shown = {name: fitted[name] for name in ("FMM", "KSM")}
fmm.plot.forecast(shown, train, age=example_age, level=level, log=True)

# %% tags=["remove-input"]
page.caption(
    "FMM and KSM in the fitting window, on a logarithmic scale.",
    alt="Observed death rates of one age group, with FMM's shaded band and KSM's dashed bounds.",
    name="mortality-ksm",
)

# %% [markdown]
# FMM's band is shaded, and the darker shades are cuts at higher α, which hold the more plausible
# values. KSM's band lies between the dashed lines. KSM's centre is a straight line, so any bend in the
# data has to be absorbed by its band. FMM's centre can bend with the index.
#
# The next figure sets FMM against BMM. The two have the same form, an age pattern plus an index, so
# their centres tend to lie close together. BMM gives all ages the same noise, apart from the chance
# variation of small counts, whereas FMM sizes the band of each age by that age's largest errors.

# %%
shown = {name: fitted[name] for name in ("FMM", "BMM")}
fmm.plot.forecast(shown, train, age=example_age, level=level, log=True)

# %% tags=["remove-input"]
page.caption(
    "FMM and BMM in the fitting window, on a logarithmic scale.",
    alt="Observed death rates of one age group, with FMM's shaded band and BMM's dashed bounds.",
    name="mortality-fit",
)

# %% [markdown]
# The thesis asks {ref}`a paired fuzzy test <methodology-test>` whether the fitted values differ from
# the observed ones. If they do not, it concludes that one level is enough. The test is weak: it looks
# at the mean difference, and the errors of a Lee–Carter fit average exactly zero.

# %% tags=["remove-input"]
page.say(tables.paired_tests({"Level I": fits["FMM"]}, "mortality-test"))

# %% [markdown]
# ## The forecast
#
# To forecast, FMM extends the index `k` and its spread `delta` into the future. For each it picks the
# most probable of {ref}`six time series models <methodology-indices>`, M1 to M6.

# %%
fits["FMM"].index_choices()

# %% tags=["remove-input"]
page.caption(
    "The model chosen for each index and spread, with its posterior probability.",
    name="mortality-index",
)
page.say(
    sentences.index_models(fits["FMM"]),
    """The forecasts have seen nothing after the fitting window, so the later observations are a fair
    test of them.""",
)

# %%
forecasts = {
    name: fits[name].forecast(to=last_forecast, seed=seed)
    for name in ("FMM", "BMM", "Lee–Carter")
}
shown = {name: forecasts[name] for name in ("FMM", "BMM")}
fmm.plot.forecast(shown, rates, age=example_age, level=level, log=True)

# %% tags=["remove-input"]
page.caption(
    "Forecasts of one age group's death rate, on a logarithmic scale, and what happened.",
    alt="Observed death rates, continued by FMM's shaded band and BMM's dashed bounds.",
    name="mortality-forecast",
)

# %% [markdown]
# To the right of the dotted line, see whether the points stay inside the bands.
# BMM's interval allows for the index to stray from its expected path, which it can do further
# with every period. FMM's cut follows a single path of the index, and makes no such allowance. It
# widens only because its spread is a multiple of the index, so at some ages it is as wide as BMM's
# interval, and at others thinner than its own line. The table scores all ages.

# %%
scores = fmm.score(forecasts, test, level=level, by="sex")
scores

# %% tags=["remove-input"]
tables.caption_scores(
    "The forecasts against the later death rates of all ages. Widths are in deaths per person-year.",
    "mortality",
    "mortality-scores",
)
verdict = sentences.forecast_scores(scores, level)
page.say(verdict)

# %% [markdown]
# The mean width is the thesis's measure, and needs a warning. It is dominated by the oldest ages, whose
# death rates are by far the largest. That counts against BMM, which gives those ages as much noise as
# the others even when their rates are very regular.
#
# Life expectancy at birth sums up all ages in a more familiar way. It falls when any death rate rises,
# so the upper ends of the rates' cuts give the lower end of its cut.

# %%
import pandas as pd

low, high = forecasts["FMM"].interval(level)
ends = {"lower": high, "centre": forecasts["FMM"].center, "upper": low}
expectancy = pd.DataFrame(
    {end: fmm.life_expectancy(one).to_series() for end, one in ends.items()}
)
expectancy.assign(observed=fmm.life_expectancy(rates).to_series())

# %% tags=["remove-input"]
page.caption(
    "Life expectancy at birth in years, by the first year of the period: FMM's forecast with its "
    "cut, and the observed value.",
    name="mortality-expectancy",
    digits=1,
)
page.say("## The answer")
if finland:
    page.say(
        f"""**On the thesis's inputs, FMM fits well but does not forecast as reported.** Its error in
        the fitting window is {ours["fit", "FMM"]:.1f} %, against {ours["fit", "KSM"]:.1f} % for KSM
        and {ours["fit", "BMM"]:.1f} % for BMM. {replication.width_and_coverage(rows)} The gap in
        FMM's coverage is unexplained."""
    )
page.say(sentences.rerun_answer(place, train, best_fit, verdict))

# %% [markdown]
# ## Exercises
#
# **1.** FMM starts its forecast from the *fitted* rates of the last period, which can lie far from the
# observed ones. Start from the observed rates with `start="observed"`. What happens to the error, the
# coverage and the width?

# %% tags=["solution"]
fit = fmm.FuzzyLeeCarter(start="observed").fit(train)
starts = {
    "fitted": forecasts["FMM"],
    "observed": fit.forecast(to=last_forecast, seed=seed),
}
fmm.score(starts, test, level=level).round(3)

# %% [markdown] tags=["solution"]
# The whole band moves by the last period's fitting error, and keeps its width in proportion to the
# rate. This helps wherever the model has drifted away from the data by the end of the window.

# %% [markdown]
# **2.** Could a lower α make FMM's cut cover everything? Score the forecast at α = 0.5, 0.05 and 0.001.

# %% tags=["solution"]
cuts = {
    cut: fmm.score(forecasts["FMM"], test, level=1 - cut)
    for cut in (0.5, 0.05, 0.001)
}
pd.concat(cuts, names=["α"]).round(3)

# %% [markdown] tags=["solution"]
# No. A triangular fuzzy number has a last possible value on each side, and the cut at α = 0.05 already
# reaches 95 % of the way there. A prediction interval, by contrast, can be widened without limit.

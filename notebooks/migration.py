# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (migration)=
# # Migration
#
# *Does the second level improve the fit, and does the better fit make a better forecast?*
#
# Migration is where the thesis uses {term}`both levels <Level I, Level II>` of its fuzzy method,
# {term}`FMM`. Level I has one time series, the {term}`index <Index>`, for all ages. Level II sorts the
# ages into classes that behave alike, and gives each class a further index. The data are yearly counts
# of emigrants and of immigrants, by sex and five-year age group.
#
# The rival is again the Bayesian model {term}`BMM`. As {ref}`for mortality <mortality>`, both are
# judged by the error of their centre ({term}`MAPE`), and by the {term}`coverage <Coverage>` and the
# width of their bands.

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
from fmm_book import page, studies
from fmm_book.papers.thesis.results import (
    figures,
    replication,
    sentences,
    tables,
)

finland = fmm.load(country, data).code == "FIN"
if finland:
    emigration, immigration = map(
        replication.component, ("emigration", "immigration")
    )
    printed, ours = replication.means(emigration, immigration)
    replication.introduce(
        "Finland's migrants from Eurostat, fitted to 1990–2010 and scored on 2011–2016"
    )
    replication.show(
        immigration,
        "Immigration in the thesis (its Tables 5.14, 5.16 and 5.17) and in our replication. Widths "
        "are in persons.",
        "migration-replication-immigration",
    )
    second_level = (
        f"Over both flows, Level II lowers the error of the fit from {ours['fit', 'FMM Level I']:.1f} % "
        f"to {ours['fit', 'FMM']:.1f} %, and the thesis prints {printed['fit', 'FMM Level I']:.1f} % "
        f"and {printed['fit', 'FMM']:.1f} %."
    )
    page.say(
        "**For immigration, FMM's fit replicates and its forecast is as good as reported.** "
        + replication.width_and_coverage(immigration),
        """Our emigration series ends in 2015, a year before the thesis's. The next table therefore
        scores five years where the thesis scores six, and the ledger does not judge those rows.""",
    )
    replication.show(
        emigration,
        "Emigration in the thesis and in our replication. Widths are in persons.",
        "migration-replication-emigration",
    )
    page.say(
        "**For emigration, the fit replicates but the forecast covers less than reported.** "
        + replication.width_and_coverage(emigration)
    )
page.say(replication.rerun_heading(finland))

# %% [markdown]
# Few countries publish both flows by age. If the data have ten unbroken years of each,
# `migration_flows` names both. Otherwise it falls back on *net* migration, which is immigration minus
# emigration. Where that is not recorded either, fmm computes it as the
# {term}`cohort residual <Cohort residual>`: the change in each generation's size that deaths do not
# explain.

# %%
import fmm
from fmm_book.papers.thesis.windows import migration_flows, thesis_series

place, level = fmm.load(country, data), 1 - alpha
flows = migration_flows(place, fit_from, fit_until)

counts, train, test, last_forecast = {}, {}, {}, {}
for flow in flows:
    counts[flow], last_fitted, last_forecast[flow] = thesis_series(
        place, flow, fit_from, fit_until, horizon
    )
    train[flow], test[flow] = fmm.split(counts[flow], last_fitted)

# %% tags=["remove-input"]
net = flows == ("net-migration",)
kind, first = "net" if net else "flows", flows[0]
page.say(
    """The data at hand have only net migration. It can be negative, so it is modelled as it is and not as a
    logarithm. It can also be close to zero, so its errors are given in persons per age group and
    period, and not in per cent."""
    if net
    else "The data at hand have both flows.",
    " ".join(
        sentences.years_used(train[flow], test[flow], last_forecast[flow])
        for flow in flows
    ),
    replication.why_the_rerun_differs(train[first]) if finland else "",
)
page.sources(place, *counts.values())
page.figure(
    figures.flow_profiles(counts),
    "Migrants by age, with a line for each period.",
    alt="Curves of migrants over age, one for each period, in a panel for each sex and flow.",
    name=f"migration-{kind}-profiles",
)
page.say(
    f"""Migration usually peaks among young adults, with a smaller peak for the children who move with
    them. Where more people leave than arrive, the peak of net migration is a trough. In {{numref}}`fig-migration-{kind}-profiles`, see whether the lines keep one shape and only
    rise and fall together. If they do, Level I is enough. Level II is for the ages that move
    differently from the rest.""",
    sentences.residual_caveat(counts[first]),
)

# %% [markdown]
# ## Two levels
#
# We fit FMM with both levels, FMM with Level I alone, and BMM. `FuzzyLeeCarter.thesis` gives the
# thesis's options for a flow.

# %%
from dataclasses import replace

import pandas as pd

fits, fit_scores = {}, {}
for flow in flows:
    fuzzy = fmm.FuzzyLeeCarter.thesis(flow)
    models = {
        "FMM": fuzzy,
        "Level I alone": replace(fuzzy, levels=1),
        "BMM": fmm.BayesianLeeCarter(seed=seed),
    }
    fits[flow] = {name: one.fit(train[flow]) for name, one in models.items()}
    fitted = {name: fit.in_sample for name, fit in fits[flow].items()}
    fit_scores[flow] = fmm.score(fitted, train[flow], level=level, by="sex")

fit_scores = pd.concat(fit_scores, names=["flow"])
fit_scores

# %% tags=["remove-input"]
tables.caption_scores(
    "Both levels (FMM), Level I alone and BMM in the fitting window.",
    first,
    "migration-errors",
)
best_fit = sentences.best_fit(fit_scores, net)
group = sentences.age_group(counts[first], example_age)
page.say(
    best_fit,
    f"""The next figure shows the two levels at ages {group}. Level I alone is on the left, and both
    levels are on the right. BMM, between the dashed lines, is the same on both sides. Where Level II
    helps, the blue centre runs closer to the points.""",
)
page.figure(
    figures.flow_levels(fits, example_age, level),
    f"Migrants aged {group} in the fitting window.",
    alt="Observed migrants with FMM's shaded band and BMM's dashed bounds, for one and two levels.",
    name=f"migration-{kind}-levels",
)

# %% [markdown]
# ### How the classes are formed
#
# Level II works on the {term}`residuals <Residual>` of Level I, which are the parts of the data that
# Level I missed. The age groups start in adjacent pairs. Neighbouring classes then merge if their
# residuals rise and fall together. In the next figure, each square compares two age groups by the
# dissimilarity {eq}`eq-methodology-slopes`, and the boxes along the diagonal are the classes.

# %% tags=["remove-input"]
page.figure(
    figures.age_classes(fits[first]["Level I alone"], fits[first]["FMM"]),
    f"How differently the residuals of any two ages move, for women's {first.replace('-', ' ')}.",
    alt="A matrix of ages by ages, shaded by dissimilarity, with boxes along its diagonal.",
    name="migration-classes",
)

# %% [markdown]
# The proportion $p$ sets how much dissimilarity a class may contain, as a share of the largest. A
# smaller $p$ gives more classes, each with an index of its own, and so as a rule a closer fit. This
# chapter uses $p = 0.2$, close to the thesis's 0.2157. The table tries other values.
#
# The error usually rises with $p$, but may fall again at the largest $p$. All ages then form one class,
# where the thesis's estimator of the index gives zero. fmm takes the singular value decomposition
# instead, which can fit better.

# %% tags=["remove-input"]
error = "mean absolute error in persons" if net else "MAPE in per cent"
page.table(
    tables.errors_by_proportion(train),
    f"The error of both levels in the fitting window ({error}), by the proportion p.",
    name="migration-proportion",
    digits=1 if net else 2,
)

# %% [markdown]
# A closer fit proves little. A pair of ages with its own index has one new parameter for every two
# observations, so it is bound to fit better. The thesis supports Level II with
# {ref}`the paired fuzzy test <methodology-test>`, but that test can hardly tell the levels apart,
# because both leave errors that average exactly zero.

# %% tags=["remove-input"]
levels = {"Level I alone": "Level I", "FMM": "both levels"}
tested = {
    f"{flow.replace('-', ' ')}, {label}": fits[flow][name]
    for flow in flows
    for name, label in levels.items()
}
page.say(tables.paired_tests(tested, "migration-test"))

# %% [markdown]
# ## The forecast
#
# The real test is on years that the fit has not seen. FMM extends the index of Level I, and that of
# every class, with the most probable of {ref}`six time series models <methodology-indices>`, M1 to M6.

# %% tags=["remove-input"]
page.table(
    tables.index_models({flow: fits[flow]["FMM"] for flow in flows}),
    "The models chosen for the index of Level I, for its spread, and for the classes' indices.",
    name="migration-index",
)
page.say(
    sentences.index_models(fits[first]["FMM"]),
    "We now forecast with all three models, and score them on the later years.",
)

# %%
forecasts, scores = {}, {}
for flow in flows:
    forecasts[flow] = {
        name: fit.forecast(to=last_forecast[flow], seed=seed)
        for name, fit in fits[flow].items()
    }
    scores[flow] = fmm.score(
        forecasts[flow], test[flow], level=level, by="sex"
    )

scores = pd.concat(scores, names=["flow"])
scores

# %% tags=["remove-input"]
tables.caption_scores(
    "The forecasts against the later counts of all ages.",
    first,
    "migration-scores",
)
verdict = sentences.forecast_scores(scores, level, net)
level_verdict = sentences.second_level(scores, net)
page.say(
    f"{verdict} {level_verdict}",
    f"""The next figure follows ages {group} again. To the right of the dotted line, see whether the
    points stay inside FMM's shaded band and between BMM's dashed lines.""",
    """For net migration, BMM's index returns towards its mean over the fitting window. That helps after
    a passing wave of migrants, and hurts when the change lasts."""
    * net,
)
page.figure(
    figures.flow_forecasts(forecasts, counts, example_age, level),
    f"Forecasts of migrants aged {group}, and the later data.",
    alt="Observed migrants, continued by FMM's shaded band and BMM's dashed bounds.",
    name=f"migration-{kind}-forecasts",
)

# %% tags=["remove-input"]
if net:
    stored = studies.stored("thesis")
    page.say(
        "## The thesis's own series",
        """The thesis models emigration and immigration separately, which the data above do not allow. Here
        are the same three figures for its own data, Finland's two flows from Eurostat.""",
    )
    page.origin(stored)
    page.say(
        """Both flows peak among young adults. The lighter lines of the later years lie above the
        earlier ones, so both flows grew."""
    )
    page.figure(
        stored["migration-profiles"],
        "Finland's emigrants and immigrants by age, with a line for each year.",
        alt="Four panels of curves that peak among young adults and rise over the years.",
        name="migration-flows-profiles",
    )
    page.say(
        """At ages 20–24, Level I alone (left) follows the general rise. With Level II (right) the
        centre also follows most of the yearly ups and downs."""
    )
    page.figure(
        stored["migration-levels"],
        "Finland's migrants aged 20–24 in the fitting window, 1990–2010.",
        alt="Observed migrants with FMM's shaded band and BMM's dashed bounds, for one and two levels.",
        name="migration-flows-levels",
    )
    page.say(
        """The forecasts use the index models that the thesis names. In most panels FMM's shaded cut widens
        more slowly than BMM's interval. BMM has a small advantage, because we chose its index model after
        seeing these years."""
    )
    page.figure(
        stored["migration-forecasts"],
        "Forecasts of Finland's migrants aged 20–24 from 2011, and what happened.",
        alt="Observed migrants, continued by FMM's narrower band and BMM's widening bounds.",
        name="migration-flows-forecasts",
    )

# %% tags=["remove-input"]
page.say("## The answer")
if finland:
    page.say(
        "**On the thesis's inputs, the second level improves the fit but hardly the forecast.** "
        f"{second_level} {replication.second_level_forecasts()} The forecast of immigration is as "
        "good as the thesis reports, and that of emigration is not."
    )
page.say(
    sentences.rerun_answer(
        place,
        train[first],
        best_fit,
        level_verdict,
        verdict,
        "These scores say little about the methods, because errors in the data weigh on this residual."
        * bool(sentences.residual_caveat(counts[first])),
    )
)

# %% [markdown]
# ## Exercises
#
# **1.** How many classes does Level II form for women at $p = 0.2$, and how many at $p = 0.6$? A fit's
# `parameters` has each age group's `cluster`.

# %% tags=["solution"]
flow = flows[0]
women = train[flow].sel(sex="female")
for p in (0.2, 0.6):
    fit = replace(fmm.FuzzyLeeCarter.thesis(flow), p=p).fit(women)
    classes = len(set(fit.parameters.cluster.values))
    print(f"p = {p}: {classes} classes of {women.age.size} age groups")

# %% [markdown]
# **2.** The simplest forecast repeats the last observed period. Does FMM beat it? The method `naive`
# makes that forecast.

# %% tags=["solution"]
naive = fmm.model_for("naive", flow).fit(train[flow])
rivals = {
    "FMM": forecasts[flow]["FMM"],
    "Naive": naive.forecast(to=last_forecast[flow], seed=seed),
}
fmm.score(rivals, test[flow], level=level).drop(columns="mape").round(1)

# %% [markdown] tags=["solution"]
# The column `mae` is the mean error in persons. When all of FMM's indices are
# {term}`random walks <Random walk>`, it repeats the last *fitted* period, so the two centres are close.

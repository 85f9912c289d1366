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
# Migration is where the thesis uses both levels of {ref}`its fuzzy method <methodology>`, FMM. It models
# yearly counts of emigrants and immigrants in five-year age groups. Level I has one time index for all
# ages, and Level II adds one for each class of similar ages. The rival is again the Bayesian model BMM.
#
# Few countries publish both flows by age. Without ten unbroken years of each, this chapter takes *net*
# migration. Where that is not recorded either, it is the change in each cohort that deaths do not
# explain, and so holds the errors of the population counts too. Net counts can be negative, so they
# are modelled as they are, not as logarithms.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the thesis's window, as far as the data allow
fit_until = None
horizon = None
example_age = 20
alpha = 0.05
seed = 2019

# %%
import fmm
from fmm_book import page, studies
from fmm_book.papers.thesis.results import migration_figures as migration
from fmm_book.papers.thesis.results import tables as sections
from fmm_book.papers.thesis.windows import GROSS, migration_flows

place = fmm.load(country, data)
window = {"fit_from": fit_from, "fit_until": fit_until, "horizon": horizon}
flows = migration_flows(place, **window, level=1 - alpha, seed=seed)
page.sources(
    place,
    *(one.observed for one in flows.values()),
    *map(sections.windows, flows.values()),
)

# %% [markdown]
# ## The flows
#
# Young adults usually move most, and small children move with them.

# %%
figures = {
    name: migration.figures(one, example_age) for name, one in flows.items()
}
sections.flow_figures(figures, "profiles")
page.say(sections.residual_caveat(flows))

# %% [markdown]
# ## Two levels
#
# Level II works on what Level I leaves. Ages start in adjacent pairs, however unlike. Neighbouring
# classes then merge if their residuals rise and fall together, and the proportion $p$ limits the
# dissimilarity {eq}`eq-methodology-slopes` within a merged class. A smaller $p$ means
# more classes, each with an index of its own, and so as a rule a closer fit. The exception is a single
# class of all ages. Its column sums are zero, so fmm takes the singular vectors, which can fit better.
# The rest of this chapter uses $p = 0.2$, close to the thesis's 0.2157.

# %%
sections.flow_figures(figures, "classes")
sections.errors_by_proportion(flows, name="migration-proportion")

# %%
sections.flow_figures(figures, "level-1", "level-2")

# %%
level_one = next(iter(flows.values())).thesis(levels=1)
methods = {"Level I alone": level_one, "FMM": "thesis", "BMM": "bayes"}
fit_verdict = sections.fit_errors(flows, methods, name="migration-errors")

# %% [markdown]
# The gain in the window proves little. A pair of ages with its own index has one new parameter for
# every two observations, and must fit better. {ref}`The paired test <methodology-test>` cannot tell the
# levels apart either, since both leave residuals that sum to zero.

# %%
page.say(
    sections.paired_tests(
        flows,
        {"Level I": level_one, "both levels": "thesis"},
        name="migration-test",
    )
)

# %% [markdown]
# ## The forecast
#
# The real test is on years that the fit has not seen. The index of Level I and that of each class are
# carried forward by their most probable models.

# %%
sections.index_choices(flows, name="migration-index")
sections.flow_figures(figures, "forecast")

# %%
forecasts = {
    name: {label: one.forecast(method) for label, method in methods.items()}
    for name, one in flows.items()
}
forecast_verdict = sections.scores(flows, forecasts, name="migration-scores")
level_verdict = sections.second_level(flows, forecasts)

# %%
if "net-migration" in flows:
    finland = studies.stored("thesis")
    page.say(
        "## The thesis's own series",
        "This build has only net migration to work with. The thesis models emigration and immigration "
        "apart, so here are the same figures for its own series: Finland's two flows, fitted to "
        "1990–2010. {ref}`The discussion <discussion>` scores their forecasts.",
    )
    page.origin(finland)
    stored = {
        name: {kind: finland[f"{name}-{kind}"] for kind in migration.KINDS}
        for name in GROSS
    }
    sections.flow_figures(stored, *migration.KINDS, prefix="Finland. ")
sections.printed(
    place,
    ["5.12", "5.13", "5.14", "5.15", "5.16", "5.17"],
    in_text="migration",
)
page.say("## The answer", f"{fit_verdict} {level_verdict}", forecast_verdict)

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (modified-lee-carter)=
# # The modified fuzzy Lee–Carter method
#
# *Does an estimated index give narrower fuzzy death rates than a line in time, and do they narrow as
# the data improve?*
#
# {cite:t}`demirel2015` is the first statement of what became Level I of
# {ref}`the thesis's method <methodology>`. It changes one thing in the model of
# {cite:t}`koissi2006`, and compares the two with each other and with that of {cite:t}`lee1992`, on
# Finland's death rates of 1925 to 2009. The paper only fits them. In `fmm forecast`, the modified
# method and its rival are the methods `thesis` and `koissi-shapiro`.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the paper's window, or else all the years at hand
fit_until = None

# %%
import pandas as pd

import fmm
from fmm_book import page, studies
from fmm_book.papers.demirel_basak import figures as companions
from fmm_book.papers.demirel_basak.methods import Rivals, on_paper_grid

place = fmm.load(country, data)
rates = on_paper_grid(place, fit_from, fit_until)
sex = rates.sex.item()
whose = "The rates are those of both sexes together, as in the paper."
if sex != "total":
    whose = f"The rates are the {sex} ones: those of both sexes together are short or missing."
page.sources(place, rates, whose)
rivals, signed = Rivals(rates), Rivals(rates, signed=True)

# %% [markdown]
# ## One regressor for another
#
# Both methods turn each log death rate into a triangular fuzzy number, with centre $y$ and spread
# $e$, by a fuzzy regression over the periods $t$ for each age $x$:
#
# $$
# \begin{aligned}
# y_{xt} &= c_{0x} + c_{1x} f_t, \\
# e_{xt} &= s_{0x} + s_{1x} \lvert f_t \rvert .
# \end{aligned}
# $$ (eq-modified-regression)
#
# For Koissi and Shapiro $f_t$ is time itself, and the paper calls that OLS, for ordinary least
# squares. The modified method estimates $f_t$ from the rates, so that a war or a pause can show in
# it. The paper calls that SVD, for singular value decomposition, though the recipe that it gives is
# the column sums of {eq}`eq-methodology-sums`. Either way the spreads are the smallest that take in
# every observation, by the linear programme {eq}`eq-methodology-programme`. So in fmm the two are one model,
# `FuzzyLeeCarter`, with `estimator="time"` or `estimator="column-sums"`.
#
# Like the paper's Tables 1 to 3, we list the spreads of the first, the middle and the last period.

# %%
page.table(
    pd.concat(
        {
            period: rivals.spread_table(at)
            for period, at in rivals.shown.items()
        },
        axis=1,
    ),
    "Spreads of the fuzzified log death rates, by a line in time (OLS) and by the index (SVD).",
    name="modified-spreads",
    digits=3,
    folded=True,
)

# %% [markdown]
# ## The fit
#
# Next come the fuzzy parameters of {eq}`eq-methodology-profile`, found here by Nelder and
# Mead's search as in the paper. Like its Figures 2 and 3, we follow the fitted centres of two age groups.

# %%
page.figure(
    companions.fitted_centres(rivals),
    "Observed death rates and the three methods' centres, on a log scale.",
    alt="Death rates of two age groups over time, with one straight and two bending fitted lines.",
    name="modified-centres",
)
errors = rivals.fit_errors()
page.table(
    errors.replace({"spread": {0: None}})
    .rename(index=companions.RIVALS)
    .set_axis(["Absolute error", "Squared error", "Spread"], axis=1),
    "Means over all cells, in log rates. Lee–Carter is not fuzzy, and has no spread.",
    name="modified-errors",
    digits=4,
)

# %% [markdown]
# The paper settles each comparison by a paired t-test over all cells. It compares the two fuzzy
# methods after the regression (*fuzzification*) and after the fit of the fuzzy parameters
# (*estimation*), and there a positive $t$ favours the modified method. In the last two rows, a
# positive $t$ favours Lee–Carter over the modified method.

# %%
tests = rivals.paired_tests()
page.table(
    tests,
    "Paired t-tests, with one-sided p-values. A p of 0.000 is below 0.0005.",
    name="modified-tests",
    digits={"p": 3},
)

# %% [markdown]
# These tests say less than they seem to. Neighbouring cells are far from independent, so the p-values
# are too small. And the modified method has a free parameter for every period, which is then judged on
# the data that chose it. {ref}`The mortality chapter <mortality>` judges it on later years.
#
# ## The sign of the index
#
# The paper finds that its spreads shrink over the decades, and credits that to better data. But
# those of {eq}`eq-modified-regression` cannot keep shrinking under a steady decline. The index sums
# to zero, so it runs from positive to negative, and $\lvert f_t \rvert$ is large at *both* ends.
# Spreads shrink throughout only if the programme is solved with $\lvert f_t \rvert$ and the result
# is then evaluated as
#
# $$
# e_{xt} = s_{0x} + s_{1x} f_t .
# $$ (eq-modified-signed)

# %%
page.figure(
    companions.spreads_and_sign(rivals, signed),
    "The index, and the spreads averaged over ages, with and without the sign.",
    alt="The index and the mean spread over time, each as a signed and an absolute curve.",
    name="modified-sign",
)
right, wrong = rivals.by_period(), signed.by_period()
both = pd.concat(
    {"without its sign": right, "with its sign": wrong}, names=["index"]
)
page.table(
    both.loc[:, list(rivals.shown), :]
    .drop(columns="f")
    .set_axis(["Mean spread", "Narrower", "Missed"], axis=1),
    f"The mean spread, in log rates. Of the {rates.sizes['age']} age groups, the last columns count "
    "those where the spread is narrower than Koissi and Shapiro's, and those whose observation it misses.",
    name="modified-sign",
    digits=3,
)

# %%
page.say(
    f"Without the sign the spreads miss {right.missed.sum() or 'none'} of the {rates.size} "
    f"observations, as the programme demands. With it they miss {wrong.missed.sum() or 'none'}, and "
    f"the spread is negative in {int((signed.spreads < 0).sum()) or 'none'} of the cells."
)

# %%
if place.code == "FIN":
    results = studies.results("modified", data)
    spreads = results["spreads"].set_index(["period", "age"])
    younger = spreads.drop("100–104", level="age")
    gap = younger.sub(younger["SVD, printed"], axis=0).abs().max()
    page.say(
        "## Beside the printed values",
        "These are on the paper's own ages and years.",
    )
    page.origin(results)
    page.figure(
        results["sign"],
        "The mean printed SVD spreads of Tables 1 to 3, beside both ways to compute them.",
        alt="Three printed points fall with the signed curve, while the absolute one turns up again.",
        name="modified-printed",
    )
    page.say(
        f"Below age 100 the printed SVD spreads lie within {gap['SVD with f']:.3f} of "
        "{eq}`eq-modified-signed`, and up to "
        f"{gap['SVD with |f|']:.3f} from {{eq}}`eq-modified-regression`. The tables themselves bear "
        "this out: for each age, a straight line in the signed index through Tables 1 and 3 gives "
        f"Table 2 to within {gap['line']:.3f}."
    )
    for number, (period, table) in enumerate(spreads.groupby("period"), 1):
        shown = table.droplevel("period").drop(columns="line")
        page.table(
            shown,
            f"The paper's Table {number}: {period}.",
            digits=4,
            folded=True,
        )
    page.table(
        results["tests"],
        "The paper's t statistics, and ours.",
        name="modified-printed",
    )
    page.say(
        "The tests of the fuzzification come back closely, and the spreads favour the modified method "
        "with or without the sign. Lee–Carter's lead is much weaker than in print, and the "
        "modified method's lead in absolute errors after estimation is stronger. We could not "
        "find why. The {ref}`ledger <ledger>` has a verdict on every number."
    )

# %%
ratio = errors.loc["thesis"] / errors.loc["koissi-shapiro"]
first, last = right.index[[0, -1]]
page.say(
    "## The answer",
    f"For {page.named(place)} the estimated index gives "
    f"{'narrower' if ratio.spread < 1 else 'no narrower'} fuzzy numbers: its mean spread is "
    f"{100 * ratio.spread:.0f} % of Koissi and Shapiro's, and its mean absolute error "
    f"{100 * ratio.absolute:.0f} % of theirs. That error is {errors.absolute['thesis']:.3f}, beside "
    f"{errors.absolute['lee-carter']:.3f} for Lee–Carter.",
    f"The mean spread is {right.spread[first]:.3f} in {first} and {right.spread[last]:.3f} in {last}. "
    f"With the signed index it would go from {wrong.spread[first]:.3f} to "
    f"{wrong.spread[last]:.3f}. The narrowing that the paper reports for Finland comes from that sign, "
    "and is no evidence of better data.",
)

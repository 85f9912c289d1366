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
# *Does an estimated index give narrower fuzzy death rates than a straight line in time? And do they
# grow narrower as the data improve?*
#
# The paper of {cite:t}`demirel2015` came four years before the thesis, and is the first statement of
# what became {term}`Level I <Level I, Level II>` of {ref}`the thesis's method <methodology>`. It
# changes one thing in the fuzzy model of {cite:t}`koissi2006`. It then compares the two with each
# other and with the ordinary {term}`Lee–Carter model`, on Finland's death rates of 1925 to 2009. The
# paper only fits the models, and makes no forecast.
#
# We first check the paper's own numbers, and then fit the three models to the data at hand.

# %% tags=["parameters"]
country = "FIN"
data = None  # a path or a list of paths; None means FMM_DATA
fit_from = None  # None means the paper's window, or else all the years at hand
fit_until = None

# %% [markdown]
# ## The one change
#
# Both fuzzy methods begin with a {term}`fuzzification <Fuzzification>`. It turns the log death rate at
# age $x$ in period $t$ into a triangular fuzzy number, with the centre $y$ and the
# {term}`spread <Spread>` $e$:
#
# $$
# \begin{aligned}
# y_{xt} &= c_{0x} + c_{1x} f_t, \\
# e_{xt} &= s_{0x} + s_{1x} \lvert f_t \rvert .
# \end{aligned}
# $$ (eq-modified-regression)
#
# The spreads are the smallest whose triangles reach every observation, as in
# {eq}`eq-methodology-programme`. The methods differ only in $f_t$.
#
# - For **Koissi and Shapiro**, $f_t$ is time itself, so each age's centres lie on a straight line. The
#   paper calls this OLS, for ordinary least squares.
# - The **modified method** estimates an {term}`index <Index>` $f_t$ from the rates, so that its centres
#   can follow a war or a pause in the decline. The paper calls this SVD, for singular value
#   decomposition, although its recipe is the column sums of {eq}`eq-methodology-sums`.
#
# Centres that follow the data more closely need smaller spreads to reach them. That is the paper's
# first claim. Its second is that the spreads shrink over the decades, which it credits to better data.
#
# ## The paper's numbers beside ours
#
# The second claim is surprising, because the spreads of {eq}`eq-modified-regression` cannot keep
# shrinking while mortality falls. The index sums to zero, so it runs from positive to negative, and
# $\lvert f_t \rvert$ is large at *both* ends. The spreads would shrink throughout only if $s_{0x}$ and
# $s_{1x}$ were found with $\lvert f_t \rvert$, but then used with the signed index:
#
# $$
# e_{xt} = s_{0x} + s_{1x} f_t .
# $$ (eq-modified-signed)
#
# We computed the spreads in both ways, on the paper's own ages and years.

# %% tags=["remove-input"]
from fmm_book import page, studies

results = studies.results("modified", data)
page.origin(results)
page.say(
    """The paper's Tables 1 to 3 list the spreads of its first, middle and last period.
    {numref}`fig-modified-printed` shows their means as diamonds. The last one lies on the dashed line of
    the signed index, far below the solid line of the method as the paper describes it."""
)
page.figure(
    results["sign"],
    "Finland: the mean spreads that the paper prints for its modified method, beside both ways to "
    "compute them, and beside Koissi and Shapiro's.",
    alt="Three printed points fall with the signed curve, while the absolute one turns up again.",
    name="modified-printed",
)
spreads = results["spreads"].set_index(["period", "age"])
younger = spreads.drop("100–104", level="age")
gap = younger.sub(younger["SVD, printed"], axis=0).abs().max()
page.say(
    f"""The tables show the same age by age. Below age 100, the printed SVD spreads lie within
    {gap["SVD with f"]:.3f} of ours with the signed index, and up to {gap["SVD with |f|"]:.3f} from ours
    with its absolute value. The paper's own tables confirm it: at each age, a straight line in the signed
    index through Tables 1 and 3 gives Table 2 to within {gap["line"]:.3f}."""
)
headings = {
    "OLS": "OLS, ours",
    "SVD with f": "Ours with f",
    "SVD with |f|": "Ours with |f|",
}
for number, (period, table) in enumerate(spreads.groupby("period"), 1):
    page.table(
        table.droplevel("period")
        .drop(columns="line")
        .rename(columns=headings),
        f"The paper's Table {number} beside ours: the spreads of {period}, in log rates.",
        digits=3,
        folded=number < 3,
    )

# %% [markdown]
# The paper settles each comparison with a *paired t-test*. It takes the difference between two methods
# in every {term}`cell <Cell>`, and divides the mean difference by its standard error. A value of $t$
# above 1.65 counts as significant.
#
# It compares the two fuzzy methods at two stages: after the *fuzzification*, and after the *estimation*
# of the fuzzy parameters in {eq}`eq-methodology-profile`. In those rows a positive $t$ favours the
# modified method. The last two rows compare the modified method with Lee–Carter, and there a positive
# $t$ favours Lee–Carter.

# %% tags=["remove-input"]
page.table(
    results["tests"].rename(
        columns={"With f": "Ours with f", "With |f|": "Ours with |f|"}
    ),
    "Finland: the paper's t statistics beside ours.",
    name="modified-printed",
)

# %% [markdown]
# The tests of the fuzzification agree closely with the paper's, and the modified method has the smaller
# spreads with or without the sign. Two results differ, and we could not find why. Lee–Carter's advantage
# is much weaker than in print, and the modified method's advantage in absolute errors after estimation
# is stronger. {ref}`The ledger <ledger>` has a verdict on every number.
#
# These tests say less than they seem to. They assume that the cells are independent, but neighbouring
# ages and periods have similar errors, so the evidence is overstated. Also, the modified method has a
# free parameter for every period, and is judged on the same data that chose those parameters.
# {ref}`The mortality chapter <mortality>` judges it on later years.
#
# ## The three models on the data at hand
#
# The book's helper `rates_like_the_papers` groups a country's death rates by five years, as the paper
# does. Like the paper, we find the fuzzy parameters by the search of Nelder and Mead. In `fmm forecast`,
# the two fuzzy methods are called `koissi-shapiro` and `thesis`.

# %%
import fmm
from fmm_book.papers.demirel_basak.inputs import rates_like_the_papers

place = fmm.load(country, data=data)
rates = rates_like_the_papers(place, fit_from, fit_until)

koissi_shapiro = fmm.KoissiShapiro(solver="nelder-mead").fit(rates)
modified = fmm.FuzzyLeeCarter(solver="nelder-mead").fit(rates)
lee_carter = fmm.LeeCarter().fit(rates)

# %% tags=["remove-input"]
import pandas as pd

from fmm_book.papers.demirel_basak import figures
from fmm_book.papers.demirel_basak.tables import Comparison

sex = rates.sex.item()
page.sources(
    place,
    rates,
    "The rates are those of both sexes together, as in the paper."
    if sex == "total"
    else f"The rates are the {sex} ones, because those of both sexes together cover too few years.",
)
comparison = Comparison(koissi_shapiro, modified, lee_carter)
page.say(
    """Like the paper's Figures 2 and 3, {numref}`fig-modified-centres` follows two age groups. Koissi
    and Shapiro's centres are a straight line. The other two bend, but a single index cannot follow
    every age. Where they are alike, one line hides the other."""
)
page.figure(
    figures.fitted_centres(comparison),
    f"Observed death rates in {page.named(place)} and the three methods' centres, on a log scale.",
    alt="Death rates of two age groups over time, with one straight and two bending fitted lines.",
    name="modified-centres",
)
errors = comparison.fit_errors()
page.say(
    """{numref}`tab-modified-errors` sums up all ages. Its values are in log rates, so an error of 0.05
    is a miss of about 5 %. The two folded tables repeat the paper's spreads and tests on these data."""
)
page.table(
    errors.replace({"spread": {0: None}})
    .rename(index=figures.LABELS)
    .set_axis(["Absolute error", "Squared error", "Spread"], axis=1),
    "Means over all cells, in log rates. Lee–Carter is not fuzzy, and has no spread.",
    name="modified-errors",
    digits=4,
)
periods = comparison.key_periods
page.table(
    pd.concat(
        {key: comparison.spread_table(at) for key, at in periods.items()},
        axis=1,
    ),
    "The spreads of the fuzzification, with a line in time (OLS) and with the index (SVD).",
    name="modified-spreads",
    digits=3,
    folded=True,
)
page.table(
    comparison.paired_tests(),
    "Paired t-tests, with one-sided p-values. A p of 0.000 is below 0.0005.",
    name="modified-tests",
    digits={"p": 3},
    folded=True,
)

# %% [markdown]
# ### What the sign does here
#
# The library always uses $\lvert f_t \rvert$. {numref}`fig-modified-sign` shows what the sign would do
# to these data. On the left, the index and its absolute value part where the index turns negative. On
# the right, the two mean spreads part at the same moment.

# %% tags=["remove-input"]
signed = comparison.with_signed_index()
page.figure(
    figures.spreads_and_sign(comparison, signed),
    "The index, and the spreads averaged over ages, with and without the sign.",
    alt="The index and the mean spread over time, each as a signed and an absolute curve.",
    name="modified-sign",
)
with_size, with_sign = comparison.by_period(), signed.by_period()
page.say(
    f"""The signed spreads are narrower, but they no longer do their job. With $\\lvert f_t \\rvert$, the
    triangles miss {with_size.missed.sum() or "none"} of the {rates.size} observations, as the method
    demands. With the sign they miss {with_sign.missed.sum() or "none"}, and the spread is negative in
    {int((signed.spreads < 0).sum()) or "none"} of the cells."""
)
both = pd.concat({"absolute": with_size, "signed": with_sign}, names=["index"])
page.table(
    both.loc[:, list(periods), :]
    .drop(columns="f")
    .set_axis(["Mean spread", "Narrower", "Missed"], axis=1),
    f"""The modified method's mean spread, in log rates. Of the {rates.sizes["age"]} age groups,
    “Narrower” counts those with a smaller spread than Koissi and Shapiro's, and “Missed” those whose
    observation lies outside its triangle.""",
    name="modified-sign",
    digits=3,
)

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
ratio = errors.loc["thesis"] / errors.loc["koissi-shapiro"]
first, last = with_size.index[[0, -1]]
page.say(
    """On the paper's own data, its first claim holds: the estimated index gives narrower fuzzy numbers.
    Its second does not. The narrowing over time that it reports comes from the sign of the index, and
    is no evidence of better data.""",
    f"""On the data at hand for {page.named(place)}, the modified method's mean spread is
    {100 * ratio.spread:.0f} % of Koissi and Shapiro's, and its mean absolute error
    {100 * ratio.absolute:.0f} % of theirs. That error is {errors.absolute["thesis"]:.3f}, and
    Lee–Carter's is {errors.absolute["lee-carter"]:.3f}. The mean spread goes from
    {with_size.spread[first]:.3f} in {first} to {with_size.spread[last]:.3f} in {last}. With the signed
    index it would go from {with_sign.spread[first]:.3f} to {with_sign.spread[last]:.3f}.""",
)

# %% [markdown]
# ## Exercises
#
# **1.** An age group has $s_0 = 0.1$ and $s_1 = 0.02$, and the index falls from 8 through 0 to −8. What
# are its three spreads by {eq}`eq-modified-regression`, and by {eq}`eq-modified-signed`?

# %% tags=["solution"]
for f in (8, 0, -8):
    print(f"f = {f:2}: {0.1 + 0.02 * abs(f):.2f} and {0.1 + 0.02 * f:.2f}")

# %% [markdown] tags=["solution"]
# The first kind of spread falls and rises again. The signed one falls throughout and ends below zero,
# which no triangle can have as its spread.

# %% [markdown]
# **2.** The paper says SVD but computes column sums. Does that matter? Fit the modified method with
# `estimator="svd"`, and compare the errors and the spreads.

# %% tags=["solution"]
for estimator in ("column-sums", "svd"):
    facts = fmm.FuzzyLeeCarter(estimator=estimator).fit(rates).summary().value
    error, spread = facts["MAPE (%)"], facts["mean spread"]
    print(f"{estimator}: error {error:.2f} %, mean spread {spread:.3f}")

# %% [markdown] tags=["solution"]
# It matters little if all ages move together, because the column sums then come close to the index
# that the SVD finds. If some ages rise while others fall, as in an epidemic among young adults, they
# partly cancel in the sums, and the SVD fits better.

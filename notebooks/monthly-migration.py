# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# (monthly-migration)=
# # Trend and season in monthly migration
#
# *Does a forecast improve if it lets the season depend on the trend, in a shape that the data
# choose?*
#
# Migrants arrive in waves through the year, and the waves change as the years pass.
# {cite:t}`milivinti2019` put the question to six simulated series and to Swiss immigration. This
# chapter repeats their work, and then tries the models on a monthly file of your own, if you give
# one:
#
# ```bash
# fmm book --chapter monthly-migration -p file arrivals.csv
# ```

# %% tags=["parameters"]
file = None  # your own monthly table, as `fmm monthly` reads it
column = None  # its column of values, if several could be
date_order = None  # "dmy", "mdy" or "ymd", if its dates leave the order open
scale = "log"  # "identity" for a series that can be negative
seed = 2019

# %%
from fmm.evaluation import monthly
from fmm.io.monthly import read_monthly
from fmm.models.monthly import SPECIFICATIONS, TrendSeason
from fmm.plot import monthly as plots
from fmm_book import page, studies
from fmm_book.papers.milivinti_benini import simulations
from fmm_book.papers.milivinti_benini.inputs import CREDIT

models = list(SPECIFICATIONS)
COVER = {"cover 95": "Coverage at 95 %", "cover 90": "Coverage at 90 %"}
DIGITS = {"RMSFE": 3, "relative error": 3, "MAPE": 1} | dict.fromkeys(
    COVER.values(), 0
)
own = (
    read_monthly(file, column=column, date_order=date_order) if file else None
)
page.note(
    "- Six simulated series, generated and fitted in this run.\n"
    f"- Stored results for Swiss immigration, 1981–2013 ({CREDIT}).\n"
    + (
        f"- Your file: {page.escape(own.attrs['source'])}"
        if file
        else "- No file of your own."
    ),
    "Data for this chapter",
    "seealso",
)

# %% [markdown]
# ## Five models
#
# Let $y_t$ be the logarithm of the arrivals in month $t$ of $T$, and let the trend $u_t = t/T$ rise
# from 0 to 1. The season is a sum of $N$ harmonics, each of them the single wave
#
# $$
# w_{it} = \cos(i\pi t/6) + \sin(i\pi t/6).
# $$ (eq-monthly-migration-wave)
#
# The richest of the five models has a smooth function for the trend, one for each wave, and one
# for each wave together with the trend:
#
# $$
# \begin{aligned}
# y_t = {} & \beta_0 + f_1(u_t) + \sum_{i=1}^N f_{2i}(w_{it}) \\
# & + \sum_{i=1}^N f_{3i}(u_t, w_{it}) + \epsilon_t.
# \end{aligned}
# $$ (eq-monthly-migration-ami)
#
# | Model | Stands for | What it makes of {eq}`eq-monthly-migration-ami` |
# |---|---|---|
# | LMNI | Linear, no interaction | $f_1$ and $f_{2i}$ are straight lines, and $f_{3i} = 0$ |
# | AMNI | Additive, no interaction | $f_{3i} = 0$ |
# | LMI | Linear, with interaction | Straight lines, and $f_{3i} = \beta_{3i} u_t w_{it}$ |
# | AMI | Additive, with interaction | All of it |
# | NPM | Nonparametric | One surface $f(u_t, w_{1t}, \dots, w_{Nt})$ |
#
# Each $f$ is a thin plate regression spline {cite:p}`wood2003`: a polynomial of low degree plus
# wiggles, whose coefficients are normal with a standard deviation $\sigma_\lambda$ that is itself
# estimated. The errors are independent, or AR(1), which remember the month before:
#
# $$
# \epsilon_t = \alpha\, \epsilon_{t-1} + \xi_t, \qquad \xi_t \sim \mathcal N(0, \sigma^2).
# $$ (eq-monthly-migration-ar)
#
# Given $\sigma$, $\alpha$ and the $\sigma_\lambda$, everything else is normal and can be integrated
# out. fmm therefore lets NUTS sample only those few parameters, checks that the chains agree, and
# draws the coefficients exactly afterwards. The data enter through their cross-products, so 35,000
# rows take little longer than 300.
#
# The paper leaves out the sizes of the splines and some of the fitting windows. They are taken from
# the authors' published source {cite:p}`milivinti2018source`.
#
# ## Six simulated series
#
# Each series has 360 months. Its trend is a twice-summed random walk, and its season has one
# harmonic (series 1 to 3) or two (4 to 6). The season is added to the trend, multiplies it, or
# multiplies it through an exponential. The models see 280 months and forecast the other 80. Some
# values are negative, so here $y_t$ is the value itself, not its logarithm.
#
# The paper's equations for these series differ from the code in its appendix, and its tables come
# from the code. fmm follows the code, with the same random numbers as R. Series 3 and 6 take the
# root of a walk that starts below zero, and so lose their first seven months.

# %%
page.figure(
    plots.trials(simulations.gallery("AMI", seed), "Simulated value"),
    "The AMI on the six simulated series, with 95 % intervals. The points are simulated, not "
    "observed. The left column has one harmonic.",
    alt="Six rising seasonal series, each with a fitted line and a forecast band for its last 80 months.",
    name="monthly-migration-simulations",
)

# %%
simulated = simulations.scores(seed)
errors = simulated.pivot(index="simulation", columns="model", values="RMSFE")[
    models
]
page.table(
    errors.rename_axis("series"),
    "Root mean squared forecast error (RMSFE) on the simulated series, as in the paper's Tables 1 and 2.",
    name="monthly-migration-simulations",
    digits=0,
)

# %%
best, cover = errors.idxmin(axis=1), simulated["cover 95"]
page.say(
    f"""The best model is, series by series, {page.listing(best)}. Where the interaction is linear, in series 2 and 5,
    the LMI has {100 * (errors.LMI / errors.LMNI)[2]:.0f} % and
    {100 * (errors.LMI / errors.LMNI)[5]:.0f} % of the error of the LMNI. The 95 % intervals cover
    between {cover.min():.0f} % and {cover.max():.0f} % of the months, since no model knows that the
    trend is a random walk.""",
    """For series 1 and 4 the paper prints the AMI's scores in the NPM's row and the NPM's in the
    AMI's, as its source shows. For series 4 that source also fits the three models with interaction
    to the first harmonic alone, and so does the table above. All six series come from one seed, so
    they illustrate the models and cannot rank them.""",
)

# %% [markdown]
# ## Swiss immigration

# %%
swiss = studies.stored("monthly")
page.origin(swiss)

# %% [markdown]
# There are two backtests, both with $N = 2$ harmonics. The *short run* is fitted to 1981–2003 and
# scored on 2004–2013. The *long run* is fitted to 1981–1998, with a straight line for $f_1$, and
# scored on 1999–2013. Errors are in logarithms, so 0.26 is a miss of roughly a quarter.

# %%
page.figure(
    swiss["short-run"],
    "The five models in the short run, with independent errors and 95 % intervals.",
    alt="Five panels of monthly Swiss arrivals, each with one model's fit to 2003 and its forecast to 2013.",
    name="monthly-migration-short",
)

# %%
scores = swiss["backtests"].set_index(["run", "errors", "model"]).sort_index()
rmsfe, naive = scores["RMSFE"], swiss["naive"].set_index("run")["RMSFE"]
kinds = ["independent", "ar1", "ar1, one month ahead"]
table = rmsfe.unstack("errors")[kinds].set_axis(
    ["Independent", "AR(1)", "AR(1), a month ahead"], axis=1
)
table["Coverage (%)"] = scores["cover 95"].xs("independent", level="errors")
page.table(
    table.loc[[(run, model) for run in ("short", "long") for model in models]],
    "RMSFE in the Swiss backtests, and the coverage of the 95 % interval with independent errors. "
    "The first and the third column of figures correspond to the paper's Tables 3 and 4.",
    name="monthly-migration-backtests",
    digits={
        "Independent": 3,
        "AR(1)": 3,
        "AR(1), a month ahead": 3,
        "Coverage (%)": 0,
    },
)

# %%
short, long = rmsfe["short"]["independent"], rmsfe["long"]["independent"]
helped = int((table["AR(1)"] < table["Independent"]).sum())
page.say(
    f"""With independent errors the least error is {short.min():.3f} in the short run
    ({short.idxmin()}) and {long.min():.3f} in the long run ({long.idxmin()}). Repeating the last
    fitted year scores {naive["short"]:.3f} and {naive["long"]:.3f}.""",
    f"""The paper's Table 4 shows a clear gain from AR(1) errors. Its figures come back only if each
    month is predicted after the month before it has been observed: the authors' source hands the
    test years to the predictor, outcomes included. As true forecasts, AR(1) errors help in
    {helped} of the {len(table)} cases. Their memory fades within a few months.""",
)

# %% [markdown]
# ### The phase of the season
#
# One coefficient on {eq}`eq-monthly-migration-wave` can stretch a wave or turn it over, but cannot
# move its peak. The option `phase="free"` gives the cosine and the sine a coefficient each. Six
# free harmonics give every calendar month a level of its own.

# %%
phases = swiss["phases"].set_index(["phase", "harmonics"])
page.table(
    phases.add_suffix(" run"),
    "RMSFE of the LMI with three kinds of season.",
    name="monthly-migration-phases",
    digits=3,
)
free, change = (
    phases.loc["free", 2],
    100 * phases.loc["free", 2] / phases.loc["fixed", 2],
)
page.say(
    f"""With two harmonics, a free phase leaves {change["short"]:.0f} % of the error in the short run,
    and {change["long"]:.0f} % in the long run."""
)

# %% [markdown]
# ### Other priors
#
# The paper's priors are $\mathcal N(9, 0.5)$ for the intercept, $\mathcal N(0, 0.5)$ for the other unpenalised
# coefficients, and half-Cauchy with scale 2 for the standard deviations. Its alternatives are flat
# priors and a horseshoe, which pulls small coefficients to zero and spares large ones. Both have half
# Student's t for the standard deviations. The second figure
# of a normal prior, here and in the scenarios, is its standard deviation.

# %%
priors = swiss["priors"].set_index("priors").drop(columns="MAPE")
page.table(
    priors.rename(columns=COVER),
    "The AMI with a straight trend in the short run, under three priors. Coverage is the "
    "per cent of outcomes that an interval holds.",
    name="monthly-migration-priors",
    digits=DIGITS,
)
page.say(
    f"The choice moves the error by {priors.RMSFE.max() - priors.RMSFE.min():.3f} at most."
)

# %% [markdown]
# ### Scenarios
#
# The paper turns expectations into priors (its Table 5). Each scenario fits the AMI with AR(1)
# errors to all years. The trend is straight, or a spline with $k = 4$ or $k = 6$ terms, which bends
# more as $k$ grows.
#
# | Scenario | The trend's coefficient | $\alpha$ |
# |---|---|---|
# | Historical | $\mathcal N(0, 1)$ | $\mathcal N(0, 1)$ |
# | Middle | $\mathcal N(1.5, 0.2)$ | $\mathcal N(0.5, 0.25)$ |
# | High | $\mathcal N(2, 0.1)$ | $\mathcal N(0.8, 0.1)$ |

# %%
page.figure(
    swiss["scenario-paths"],
    "Yearly arrivals to 2021 in the three scenarios, with 95 % intervals.",
    alt="Three panels, one for each kind of trend, with observed yearly arrivals and three forecast bands.",
    name="monthly-migration-scenarios",
)

# %%
medians = swiss["scenarios"].pivot(
    index="scenario", columns="trend", values="median year"
)
medians = medians.loc[
    ["historical", "middle", "high"], ["linear", "k=4", "k=6"]
]
page.table(
    medians,
    "Arrivals in the median year of 2014–2021, by scenario and kind of trend.",
    name="monthly-migration-scenarios",
    digits=0,
)

# %%
spread = 100 * (medians.max() / medians.min() - 1)
across = 100 * (
    medians.loc["historical"].max() / medians.loc["historical"].min() - 1
)
page.say(
    f"""With a straight trend the three scenarios lie within {spread["linear"]:.1f} % of each other.
    Within the historical scenario, one kind of trend gives {across:.0f} % more arrivals than another.
    A prior on the trend's coefficient has little grip here: each spline $f_{{3i}}$ holds a straight
    line in the trend too, which undoes what the prior imposes."""
)

# %% [markdown]
# ### By age
#
# The same models take arrivals by single age, with age as one more term: a straight line in the
# linear models, a spline in the additive ones, and a further argument of the NPM's surface. They
# are fitted to 1981–2005 for the ages up to 96. Cells without arrivals are absent from the file, and
# so from the fit.

# %%
ages = swiss["ages"].set_index("model").drop(columns="MAPE")
page.table(
    ages.rename(columns=COVER),
    "The backtest by age on 2006–2013, as in the paper's Table 6. The relative error is the paper's "
    "MAPE, which divides by the forecast logarithm. Coverage is in per cent.",
    name="monthly-migration-ages",
    digits=DIGITS,
)

# %% [markdown]
# The authors' source computes the waves of this exercise from each row's number instead of its
# month, which leaves the models without a season. Here they have one, so the figures differ a
# little from print.

# %%
page.figure(
    swiss["age-profiles"],
    "Arrivals a year by age in 2014–2021, forecast by the AMI for five pairs of scenario and trend. "
    "The three with a straight trend lie on top of one another.",
    alt="Five curves of forecast arrivals over age, each with a peak in the late twenties.",
    name="monthly-migration-ages",
)

# %% [markdown]
# ### Posteriors and residuals
#
# The folded tables give each parameter's posterior mean, standard deviation (sd) and 95 % interval. A
# model that has caught the trend and the season leaves residuals with no pattern over time.

# %%
for key, caption in {
    "posterior": "Posteriors of the short run with AR(1) errors (the paper's Tables 7 to 11).",
    "age-posterior": "Posteriors of the models by age (the paper's Tables 12 to 16).",
}.items():
    posterior = swiss[key].set_index(["model", "parameter"])[
        ["mean", "sd", "2.5%", "97.5%"]
    ]
    page.table(
        posterior, caption, name=f"monthly-migration-{key}", folded=True
    )

# %%
checks = swiss["residuals"].set_index("model")
page.table(
    checks,
    "Residuals of the short run: their standard deviation, their autocorrelation after one month "
    "and after a year, and Box and Pierce's test of the first. A small p is a sign of a pattern.",
    name="monthly-migration-residuals",
    digits=3,
)

# %%
page.figure(
    swiss["diagnostics"],
    "Residuals of the AMI with AR(1) errors. Independent ones would keep within the grey band.",
    alt="Residuals against fitted values, their histogram, a probability plot and their autocorrelations.",
    name="monthly-migration-diagnostics",
)

# %%
page.say(
    f"""The residuals of a month and of the same month a year later have a correlation of
    {checks["lag 12"]["LMI"]:.2f} in the LMI and {checks["lag 12"]["AMI"]:.2f} in the AMI: two waves of fixed phase leave
    part of the season unexplained."""
)

# %% [markdown]
# ## Your own series
#
# The file needs dates, in any common spelling, and values. It may have a column of ages. The five
# models are fitted with a straight trend and a free phase, and scored on the last quarter of the
# months, or the last ten years if that is less. For a forecast, use the command or the library:
#
# ```bash
# fmm monthly arrivals.csv --to 2030 --out results \
#   --trend linear --phase free --compare
# ```
#
# ```python
# import fmm
#
# model = fmm.TrendSeason(trend="linear", phase="free")
# fit = model.fit(fmm.read_monthly("arrivals.csv"))
# fit.forecast(to=2030).yearly().to_frame()
# ```
#
# The command writes `forecast.csv` by month, `yearly.csv` for whole years, `posterior.csv`, two
# figures and a manifest. `--compare` adds the backtest as `scores.csv`.

# %%
verdict = ""
if own is None:
    page.say("No file was given in this run.")
else:
    until = monthly.held_out_from(own)
    model = TrendSeason(trend="linear", phase="free", scale=scale, seed=seed)
    trials = monthly.compare(model, own, until)
    league = monthly.league(trials)
    verdict = f"On your series the smallest error is that of “{league['RMSFE'].idxmin()}”."
    page.table(
        league.rename(columns=COVER),
        f"Your series, fitted until {until}. All columns but RMSFE are in per cent.",
        name="monthly-migration-own",
        digits=DIGITS,
    )
    page.figure(
        plots.trials(trials),
        "The five models on your series, with 95 % intervals.",
        alt="Five panels of the series, each with one model's fit and its forecast of the last months.",
        name="monthly-migration-own",
    )

# %% [markdown]
# ## The answer

# %%
page.say(
    f"""On Swiss immigration, letting the season depend on the trend takes the additive model's error
    in logarithms from {short["AMNI"]:.3f} to {short["AMI"]:.3f} in the short run, and from {long["AMNI"]:.3f} to
    {long["AMI"]:.3f} in the long run. Both beat repeating the last year, which scores
    {naive["short"]:.3f} and {naive["long"]:.3f}. One surface for everything extrapolates badly, at
    {short["NPM"]:.3f} and {long["NPM"]:.3f}. The paper's gain from AR(1) errors is a gain one month
    ahead, not ten years ahead.""",
    f"""So the forecast improves, but only a little, and in two backtests of one series. The far
    simpler LMI with a free phase scores {free["short"]:.3f} and {free["long"]:.3f}, so try it beside
    the AMI. {verdict}""",
)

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
# *Does a monthly forecast improve if the seasonal pattern is allowed to change with the trend?*
#
# Migrants arrive in waves through the year, as school terms and seasonal jobs begin. So a monthly series
# has a *trend*, its slow movement over the years, and a *season*, the pattern that repeats each year.
# Simple models add the two. But if the seasonal pattern itself grows or shrinks with the trend, the two
# *interact*.
#
# {cite:t}`milivinti2019` test whether it pays to model that interaction, on six simulated series and on
# immigration to Switzerland. This chapter repeats their work, and is the same whichever country the book
# is built for. At the end you can try the models on a monthly file of your own.

# %% tags=["parameters"]
file = None  # your own monthly table, as `fmm monthly` reads it
column = None  # its column of values, if several could be
date_order = None  # "dmy", "mdy" or "ymd", if its dates leave the order open
scale = "log"  # "identity" for a series that can be negative
seed = 2019

# %% [markdown]
# ## Five models
#
# Let $y_t$ be the logarithm of the arrivals in month $t$ of $T$. The trend variable $u_t = t/T$ rises
# from 0 to 1. The season is built from $N$ waves, called *harmonics*. The first repeats once a year, the
# second twice, and so on:
#
# $$
# w_{it} = \cos(i\pi t/6) + \sin(i\pi t/6).
# $$ (eq-monthly-migration-wave)
#
# The paper's favoured model adds up smooth functions: $f_1$ of the trend, $f_{2i}$ of each wave, and
# $f_{3i}$ of each wave together with the trend. The last are the interaction.
#
# $$
# \begin{aligned}
# y_t = {} & \beta_0 + f_1(u_t) + \sum_{i=1}^N f_{2i}(w_{it}) \\
# & + \sum_{i=1}^N f_{3i}(u_t, w_{it}) + \epsilon_t.
# \end{aligned}
# $$ (eq-monthly-migration-ami)
#
# It is compared with four others. In their names, *linear* means that the functions are straight lines,
# and *additive* that they are smooth curves whose shape the data choose.
#
# | Model | Stands for | How it differs from {eq}`eq-monthly-migration-ami` |
# |---|---|---|
# | LMNI | Linear model, no interaction | $f_1$ and $f_{2i}$ are straight lines, and $f_{3i} = 0$ |
# | AMNI | Additive model, no interaction | $f_{3i} = 0$ |
# | LMI | Linear model with interaction | Straight lines, and $f_{3i} = \beta_{3i} u_t w_{it}$ |
# | AMI | Additive model with interaction | It is that equation |
# | NPM | Nonparametric model | One function of everything, $f(u_t, w_{1t}, \dots, w_{Nt})$ |
#
# Each smooth function is a thin plate regression {term}`spline <Spline>` {cite:p}`wood2003`: a simple
# polynomial plus some wiggles. The models are Bayesian. The wiggles' coefficients have a normal
# {term}`prior <Prior>`, whose standard deviation $\sigma_\lambda$ is estimated too, so the data decide how
# wiggly each curve is.
#
# The errors $\epsilon_t$ are either independent, or an {term}`autoregression <Autoregression>`, AR(1), in
# which each month keeps a share $\alpha$ of the last month's error:
#
# $$
# \epsilon_t = \alpha\, \epsilon_{t-1} + \xi_t, \qquad \xi_t \sim \mathcal N(0, \sigma^2).
# $$ (eq-monthly-migration-ar)
#
# ```{dropdown} How the library fits these models
# Given $\sigma$, $\alpha$ and the $\sigma_\lambda$, everything else is normal and can be integrated out. So
# the library samples only those few parameters, with the No-U-Turn sampler (NUTS), and checks that its
# chains agree. It then draws the coefficients exactly. The data enter only through their cross-products,
# so 35,000 rows take little longer than 300.
#
# The paper leaves out the sizes of the splines and some of the years that it fitted. We take them from the
# authors' published source code {cite:p}`milivinti2018source`.
# ```
#
# ## Six simulated series
#
# The paper first tries the models on series that it simulates, each of 360 months.
# {numref}`fig-monthly-migration-simulations` shows them. In the left column the season is simply added to
# the trend. In the other two columns its swings grow with the trend, which is an interaction. The upper
# row has one harmonic, and the lower row two.

# %% tags=["remove-input"]
from fmm_book import page, studies
from fmm_book.papers.milivinti_benini import chapter_tables as tables
from fmm_book.papers.milivinti_benini import figures
from fmm_book.papers.milivinti_benini.inputs import CREDIT

page.figure(
    figures.simulated_series(),
    "The paper's six series. They are simulated, not observed.",
    alt="Six rising seasonal series. In four of them the seasonal swings grow with the trend.",
    name="monthly-migration-simulations",
)

# %% [markdown]
# The paper's equations for these series differ from the code in its appendix, and its tables come from
# the code. So we follow the code, with the same random numbers. Series 3 and 6 take the square root of a
# series that starts below zero, and so lose their first seven months.
#
# Let us fit the two linear models to series 2. They see 280 months and forecast the other 80. Some values
# are negative, so we model the values themselves and not their logarithms.

# %%
import fmm
from fmm_book.papers.milivinti_benini.inputs import simulate

series = simulate(2)
train, test = series[:280], series[280:]

forecasts = {}
for name in ("LMI", "LMNI"):
    model = fmm.TrendSeason(
        specification=name,
        order=1,  # the number of harmonics
        scale="identity",
        trend_months=360,  # T
        seed=seed,
    )
    forecasts[name] = model.fit(train).forecast(to=2010, seed=seed)

fmm.plot.forecast(forecasts, series[220:])

# %% tags=["remove-input"]
page.caption(
    "The last years of simulated series 2, with two forecasts and their 95 % intervals. The LMI's "
    "interval is shaded, and the LMNI's is outlined.",
    alt="Growing seasonal swings. One forecast's swings keep growing, and the other's stay small.",
    name="monthly-migration-interaction",
)
rmsfe = {
    k: float(((f.center - test) ** 2).mean()) ** 0.5
    for k, f in forecasts.items()
}
page.say(
    f"""Without interaction, the LMNI repeats the average swing of the past, which is far too small. The LMI
    lets the swings grow. The paper scores a forecast by its *root mean squared forecast error* (RMSFE): square
    the errors, average them, and take the root. Here that is {rmsfe["LMNI"]:,.0f} for the LMNI and
    {rmsfe["LMI"]:,.0f} for the LMI.""",
    """{numref}`tab-monthly-migration-simulations` has all five models on all six series. Our values there
    are those stored in {ref}`the ledger <ledger>`.""",
)
ledger = studies.stored("ledger")["ledger"]
simulated = tables.beside_print(ledger, "Table 1", "Table 2")
page.table(
    tables.by_model(simulated),
    "RMSFE on the simulated series: the paper's Tables 1 and 2 beside ours.",
    name="monthly-migration-simulations",
    digits=0,
)
close = int(((simulated.ours / simulated.printed - 1).abs() < 0.02).sum())
page.say(
    f"""Of the {len(simulated)} printed errors, {close} are within 2 % of ours. For series 1 and 4 the paper
    has swapped the scores of the AMI and the NPM, as the authors' source code shows. For series 4 that code
    also gives the three models with interaction only the first harmonic, and we do the same.""",
    """Modelling the interaction pays off in the four series that have one. But all six series come from one
    set of random numbers, so they illustrate the models and cannot rank them.""",
)

# %% [markdown]
# ## Swiss immigration

# %% tags=["remove-input"]
swiss = studies.stored("monthly")
page.say(
    f"The data are the monthly arrivals of foreign nationals in 1981–2013, from the {CREDIT}."
)
page.origin(swiss)

# %% [markdown]
# The paper runs two {term}`hold-out tests <Hold-out test>`, both with two harmonics. The *short run* is
# fitted to 1981–2003 and scored on 2004–2013. The *long run* is fitted to 1981–1998, with a straight line
# for $f_1$, and scored on 1999–2013. The errors are in logarithms, so an RMSFE of 0.26 is a miss of
# roughly a quarter.
#
# {numref}`fig-monthly-migration-short` shows the short run. Look at the right of each panel, where the
# forecast begins. Four of the models carry on much as before. The NPM fits the past most closely, but
# its forecast runs away.

# %% tags=["remove-input"]
page.figure(
    swiss["short-run"],
    "The five models in the short run, with independent errors and 95 % intervals.",
    alt="Five panels of monthly Swiss arrivals, each with one model's fit to 2003 and its forecast to 2013.",
    name="monthly-migration-short",
)
table = tables.swiss_errors(swiss["backtests"])
short, long = table.Ours["short"], table.Ours["long"]
naive = swiss["naive"].set_index("run")["RMSFE"]
page.say(
    f"""{{numref}}`tab-monthly-migration-backtests` puts the paper's errors beside ours. In the short run the
    {short.idxmin()} has the smallest error. In the long run the {long.idxmin()} has. For comparison, simply
    repeating the last fitted year scores {naive["short"]:.3f} and {naive["long"]:.3f}. Only for the NPM do we
    differ much from print, and we could not find the cause."""
)
page.table(
    table[["Printed", "Ours", "Our coverage (%)"]],
    "RMSFE with independent errors: the paper's Table 3 beside ours. The coverage is the share of the "
    "months inside our 95 % interval.",
    name="monthly-migration-backtests",
    digits={"Printed": 3, "Ours": 3, "Our coverage (%)": 0},
)
helped = int((table["Ours, whole period"] < table.Ours).sum())
page.say(
    f"""The paper's Table 4 shows a clear gain from AR(1) errors. We get its figures only if each month is
    predicted *after the month before has been observed*. The authors' code does that, because it passes the
    outcomes of the test years to the function that predicts them. So those are forecasts one month ahead.
    When the whole period is forecast at once, AR(1) errors help in {helped} of the {len(table)} cases, and the
    large gain is gone. An error's memory fades within a few months."""
)
page.table(
    table[["Printed, AR(1)", "Ours, a month ahead", "Ours, whole period"]],
    "RMSFE with AR(1) errors: the paper's Table 4, beside our forecasts of one month and of the whole period.",
    name="monthly-migration-autoregressive",
    digits=3,
)

# %% [markdown]
# ### The timing of the season
#
# In {eq}`eq-monthly-migration-wave` the cosine and the sine share one coefficient. That can stretch a wave
# or turn it upside down, but it cannot move its peak to another month. In other words, the wave's *phase*
# is fixed. Our option `phase="free"` gives the cosine and the sine a coefficient each. With six free
# harmonics, every calendar month has a level of its own.

# %% tags=["remove-input"]
phases = swiss["phases"].set_index(["phase", "harmonics"])
page.table(
    phases.add_suffix(" run"),
    "RMSFE of the LMI with three kinds of season.",
    name="monthly-migration-phases",
    digits=3,
)
free = phases.loc["free", 2]
gain = 100 * (1 - free / phases.loc["fixed", 2])
page.say(
    f"""With two harmonics, a free phase cuts the error by {gain["short"]:.0f} % in the short run and by
    {gain["long"]:.0f} % in the long run."""
)

# %% [markdown]
# ### Do the priors matter?
#
# The paper's priors are $\mathcal N(9, 0.5^2)$ for the intercept $\beta_0$, $\mathcal N(0, 0.5^2)$ for the
# other coefficients outside the wiggles, and a half-Cauchy distribution with scale 2 for the standard
# deviations. It also tries *flat* priors, which favour no value, and a *horseshoe*, which pulls small
# coefficients to zero and spares large ones. Both of those use a half Student's t for the standard
# deviations.

# %% tags=["remove-input"]
priors = swiss["priors"].set_index("priors")
tables.show_scores(
    priors[["RMSFE", "cover 95", "cover 90"]],
    "The AMI with a straight trend in the short run, under three priors.",
    "monthly-migration-priors",
)
page.say(
    f"The choice changes the error by at most {priors.RMSFE.max() - priors.RMSFE.min():.3f}."
)

# %% [markdown]
# ### Scenarios
#
# The paper also uses priors to express expectations about the future (its Table 5). A higher scenario has
# a higher and more confident prior for the trend's coefficient and for $\alpha$:
#
# | Scenario | The trend's coefficient | $\alpha$ |
# |---|---|---|
# | Historical | $\mathcal N(0, 1)$ | $\mathcal N(0, 1)$ |
# | Middle | $\mathcal N(1.5, 0.2^2)$ | $\mathcal N(0.5, 0.25^2)$ |
# | High | $\mathcal N(2, 0.1^2)$ | $\mathcal N(0.8, 0.1^2)$ |
#
# Each scenario fits the AMI with AR(1) errors to all the years. The trend is either straight, or a spline
# with $k = 4$ or $k = 6$ terms, which can bend more as $k$ grows. In
# {numref}`fig-monthly-migration-scenarios`, compare the small differences within a panel, which are due to
# the scenario, with the large ones between the panels, which are due to the kind of trend.

# %% tags=["remove-input"]
page.figure(
    swiss["scenario-paths"],
    "Yearly arrivals to 2021 in the three scenarios, with 95 % intervals.",
    alt="Three panels, one for each kind of trend, with observed yearly arrivals and three forecast bands.",
    name="monthly-migration-scenarios",
)
medians = tables.scenarios_beside_print(swiss["scenarios"])
straight, historical = (
    medians.Ours.xs("linear", level="trend"),
    medians.Ours["historical"],
)
page.say(
    f"""With a straight trend, our three scenarios lie within {100 * (straight.max() / straight.min() - 1):.1f} %
    of each other. Within the historical scenario, one kind of trend gives
    {100 * (historical.max() / historical.min() - 1):.0f} % more arrivals than another. The prior on the
    trend's coefficient has so little effect because each spline $f_{{3i}}$ contains a straight line in the
    trend too, which can undo what the prior imposes.""",
    """The paper's scenarios differ from ours. The authors' code applies the scenario's prior to more
    coefficients than the paper says, and reads a file with 4,000 more arrivals in the last month. Also, the
    printed figure for the historical scenario with $k = 4$ is the mean of all three scenarios.""",
)
page.table(
    medians,
    "Arrivals in the median year of 2014–2021. The paper prints no such figure for the high scenario.",
    name="monthly-migration-scenarios",
    digits=0,
)

# %% [markdown]
# ### By age
#
# The same models can take arrivals by single year of age. Age is then one more term: a straight line in the
# linear models, a spline in the additive ones, and a further argument of the NPM's function. They are fitted
# to 1981–2005, for the ages up to 96. The authors' file leaves out the months in which nobody of an age
# arrived, so those are not fitted.

# %% tags=["remove-input"]
ages = swiss["ages"].set_index("model")[["RMSFE", "cover 95", "cover 90"]]
ages.insert(
    0,
    "Printed RMSFE",
    tables.beside_print(ledger, "Table 6").printed["by age"],
)
tables.show_scores(
    ages.rename(columns={"RMSFE": "Our RMSFE"}),
    "Forecasts by age for 2006–2013: the paper's Table 6 beside ours, with our intervals' coverage.",
    "monthly-migration-ages",
)
page.say(
    """For the three flexible models, our errors are smaller than those in print. In this test the authors' code computes the
    waves from each row's number instead of its month, which leaves them without a season. Ours have one.""",
    """{numref}`fig-monthly-migration-ages` shows why the linear models do so badly here. Arrivals peak in the
    late twenties, and no straight line in age can follow that.""",
)
page.figure(
    swiss["age-profiles"],
    "Arrivals a year by age in 2014–2021, forecast by the AMI for five pairs of scenario and trend. "
    "The three with a straight trend lie on top of one another.",
    alt="Five curves of forecast arrivals over age, each with a peak in the late twenties.",
    name="monthly-migration-ages",
)

# %% [markdown]
# ### What the models leave unexplained
#
# A model that has caught the trend and the season leaves {term}`residuals <Residual>` with no pattern over
# time. One check is their *autocorrelation*: the correlation between each month's residual and the one a
# given number of months, or *lag*, earlier. It should be near zero at every lag.

# %% tags=["remove-input"]
checks = swiss["residuals"].set_index("model")
page.table(
    checks,
    "Residuals of the short run: their standard deviation, and their autocorrelation at lags of 1 and 12 "
    "months. A small p in Box and Pierce's test means that the first of these is unlikely to be chance.",
    name="monthly-migration-residuals",
    digits=3,
)
page.say(
    f"""At a lag of 12 months the autocorrelation is {checks["lag 12"]["LMI"]:.2f} for the LMI and
    {checks["lag 12"]["AMI"]:.2f} for the AMI. So two waves with a fixed phase leave much of the season
    unexplained. The last panel of {{numref}}`fig-monthly-migration-diagnostics` shows the same as spikes at
    multiples of six months. Its other panels check that the residuals have a constant spread and a normal distribution."""
)
page.figure(
    swiss["diagnostics"],
    "Residuals of the AMI with AR(1) errors. Independent ones would keep within the grey band.",
    alt="Residuals against fitted values, their histogram, a probability plot and their autocorrelations.",
    name="monthly-migration-diagnostics",
)
page.say(
    """For reference, the folded tables summarise each parameter's {term}`posterior <Posterior>` by its mean,
    its standard deviation (sd) and its 95 % interval."""
)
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

# %% [markdown]
# ## Your own series
#
# Your file needs a column of dates, in any common spelling, and a column of values. It may also have a
# column of ages. This command forecasts it:
#
# ```bash
# fmm monthly arrivals.csv --to 2030 --out results \
#   --trend linear --phase free --compare
# ```
#
# It writes `forecast.csv` by month, `yearly.csv` for whole years, `posterior.csv`, two figures and a
# manifest. `--compare` adds a hold-out test of the five models as `scores.csv`. The test holds out the last
# quarter of the months, or the last ten years if that is less. In Python, the forecast is:
#
# ```python
# model = fmm.TrendSeason(trend="linear", phase="free")
# fit = model.fit(fmm.read_monthly("arrivals.csv"))
# fit.forecast(to=2030).yearly().to_frame()
# ```
#
# To see the test on this page, build the chapter with your file:
#
# ```bash
# fmm book --chapter monthly-migration -p file arrivals.csv
# ```

# %% tags=["remove-input"]
own_verdict = ""
if file:
    own = fmm.read_monthly(file, column=column, date_order=date_order)
    model = fmm.TrendSeason(
        trend="linear", phase="free", scale=scale, seed=seed
    )
    until, backtests, scores = tables.compare_models(model, own)
    own_verdict = f"On your series the smallest error is that of “{scores['RMSFE'].idxmin()}”."
    page.say(f"Your file: {page.escape(own.attrs['source'])}")
    tables.show_scores(
        scores,
        f"Your series, fitted until {until}. All columns but RMSFE are in per cent.",
        "monthly-migration-own",
    )
    page.say(
        "In {numref}`fig-monthly-migration-own`, see which bands contain the held-out months."
    )
    page.figure(
        figures.backtest_panels(backtests),
        "The five models on your series, with 95 % intervals.",
        alt="Five panels of the series, each with one model's fit and its forecast of the last months.",
        name="monthly-migration-own",
    )

# %% [markdown]
# ## The answer

# %% tags=["remove-input"]
page.say(
    f"""On Swiss immigration the interaction helps, but only a little. It takes the additive model's RMSFE from
    {short["AMNI"]:.3f} to {short["AMI"]:.3f} in the short run, and from {long["AMNI"]:.3f} to
    {long["AMI"]:.3f} in the long run. Both models beat repeating the last year, which scores
    {naive["short"]:.3f} and {naive["long"]:.3f}. The most flexible model, the NPM, forecasts badly, with
    {short["NPM"]:.3f} and {long["NPM"]:.3f}. The paper's gain from AR(1) errors holds one month ahead, but not
    ten years ahead.""",
    f"""This rests on two tests of one series. The far simpler LMI with a free phase scores {free["short"]:.3f}
    and {free["long"]:.3f}, so it is worth trying beside the AMI. {own_verdict}""",
)

# %% [markdown]
# ## Exercises
#
# **1.** Suppose that AR(1) errors have $\alpha = 0.5$, and that this month's arrivals are 0.2 above the model,
# in logarithms. By how much does that raise the forecast for next month, and for the same month next year?

# %% [markdown] tags=["solution"]
# By $0.5 \times 0.2 = 0.1$ next month, which is about 10 %. After a year it is $0.5^{12} \times 0.2 = 0.00005$,
# which is nothing. That is why AR(1) errors help so much one month ahead, and so little over ten years.

# %% [markdown]
# **2.** The LMI has the smaller error on series 2. Are its intervals reliable? Compute the
# {term}`coverage <Coverage>` of both models' 95 % intervals.

# %% tags=["solution"]
for name, forecast in forecasts.items():
    lower, upper = forecast.interval(0.95)
    inside = (lower <= test) & (test <= upper)
    print(f"{name}: {float(inside.mean()):.0%} of the months are inside")

# %% [markdown] tags=["solution"]
# Both fall far short of 95 %. The simulated trend bends at random and the swings follow it, while both
# models are sure that the trend is a straight line.
# An interval allows only for the kinds of error that its model knows about.

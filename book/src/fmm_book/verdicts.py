"""The book's headline sentences, computed from the stored results. The README repeats them."""

from fmm_book import studies


def thesis() -> str:
    """How the thesis's forecast of mortality fares when it is computed again."""
    results = studies.stored("thesis")
    covered = (
        results["mortality_variants"].set_index("variant").filter(like="Coverage").mean(axis=1)
    )
    rival = results["front_scores"].set_index("method").loc["bayes"]
    return (
        "With the time series models that the thesis names, its intervals hold "
        f"{covered['Printed index models']:.0f} % of Finland's death rates in 2000–2014, where it "
        f"""reports {covered["The thesis's result"]:.0f} %. That gap is unexplained: the """
        "intervals' widths reproduce, and their centre does not. The Bayesian rival's intervals "
        f"are {rival.relative_width:.1f} times as wide, and hold {rival.coverage:.0f} %."
    )


def default_method() -> str:
    """The pooled method's results against the UN, the weakest beside the best."""
    results = studies.stored("against_un")
    scores, ages = results["scores"], results["ages"].set_index("method")
    ours, un = (scores[scores["method"] == method] for method in ("pooled", "un"))
    ratios = ours["error_ratio"].map("{:.2f}".format).groupby(ours["indicator"]).agg(" and ".join)
    return (
        "Given only what the UN knew in 2012 and in 2019, the default method's error was "
        f"{ratios['total fertility']} times the UN's for total fertility, "
        f"{ratios['life expectancy']} times for life expectancy, and {ratios['population']} times "
        "for the growth of the population. Its 95 % intervals held between "
        f"{ours['coverage'].min():.0f} % and {ours['coverage'].max():.0f} % of the outcomes, and "
        f"the UN's between {un['coverage'].min():.0f} % and {un['coverage'].max():.0f} %. For the "
        f"population of 2020 by age and sex, its median error was {ages.error['pooled']:.1f} % "
        f"against the UN's {ages.error['un']:.1f} %, and its intervals held "
        f"{ages.coverage['pooled']:.0f} % of the age groups."
    )

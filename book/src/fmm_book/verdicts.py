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
        "When we repeat the thesis's forecast, its intervals hold "
        f"{covered['Printed index models']:.0f} % of Finland's death rates in 2000–2014. The "
        f"""thesis reports {covered["The thesis's result"]:.0f} %, and that gap is unexplained: """
        "our intervals are as wide as the thesis's, but have another centre. On a log scale the "
        f"Bayesian rival's intervals are {rival.relative_width:.1f} times as wide, and hold "
        f"{rival.coverage:.0f} %."
    )


def default_method() -> str:
    """The pooled method's results against the UN, the weakest beside the best."""
    results = studies.stored("against_un")
    scores, ages = results["scores"], results["ages"].set_index("method")
    ours, un = (scores[scores["method"] == method] for method in ("pooled", "un"))
    ratios = ours["error_ratio"].groupby(ours["indicator"]).agg(list)
    fertility, lives, growth = (
        "{:.2f} and {:.2f}".format(*ratios[name])
        for name in ("total fertility", "life expectancy", "population")
    )
    return (
        "We fitted the default method to the UN's estimates of 2012, and again to those of 2019. "
        f"In the two tests its error was {fertility} times the UN's for total fertility, {lives} "
        f"times for life expectancy, and {growth} times for the growth of the population. Its 95 % "
        f"intervals held between {ours['coverage'].min():.0f} % and {ours['coverage'].max():.0f} % "
        f"of the outcomes, and the UN's between {un['coverage'].min():.0f} % and "
        f"{un['coverage'].max():.0f} %. That comparison favours us, because we sized a part of our "
        "intervals by the later revisions of these same estimates. For the population of 2020 by "
        f"age and sex, our median error was {ages.error['pooled']:.1f} % against the UN's "
        f"{ages.error['un']:.1f} %, and our intervals held {ages.coverage['pooled']:.0f} % of the "
        "age groups."
    )

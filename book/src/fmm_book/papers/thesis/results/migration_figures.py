"""The thesis's figures of one migration flow (5.15 to 5.25, and Appendix D)."""

from matplotlib.figure import Figure

from fmm.demography.surface import age_labels
from fmm.models.fuzzy_lee_carter.clustering import slope_dissimilarity
from fmm.plot import series
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.methodology import figures as method

#: Each figure's caption, which the flow's name opens, and its alternative text.
KINDS = {
    "profiles": (
        "by age, a line for each period.",
        "Curves of migrants over age, one for each period and sex.",
    ),
    "classes": (
        "of women: how differently the residuals of any two ages move. The classes are outlined.",
        "A matrix of ages by ages, shaded by dissimilarity, with boxes along its diagonal.",
    ),
    "level-1": (
        "in the window: FMM's fit with Level I alone, and BMM's expected count.",
        "Observed migrants of one age group with a fuzzy and a Bayesian band.",
    ),
    "level-2": (
        "in the window: FMM's fit with both levels, and BMM's expected count.",
        "Observed migrants of one age group, with the fuzzy band of both levels and a Bayesian "
        "band.",
    ),
    "forecast": (
        "of one age group: the forecasts of FMM and BMM, and what happened.",
        "Observed migrants, then a fuzzy and a Bayesian forecast band beside the later "
        "observations.",
    ),
}


def figures(flow: Holdout, age: int) -> dict[str, Figure]:
    """A figure of each kind, with ``age`` as the example."""
    level_one, bayes = flow.thesis(levels=1), {"bayes": flow.in_sample("bayes")}
    sex = next(iter(flow.sexes))
    residuals = flow.fuzzy_fits(level_one)[sex].residuals
    classes = [term.rows for term in flow.fuzzy_fits()[sex].clusters]
    gross = flow.component != "net-migration"
    forecasts = {name: flow.forecast(name) for name in ("thesis", "bayes")}
    fits = {
        kind: series.forecast(
            {"thesis": flow.in_sample(model), **bayes}, flow.train, age=age, level=flow.level
        )
        for kind, model in {"level-1": level_one, "level-2": flow.thesis()}.items()
    }
    return fits | {
        "profiles": series.age_profiles(flow.observed, log=gross),
        "classes": method.dissimilarity(
            slope_dissimilarity(residuals.values), classes, age_labels(residuals)
        ),
        "forecast": series.forecast(forecasts, flow.observed, age=age, level=flow.level, log=gross),
    }

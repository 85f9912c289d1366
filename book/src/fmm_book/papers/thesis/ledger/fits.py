"""The thesis's numbers about the fitting windows."""

from collections.abc import Iterator

import numpy as np

from fmm.demography.surface import RATES
from fmm.evaluation.scores import score
from fmm.models.fuzzy_lee_carter.clustering import slope_dissimilarity
from fmm.models.scale import to_scale
from fmm_book.ledger import Finding
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.inputs import Finland, series_name
from fmm_book.papers.thesis.measures import eigenvalues, first_merger

OUR_BMM = (
    "The thesis gives neither BMM's likelihood nor its priors in full, so ours is a reconstruction "
    "after Wiśniowski et al."
)
NO_FORMULA = "The thesis prints no formula for the test."
OUR_TEST = {
    1: f"{NO_FORMULA} Ours holds the fitted numbers against the observations, whose residuals sum "
    "to zero. For emigration, statistics near the printed ones appear when the fuzzified centres "
    "are compared with those at which Nelder–Mead stops (see the discussion), so they probably "
    "depend on the solver's path.",
    2: f"{NO_FORMULA} With two levels both vanish at α = 1. Below it they measure the small mean "
    "gap between fitted and fuzzified spreads, which depends on where the solver stops.",
}
UNKNOWN_TEST = (
    f"The cause is unknown. {NO_FORMULA} Ours compares the fitted numbers with the observations. "
    "Comparing the fuzzified centres with those of Nelder–Mead, which comes close for emigration, "
    "does not give the printed values for mortality (see the discussion)."
)
NO_BIRTHS = (
    "The group 50+ has no births in 1980–84, and the thesis does not say how it took the "
    "logarithm. We count half a birth; a whole birth does not give the printed value either."
)
NO_EVIDENCE = (
    "In Appendix C the model indicator enters no likelihood, so the printed choice cannot come "
    "from posterior odds. Ours is by marginal likelihood under the printed priors."
)
MERGING = (
    "The three steps of the clustering leave open the order of mergers and how ages are "
    "reassigned. Of the readings tried (two distances; growing classes or merging pairs), ours "
    "alone gives the printed threshold of 0.2157, but not every larger class."
)
ONE_CLASS = (
    "With all ages in one class the residuals' column sums are zero, so the thesis's index was "
    "rounding error. We take the singular vectors there, which fit better."
)


def mortality(finland: Finland) -> Iterator[Finding]:
    """Tables 5.3 to 5.5."""
    one = finland.mortality
    yield from _tests("5.3", one, {"Level I": 1})
    yield from _errors("5.4", one, {"KSM": "koissi-shapiro", "FMM": "thesis"})
    yield from _errors("5.5", one, {"BMM": "bayes", "FMM": "thesis"})


def fertility(finland: Finland) -> Iterator[Finding]:
    """Tables 5.8 and 5.9."""
    yield from _tests("5.8", finland.fertility, {"Level I": 1})
    yield from _errors("5.9", finland.fertility, {"BMM": "bayes", "FMM": "thesis"}, NO_BIRTHS)


def migration(finland: Finland) -> Iterator[Finding]:
    """Tables 5.12 to 5.15."""
    for one in finland.flows.values():
        by_p = one.fit_errors({f"p {p / 10:g}": one.thesis(p=p / 10) for p in range(1, 11)})
        for (sex, p), error in by_p.stack().items():
            whole = len(one.fuzzy_fits(one.thesis(p=float(p[2:])))[sex].clusters) == 1
            cause = ONE_CLASS if whole else MERGING
            yield Finding("5.12", f"{series_name(one, sex)}, {p}", error, cause)
        yield from _tests("5.13", one, {"Level I": 1, "Levels I and II": 2})
        methods = {"BMM": "bayes", "FMM Level I": one.thesis(levels=1), "FMM": "thesis"}
        yield from _errors("5.14", one, methods)
        yield from _choices("5.15", one)


def eigenvalue_table(finland: Finland) -> Iterator[Finding]:
    """Table 6.1. Its eigenvalues of migration are those of counts, not of logarithms."""
    for name, one in finland.components.items():
        for sex, pick in one.sexes.items():
            data = one.train.sel(pick)
            logs = eigenvalues(to_scale(data, "log"))
            values, cause, note = logs, NO_BIRTHS, ""
            if name in finland.flows:
                values, note = eigenvalues(data.values), "Of the counts, not their logarithms."
                cause = (
                    "The printed share is 0.100 below that of the printed eigenvalue, so probably "
                    f"a slip. On logarithms the share is {logs[0] / logs.sum():.3f}."
                )
            row = series_name(one, sex)
            yield Finding("6.1", f"{row}, eigenvalue", values[0], cause, note)
            yield Finding("6.1", f"{row}, share", values[0] / values.sum(), cause, note)


def text(finland: Finland) -> Iterator[Finding]:
    """What sections 5.1.5, 5.2.3 and 5.3.2 report outside the tables."""
    yield from _choices("Text", finland.mortality)
    yield from _choices("Text", finland.fertility)
    flows = finland.flows.values()
    first_level = [fit for one in flows for fit in one.fuzzy_fits(one.thesis(levels=1)).values()]
    limit = min(first_merger(slope_dissimilarity(fit.residuals.values)) for fit in first_level)
    note = "With the distance |m1 − m2|, not that of equation 4.21."
    yield Finding("Text", "migration, largest p that keeps the pairs", limit, MERGING, note)
    fuzzy, bayes = (
        float(np.mean([score(one.in_sample(method), one.train).coverage.item() for one in flows]))
        for method in ("thesis", "bayes")
    )
    cause = "Our solver ends at other spreads than Nelder–Mead did."
    yield Finding("Text", "migration, FMM, coverage in the window", fuzzy, cause)
    note = "By the interval of a + b·k, without the cells' noise."
    yield Finding("Text", "migration, BMM, share missed in the window", 100 - bayes, OUR_BMM, note)


def _errors(table: str, one: Holdout, methods: dict, cause: str = "") -> Iterator[Finding]:
    for (sex, label), error in one.fit_errors(methods).stack().items():
        quantity = f"{series_name(one, sex)}, {label}, MAPE"
        yield Finding(table, quantity, error, OUR_BMM if label == "BMM" else cause)


def _tests(table: str, one: Holdout, levels: dict[str, int]) -> Iterator[Finding]:
    for label, count in levels.items():
        cause = UNKNOWN_TEST if one.component in RATES else OUR_TEST[count]
        for sex, test in one.paired_tests(one.thesis(levels=count)).items():
            row = f"{series_name(one, sex)}, {label}"
            for (alpha, end), value in test.statistics.stack().items():
                yield Finding(
                    table, f"{row}, {end}, alpha {alpha:g}", value, cause, critical=test.critical
                )
            decision = "rejected" if test.rejected else "not rejected"
            yield Finding(table, f"{row}, decision", decision, cause)


def _choices(table: str, one: Holdout) -> Iterator[Finding]:
    for sex, fit in one.fuzzy_fits().items():
        for series, (model, _) in fit.index_choices().iterrows():
            if not str(series).startswith("tau"):
                # A constant series is forecast as a random walk would forecast it.
                note = "The series is constant." * (model == "constant")
                chosen = "M2" if note else model
                yield Finding(
                    table, f"{series_name(one, sex)}, {series}", chosen, NO_EVIDENCE, note
                )

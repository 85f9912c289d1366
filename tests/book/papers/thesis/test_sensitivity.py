"""The sensitivity of FMM, where the effect of a choice is known beforehand."""

import numpy as np
import pytest

from fmm.demography.surface import surface
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.sensitivity import option_tables as report
from fmm_book.papers.thesis.sensitivity.figures import ranking
from fmm_book.papers.thesis.sensitivity.options import largest_effects, sensitivity

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")


def comparison(measure, fitted, known):
    values = np.exp(np.random.default_rng(0).normal(-0.3 * np.arange(known), 0.1, (2, known)))
    if measure == "fertility":
        values[0, 1] = 0
    observed = surface(values, [20, 25], 2001 + np.arange(known), measure=measure)
    return Holdout(observed, 2000 + fitted, 2000 + known, 2010)


@pytest.fixture(scope="module")
def fertility():
    return comparison("fertility", fitted=6, known=8)


@pytest.fixture(scope="module")
def runs(fertility):
    return sensitivity([fertility, comparison("net-migration", fitted=3, known=3)])


@pytest.mark.parametrize(
    ("setting", "factor"), [("defaults", 1), ("h = 0.25", 1 / 0.75), ("α = 0.2", 0.8 / 0.95)]
)
def test_h_and_alpha_scale_the_width_and_leave_the_centre(runs, setting, factor):
    effects = runs.loc[runs.setting == setting, ["centre", "width"]]
    np.testing.assert_allclose(effects, [[0, 100 * (factor - 1)]] * 2, atol=0.01)


def test_observed_starting_rates_shift_the_centre_by_the_last_residuals(runs, fertility):
    shift = 100 * np.abs(np.expm1(fertility.fit("thesis").residuals.values[:, -1])).mean()
    row = runs.set_index(["component", "setting"]).loc["fertility", "observed starting rates"]
    assert (row.centre, row.width) == pytest.approx((shift, 0), abs=1e-9)


def test_the_baseline_is_the_forecast_of_the_other_chapters(runs, fertility):
    scores = fertility.scores({"FMM": fertility.forecast("thesis")}).iloc[0]
    assert (runs.error[0], runs.coverage[0]) == pytest.approx((scores.mape, scores.coverage))


def test_a_choice_that_cannot_matter_is_left_out(runs):
    absent = largest_effects(runs, "centre").isna()
    assert set(absent.index[absent.fertility]) == {"Proportion p", "Slope distance"}
    assert set(absent.index[absent["net-migration"]]) == {"Treatment of zeros", "Fitting window"}


def test_the_figure_and_the_answer_rank_a_large_fall_first(runs):
    changed = runs.assign(width=runs.width.mask(runs.choice == "Solver", -9000))
    assert ranking(changed).axes[1].get_yticklabels()[0].get_text() == "Solver"
    assert "The width depends most on the solver (9,000 %)" in report.answer(changed)


@pytest.mark.parametrize("show", [report.centres, report.widths, report.classes, report.solvers])
def test_the_prose_needs_no_later_years_and_no_shorter_window(runs, show):
    text = show(runs[runs.component == "net-migration"], "name")
    assert "nan" not in text
    assert "later" not in text

"""League tables, targets and the contest with the UN, on figures small enough to check by hand."""

import warnings

import numpy as np
import pandas as pd
import pytest

import fmm
from fmm.errors import RepairWarning
from fmm.evaluation.backtest import backtest
from fmm_book import studies
from fmm_book.papers.skill import contest
from fmm_book.papers.skill import figures as skill
from fmm_book.papers.skill import ranking as league
from fmm_book.papers.skill import tables as leagues


def flows(component, last):
    """Two countries that stand at 10 at the origin, and move on to ``last``."""
    series = {code: pd.Series([10, 20, 10, x], index=range(2000, 2004)) for code, x in last.items()}
    return backtest(series, component, method="naive", origins=[2002], workers=1)


def test_a_league_pools_flows_and_keeps_the_held_out_countries_apart():
    found = flows("immigration", {"AUT": 20, "SWE": 10}), flows("emigration", {"AUT": 5, "SWE": 8})
    table = league.league(league.pooled(found)).set_index("part")
    assert table["mape"].to_dict() == pytest.approx({"all": 43.75, "held out": 75, "tuning": 12.5})
    assert table["cells"].tolist() == [4, 2, 2]


def test_a_target_is_missed_if_one_part_misses_it():
    leagues = studies.stored("skill")["leagues"].assign(coverage=95.0)
    standings = studies.stored("contest")["standings"]
    leagues.loc[(leagues["test"] == "fertility") & (leagues["part"] == "held out"), "coverage"] = 99
    verdicts = league.targets(leagues, standings).set_index("Test")["Verdict"]
    assert verdicts["Fertility: Coverage (%)"] == "missed"
    assert verdicts["Mortality: Coverage (%)"] == "met"


def test_an_outcome_a_quarter_above_the_uns_projection_is_an_error_of_a_fifth():
    kenya = fmm.load("KEN", data=[])
    outcome = kenya.un_projection(years=(2030, 2030))
    rows = contest.contest({"KEN": kenya}, {"KEN": 1.25 * outcome}, ["naive"], 2020)
    table = contest.standings(rows).set_index(["part", "method"]).loc["all"]
    assert table.loc["un", ["error", "total_error"]].tolist() == pytest.approx([20, 20])
    assert table.loc["naive", "error"] > 10
    assert contest.calibration(rows, "ages")["coverage"].is_monotonic_increasing


def test_figures_draw_the_scores_that_they_are_given():
    found = flows("immigration", {"AUT": 20, "SWE": 10})
    drawn = skill.calibration({"Flows": found.calibration()}).axes[0].lines[-1]
    np.testing.assert_allclose(drawn.get_ydata(), found.calibration()["coverage"])
    error = skill.profiles({"Flows": found.scores("horizon")}, "horizon").axes[0].lines[0]
    assert error.get_ydata() == pytest.approx(25)
    assert leagues.table(found.scores()).iloc[0, :2].tolist() == ["Naive", pytest.approx(25)]


def test_mortality_meets_its_targets_on_countries_that_set_no_constant(reference_data):
    files = [
        reference_data / "hmd" / f"{code}.{item}_1x1.txt"
        for code in ("DNK", "FIN")
        for item in ("Deaths", "Exposures")
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        countries = [fmm.load(code, files) for code in ("DNK", "FIN")]
        found = backtest(
            countries, "mortality", origins=[1994, 1999, 2004], step=5, max_age=99, workers=1
        )
    ours = found.scores().iloc[0]
    assert ours["mape_ratio"] <= 0.92
    assert ours["interval_score_ratio"] <= 0.90
    assert 91 <= ours["coverage"] <= 98

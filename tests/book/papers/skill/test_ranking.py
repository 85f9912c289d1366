"""Rankings and the backtest against the UN, on figures small enough to check by hand."""

import warnings

import numpy as np
import pandas as pd
import pytest

import fmm
from fmm.errors import RepairWarning
from fmm.evaluation.backtest import backtest
from fmm_book.papers.skill import against_un, figures, ranking, tables, un_tables


def flows(component, last):
    """Two countries that stand at 10 at the origin, and move on to ``last``."""
    series = {code: pd.Series([10, 20, 10, x], index=range(2000, 2004)) for code, x in last.items()}
    return backtest(series, component, method="naive", origins=[2002], workers=1)


def test_a_ranking_combines_flows_and_keeps_the_held_out_countries_apart():
    found = flows("immigration", {"AUT": 20, "SWE": 10}), flows("emigration", {"AUT": 5, "SWE": 8})
    table = ranking.rank_methods(ranking.combined(found)).set_index("part")
    assert table["mape"].to_dict() == pytest.approx({"all": 43.75, "held out": 75, "tuning": 12.5})
    assert table["cells"].tolist() == [4, 2, 2]


def test_an_outcome_a_quarter_above_a_projection_is_an_error_of_a_fifth():
    projected = fmm.load("KEN", data=[]).un_projection(years=(2030, 2030))
    errors = against_un.errors_by_age(projected, 1.25 * projected)
    assert errors == pytest.approx({"error": 20, "total_error": 20})


def test_scores_are_ratios_to_the_uns_on_the_same_outcomes():
    rows = pd.DataFrame(
        [("un", -1, 1, 2.0), ("pooled", -4, 4, -1.0)], columns=["method", "lower", "upper", "error"]
    ).assign(country="FIN", series="male", year=2015, observed=2, indicator="life expectancy")
    ours = against_un.scores(rows).set_index("method").loc["pooled"]
    assert ours["error_ratio"] == 0.5
    assert ours["interval_score_ratio"] == pytest.approx(8 / (2 + 1 / 0.025))
    assert ours["coverage"] == 100


def test_the_latest_totals_add_up_to_the_worlds_published_population(reference_data):
    totals = un_tables.latest_totals([reference_data])
    assert totals.loc["900", 2023] == pytest.approx(8_091_735_000, rel=1e-5)


def test_figures_draw_the_scores_that_they_are_given():
    found = flows("immigration", {"AUT": 20, "SWE": 10})
    drawn = figures.calibration({"Flows": found.calibration()}).axes[0].lines[-1]
    np.testing.assert_allclose(drawn.get_ydata(), found.calibration()["coverage"])
    error = figures.profiles({"Flows": found.scores("horizon")}, "horizon").axes[0].lines[0]
    assert error.get_ydata() == pytest.approx(25)
    assert tables.table(found.scores()).iloc[0, :2].tolist() == ["Naive", pytest.approx(25)]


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

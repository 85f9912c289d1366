from dataclasses import replace

import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

from fmm.evaluation.monthly import MonthlyBacktest
from fmm.models.monthly.design import Design, terms
from fmm.models.monthly.model import TrendSeason
from fmm_book.papers.milivinti_benini import inputs, tables
from fmm_book.papers.milivinti_benini.inputs import swiss_immigration


def test_the_series_with_a_root_start_in_their_eighth_month():
    """In R 4, the random walk under the root is negative in the months 1 and 3 to 7."""
    for number in (3, 6):
        assert np.isnan(inputs.simulate(number).values).nonzero()[0].tolist() == [*range(7)]


@pytest.fixture(scope="module")
def backtest():
    model = TrendSeason(specification="LMI", order=1, scale="identity", trend_months=360)
    return MonthlyBacktest.run(model, inputs.simulate(2), inputs.LAST_FITTED_MONTH)


def test_the_errors_of_a_row_of_table_1(backtest):
    scores = backtest.scores()
    assert scores["RMSFE"] == pytest.approx(3139, rel=0.01)
    assert scores["relative error"] == pytest.approx(0.72, rel=0.03)


def test_coverage_counts_the_months_inside_the_quantiles(backtest):
    """The row's printed 55 % is not reproduced, and the ledger says so."""
    draws, outcome = backtest.forecast.draws.values, backtest.outcome.values
    lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
    inside = ((lower <= outcome) & (outcome <= upper)).sum()
    assert backtest.scores()["cover 95"] == pytest.approx(100 * inside / 80)


def test_the_naive_forecast_repeats_the_last_twelve_months(backtest):
    values = inputs.simulate(2).values
    errors = values[280:] - np.resize(values[268:280], 80)
    assert backtest.naive_scores()["RMSFE"] == pytest.approx(np.sqrt(np.mean(errors**2)))


def test_box_and_pierce_as_in_statsmodels(backtest):
    noise = backtest.fit.residuals.copy(data=np.random.default_rng(0).normal(size=280))
    found = tables.residual_checks([replace(backtest.fit, residuals=noise)])["Box–Pierce p"].item()
    assert found == pytest.approx(
        acorr_ljungbox(noise.values, 1, boxpierce=True)["bp_pvalue"].item()
    )


# Computed apart from fmm, by least squares on the authors' series with the trend t/396.
@pytest.mark.parametrize(
    ("specification", "until", "rmsfe"),
    [("LMNI", 2003, 0.327), ("LMNI", 1997, 0.300), ("LMI", 2003, 0.316), ("LMI", 1997, 0.295)],
)
def test_least_squares_on_the_swiss_series(reference_data, specification, until, rmsfe):
    y, fitted = np.log(swiss_immigration(reference_data).values), 12 * (until - 1980)
    design = Design(first_month=0, trend_months=396, order=2, phase="fixed")
    variables = design.variables(np.arange(396), None)
    design = replace(
        design, terms=terms(specification, variables, [["wave1"], ["wave2"]], None, None)
    )
    x = design.columns(variables).matrix
    errors = (x @ np.linalg.lstsq(x[:fitted], y[:fitted])[0] - y)[fitted:]
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(rmsfe, abs=0.0005)


def test_table_4_is_one_month_ahead_and_not_a_forecast(reference_data):
    series = swiss_immigration(reference_data)
    assert tables.median_year(series) == 99_070
    model = TrendSeason(specification="LMI", errors="ar1", trend_months=396)
    backtest = MonthlyBacktest.run(model, series, 2003)
    assert tables.one_month_ahead(backtest).scores()["RMSFE"] == pytest.approx(0.248, rel=0.02)
    assert backtest.scores()["RMSFE"] > 0.31

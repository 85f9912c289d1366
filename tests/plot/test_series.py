"""The public figures draw the numbers that the forecasts hold."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import fmm


@pytest.fixture(scope="module")
def rates():
    return fmm.load("FIN", data=[]).mortality(years=(1955, 2009), step=5)


@pytest.fixture(scope="module")
def fit(rates):
    return fmm.FuzzyLeeCarter().fit(fmm.split(rates, 1999)[0])


def extent(band):
    heights = band.get_paths()[0].vertices[:, 1]
    return heights.min(), heights.max()


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_the_first_forecast_is_shaded_and_the_second_outlined_at_the_level(rates, fit, level):
    first, second = fit.forecast(2019), fmm.LeeCarter().fit(fit.data).forecast(2019)
    men = fmm.plot.forecast({"A": first, "B": second}, rates, age=67, level=level).axes[1]
    lower, upper = first.sel(sex="male", age=65).interval(level)
    assert extent(men.collections[0]) == pytest.approx((lower.values.min(), upper.values.max()))
    outline = [line.get_ydata() for line in men.lines if line.get_linestyle() == "--"]
    np.testing.assert_allclose(outline, second.sel(sex="male", age=65).interval(level))
    assert men.get_title("left") == "Male, age 65–69"


def test_a_forecast_draws_its_last_period_by_age_unless_it_has_no_ages(fit):
    forecast = fit.forecast(2019)
    centre = forecast.plot().axes[0].lines[0]
    np.testing.assert_allclose(centre.get_ydata(), forecast.center.sel(sex="female", year=2015))
    over_time = forecast.map(fmm.life_expectancy).plot().axes[0].lines[0]
    assert over_time.get_xdata().tolist() == [2002, 2007, 2012, 2017]


def test_a_fit_draws_its_data_and_its_fitted_values(fit):
    observed, fitted = fit.plot().axes[0].lines[:2]
    np.testing.assert_allclose(observed.get_ydata(), fit.data[0, :, 0])
    np.testing.assert_allclose(fitted.get_ydata(), fit.fitted[0, :, 0])


@pytest.mark.parametrize("draw", [fmm.plot.forecast, fmm.plot.age_profiles, fmm.plot.surface])
def test_a_figure_goes_into_the_axes_that_the_user_gives(fit, draw):
    forecast, (left, right) = fit.forecast(2019), Figure().subplots(1, 2)
    assert draw(forecast.sel(sex="male"), ax=right) is right.figure
    assert (left.has_data(), right.has_data()) == (False, True)
    with pytest.raises(fmm.InputError, match="has 2 panels"):
        draw(forecast, ax=left)


def test_a_fit_of_both_sexes_has_the_fitted_cuts_and_index_models_of_each(fit):
    men = fit["male"]
    np.testing.assert_allclose(fit.in_sample.sel(sex="male").interval(1), men.in_sample.interval(1))
    assert fit.index_choices().loc["male"].equals(men.index_choices())
    assert not hasattr(fmm.LeeCarter().fit(fit.data), "in_sample")

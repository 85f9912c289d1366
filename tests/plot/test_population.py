import numpy as np
import pytest

import fmm
from fmm.errors import InputError
from fmm.plot import population as plots
from fmm.projection.model import project
from fmm_book.papers.thesis.results.figures import age_share_trends


@pytest.fixture(scope="module")
def kenya():
    country = fmm.load("KEN", data=[])
    rates = {"mortality": country.mortality(), "fertility": country.fertility()}
    observed = country.population()
    return project(observed.sel(year=2000), **rates, to=2015), observed


def lines(ax, label):
    return [line for line in ax.lines if line.get_label() == label]


def test_a_pyramid_has_men_on_the_left_and_names_the_observed_year(kenya):
    result, observed = kenya
    (ax,) = plots.pyramid({"thesis": result}, observed, year=2010).axes
    women, men = (line.get_xdata() for line in lines(ax, "Observed, 2010"))
    assert women.sum() == pytest.approx(observed.sel(sex="female", year=2010).sum() / 1000)
    assert men.sum() == pytest.approx(-observed.sel(sex="male", year=2010).sum() / 1000)
    assert lines(plots.pyramid({"thesis": result}, observed, year=2015).axes[0], "Observed, 2020")
    with pytest.raises(InputError, match="no 2012"):
        plots.pyramid(result, year=2012)


def test_only_a_forecast_that_promises_a_probability_has_one_in_its_legend(kenya):
    _, observed = kenya
    country = fmm.load("KEN", data=[])
    rates = country.mortality(years=(1950, 2000))
    births = country.fertility(years=(1950, 1999), step=5)

    def legends(method, model):
        parts = {"mortality": model.fit(rates), "fertility": model.fit(births)}
        forecasts = {name: fit.forecast(to=2020) for name, fit in parts.items()}
        result = {method: project(observed.sel(year=2010), **forecasts, to=2015)}
        figures = plots.pyramid(result, level=0.8), plots.fan_chart(result)
        return {text.get_text() for one in figures for text in one.legends[0].texts}

    fuzzy, classical = (
        legends("thesis", fmm.FuzzyLeeCarter()),
        legends("lee-carter", fmm.LeeCarter()),
    )
    assert {"Cut at α = 0.2", "α = 0.05"} <= fuzzy
    assert not any("%" in text for text in fuzzy)
    assert {"80 % interval", "95 %"} <= classical


def test_a_fan_starts_from_the_base_population(kenya):
    result, observed = kenya
    (center,) = lines(plots.fan_chart({"thesis": result}, observed).axes[0], "Centre")
    assert center.get_xdata().tolist() == [2000, 2005, 2010, 2015]
    np.testing.assert_allclose(center.get_ydata()[:-1], result.accounts.population / 1e6)


def test_age_shares_add_up_across_the_panels(kenya):
    result, observed = kenya
    axes = age_share_trends({"thesis": result}, observed).axes
    for label in ("FMM", "Observed"):
        np.testing.assert_allclose(sum(lines(ax, label)[0].get_ydata() for ax in axes), 100)


def test_a_fan_has_no_band_beyond_its_level():
    result = fmm.forecast_population(fmm.load("JPN", data=[]), to=2040, method="naive")
    outer, _ = fmm.plot.fan_chart(result, level=0.6).axes[0].collections
    lowest = outer.get_paths()[0].vertices[:, 1].min()
    assert lowest == pytest.approx(float(result.total.interval(0.6).lower.min()) / 1e6)

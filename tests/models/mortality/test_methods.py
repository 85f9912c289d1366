"""What every mortality method has in common."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from fmm import models
from fmm.demography.surface import SEXES, surface
from fmm.errors import InputError
from fmm.models.factors import rank_one
from fmm.models.methods import FUNCTIONAL, MORTALITY, model_for


@pytest.fixture(scope="module")
def abridged():
    """Both sexes, ages 0, 1, 5, …, 95+ and twelve five-year periods."""
    rng = np.random.default_rng(0)
    ages = np.r_[0, 1, 5:100:5]
    x, t = ages[:, None], np.arange(0, 60, 5)
    logs = -8.5 + 0.085 * x + 4 * np.exp(-x) + 0.05 * np.sin((t - x) / 7)
    logs += (1.2 - x / 100) * np.cumsum(rng.normal(-0.08, 0.04, t.size))
    rates = rng.poisson(1e6 * np.exp([logs - 0.2, logs + 0.2])) / 1e6
    return surface(
        rates, ages, 1950 + t, measure="mortality", last_width=np.inf, exposure=1e6, sexes=SEXES
    )


@pytest.mark.parametrize("method", [*FUNCTIONAL, *MORTALITY])
def test_every_method_forecasts_abridged_data_in_steps_of_five(method, abridged):
    model = replace(model_for(method, "mortality"), draws=50)
    rates = abridged[:, :4] if method == "arima" else abridged
    fit = model.fit(rates.sel(year=slice(None, 1995)))
    forecast = fit.forecast(2009, seed=1)
    lower, upper = forecast.interval(0.8)
    assert forecast.center.dims == ("sex", "age", "year")
    assert forecast.center.year.values.tolist() == [2000, 2005]
    assert int(forecast.center.age[0]) == (getattr(model, "min_age", None) or 0)
    assert ((lower > 0) & (lower < upper) & np.isfinite(upper)).all()
    # The sexes differ by a constant, which one index that is scaled for each cannot express.
    if method != "russolillo":
        assert np.abs(np.log(forecast.center / rates)).mean() < 0.1
    xr.testing.assert_equal(forecast.draws, fit.forecast(2009, seed=1).draws)
    assert fit.summary().loc["years"].iloc[0] == "1950–1999"


@pytest.mark.parametrize(
    "model",
    [
        models.PoissonLeeCarter(),
        models.PoissonLeeCarter(likelihood="binomial"),
        models.Plat(min_age=20),
        models.LiLee(),
    ],
)
def test_an_observed_start_moves_the_centre_and_every_path(model, abridged):
    fitted, observed = (
        replace(model, start=s, draws=5).fit(abridged) for s in ("fitted", "observed")
    )
    scale = np.log
    if getattr(model, "likelihood", "") == "binomial":

        def scale(m):
            return np.log(m / (1 - m / 2))

    gap = (scale(fitted.data) - scale(fitted.fitted)).isel(year=-1, drop=True)
    for part in ("center", "draws"):
        after, before = (scale(getattr(fit.forecast(2020), part)) for fit in (observed, fitted))
        assert_allclose(after, before + gap)


@pytest.mark.parametrize(
    "model", [models.PoissonLeeCarter(), models.HyndmanUllah(), models.DeJongTickle()]
)
def test_fertility_whose_rises_and_falls_cancel(model):
    ages = np.arange(15, 50)[:, None]
    logs = -2 - ((ages - 29) / 9) ** 2 + (ages - 32) / 400 * np.arange(25)
    rates = surface(np.exp(logs[:, :20]), ages[:, 0], range(20), measure="fertility", exposure=1e5)
    assert_allclose(np.log(model.fit(rates).forecast(24).center), logs[:, 20:], atol=0.02)


def test_an_exact_rank_one_surface_gives_the_parameters_of_the_svd(logs):
    truth = rank_one(logs)
    found = models.PoissonLeeCarter().fit(surface(np.exp(truth.values()), range(12), range(16)))
    for name, values in truth._asdict().items():
        assert_allclose(found.parameters[name], values, atol=1e-9)


@pytest.mark.parametrize(
    "model",
    [models.PoissonLeeCarter(), models.Plat(), models.HyndmanUllah(), models.Arima()],
)
def test_constant_rates_stay_constant(model):
    forecast = model.fit(np.full((8, 10), 0.01)).forecast(12)
    assert_allclose(forecast.interval(), 0.01)


@pytest.mark.parametrize(
    ("model", "option", "value"),
    [
        (models.Plat, "likelihood", "gamma"),
        (models.Plat, "cohort", True),
        (models.Plat, "corner_cohorts", -1),
        (models.PoissonLeeCarter, "factors", 0),
        (models.LiLee, "start", "last"),
        (models.LinearTrend, "draws", 0),
        (models.Arima, "order", (1, 1)),
        (models.HyndmanUllah, "decay", 1),
        (models.DeJongTickle, "splines", 2),
    ],
)
def test_bad_options_are_refused(model, option, value):
    with pytest.raises(InputError, match=option):
        model(**{option: value})

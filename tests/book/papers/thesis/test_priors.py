"""The design of priors: reweighted draws must agree with a fit under the same priors."""

import numpy as np
import pandas as pd
import pytest

from fmm.demography.surface import surface
from fmm.errors import InputError
from fmm.models.bayes.lee_carter import BayesianLeeCarter, Priors
from fmm_book.papers.thesis.holdout import Holdout
from fmm_book.papers.thesis.literature.bayesian_migration import net_migration_rates
from fmm_book.papers.thesis.sensitivity import priors
from fmm_book.papers.thesis.sensitivity.figures import prior_widths
from fmm_book.papers.thesis.sensitivity.importance import smoothed_weights


@pytest.fixture(scope="module")
def counts():
    rng = np.random.default_rng(3)
    k = rng.normal(0.05, 0.1, 12).cumsum()
    logs = 7 + np.array([0.3, 0.8, 1.2, 1.7])[:, None] * k + rng.normal(0, 0.03, (4, 12))
    values = rng.poisson(np.exp(logs))
    return surface(values, [0, 5, 10, 15], np.arange(2000, 2012), measure="immigration")


def test_weights_turn_one_posterior_into_another(counts):
    data, observed = counts[:, :8], counts[:, 8:]
    changed = Priors(a=0.1, b=0.3, k=10, drift=0.01)
    base = priors._ReusableFit(BayesianLeeCarter(), data, observed)
    refit = priors._ReusableFit(BayesianLeeCarter(priors=changed), data, observed)
    weights, shape = base.weights(changed)
    even = np.full(weights.size, 1 / weights.size)
    assert shape < 0.7

    shock, target = base.fit.posterior.shock.values, float(refit.fit.posterior.shock.mean())
    assert abs(weights @ shock - target) < abs(shock.mean() - target) / 3
    (reweighted,), (fitted,) = base.scores(weights, 0.95), refit.scores(even, 0.95)
    assert reweighted["width"] == pytest.approx(fitted["width"], rel=0.06)
    lower, upper = refit.fit.forecast(2011).interval()
    assert fitted["width"] == pytest.approx(float((upper - lower).mean()), rel=0.06)


def test_a_setting_that_no_weights_can_reach_is_fitted(counts):
    table = priors.prior_sensitivity(counts[:, :8], counts[:, 8:], factors=(1, 0.5))
    assert len(table) == 16
    assert table.refitted.tolist() == [False] * 15 + [True]
    assert (table.pareto_k[:15] <= 0.7).all()

    with pytest.MonkeyPatch.context() as patch:
        # Only the drift's prior is out of reach, so its one new fit serves half of the settings.
        reach = priors.log_prior
        patch.setattr(priors, "log_prior", lambda p, fit: reach(Priors(drift=p.drift**20), fit))
        table = priors.prior_sensitivity(counts[:, :8], counts[:, 8:], factors=(1, 0.5))
    assert table[table.refitted].drift.tolist() == [0.5, 1]


def test_there_must_be_something_to_score_on(counts):
    with pytest.raises(InputError, match="no year after 2011 to score"):
        priors.run_design([Holdout(counts, 2011, 2017, 2026)])


def test_the_summaries_find_the_extremes_and_the_prior_that_matters():
    grid = pd.MultiIndex.from_product([priors.FACTORS] * 4, names=priors.PARAMETERS).to_frame(False)
    width = 100 + 10 * np.log10(grid.k)
    design = grid.assign(component="emigration", sex="male", width=width, coverage=width - 20)
    design["fuzzy_width"] = 50
    assert priors.extremes(design).to_numpy().round(9).tolist() == [[70, 90, 80], [90, 110, 120]]
    effects = priors.effects(design)
    assert effects.loc["k"].tolist() == pytest.approx([-10, 0, 10])
    assert effects.drop("k").to_numpy() == pytest.approx(0)
    assert len(prior_widths(design).axes) == 4


def test_net_migration_rates_show_known_movements():
    rates = 1000 * net_migration_rates(["FIN", "QAT"]).isel(age=0)
    assert rates.sel(country="FIN", year=1960) < -1 < 1 < rates.sel(country="FIN", year=2010)
    assert rates.sel(country="QAT", year=2000) > 50


def test_weights_shift_a_normal_and_flag_a_shift_too_far():
    z = np.random.default_rng(0).standard_normal(4000)
    weights, shape = smoothed_weights(0.5 * z)
    assert weights @ z == pytest.approx(0.5, abs=0.06)
    assert shape < 0.5 < 0.7 < smoothed_weights(5 * z)[1]

"""The sampler, its check and its cache, on a normal mean whose posterior is known."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import signal, stats

from fmm.errors import ConvergenceError
from fmm.models.bayes import mcmc, sampling
from fmm.models.bayes.sampling import (
    Diagnostics,
    SamplerSettings,
    rhat_and_ess,
    sample_gibbs,
    sample_nuts,
)

USUAL = SamplerSettings(150, 500, 0.8)


def normal_means(data, mean):
    """y ~ N(mean, 1). A positive ``apart`` adds a mirror image of the mode, out of reach."""
    y, precision, apart = data["y"], data["scale"] ** -2, data["apart"]
    value = apart * abs(mean) - (precision * mean**2 + (mean - y) ** 2) / 2
    return value.sum(), apart * np.sign(mean) - precision * mean - (mean - y)


def means(y=(2.0, -1.0), scale=1.0, apart=0.0, settings=USUAL, **options):
    data = {"y": y, "scale": scale, "apart": apart, "start": np.zeros(len(y))}
    options = {"what": "The model", "seed": 0, "draws": 2000} | options
    return sample_nuts(normal_means, data, settings, **options)


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FMM_CACHE", str(tmp_path))
    return tmp_path / "draws"


def test_nuts_gives_the_closed_form_and_prints_nothing(capfd, recwarn):
    y = np.array([3.0, 0.0, -3.0])
    found = means(y, scale=2.0)
    assert found["point"].shape == (2000, 3)
    assert found["point"].mean(axis=0) == pytest.approx(0.8 * y, abs=0.1)
    assert found["point"].var(axis=0) == pytest.approx(0.8, rel=0.15)
    assert capfd.readouterr() == ("", "")
    assert not recwarn.list


def test_a_failed_attempt_is_retried():
    found = means(settings=SamplerSettings(50, 20, 0.8), draws=80)
    assert found.diagnostics.attempts == 2
    assert found.diagnostics.ess >= 400


def test_chains_that_disagree_are_refused_and_not_stored(own_cache):
    with pytest.raises(ConvergenceError, match=r"Two peaks did not converge in 2 attempts: R-hat"):
        means(np.zeros(8), apart=40.0, what="Two peaks")
    assert not list(own_cache.iterdir())


@pytest.mark.parametrize(
    "fault", [{"rhat": 1.011}, {"rhat": np.nan}, {"ess": 399}, {"divergences": 41}]
)
def test_each_limit_fails_the_check(fault):
    limits = {"rhat": 1.01, "ess": 400, "divergences": 40, "transitions": 4000, "attempts": 1}
    assert Diagnostics(**limits).passed
    assert not Diagnostics(**limits | fault).passed


def test_a_seed_gives_the_same_draws_from_a_cold_a_warm_and_a_damaged_cache(own_cache, monkeypatch):
    cold = means()
    (entry,) = own_cache.iterdir()
    entry.write_bytes(entry.read_bytes()[:100])
    assert np.array_equal(means()["point"], cold["point"])
    assert not np.array_equal(means(seed=1)["point"], cold["point"])

    monkeypatch.setattr(sampling, "_nutpie", None)
    warm = means()
    assert np.array_equal(warm["point"], cold["point"])
    assert warm.diagnostics == cold.diagnostics


def test_a_hit_imports_no_sampler_and_a_change_of_code_misses(own_cache, tmp_path):
    script = tmp_path / "fit.py"
    script.write_text(
        "import sys, numpy\n"
        "from fmm.models.bayes import sampling\n"
        "def model(data, point): return 1\n"
        "def pretend(*_):\n"
        "    print('sampled')\n"
        "    return {'x': numpy.ones(1), '_diagnostics': numpy.ones(5)}\n"
        "sampling._nuts_draws = pretend\n"
        "sampling.sample_nuts(model, {'y': 1.0}, None, what='', seed=0, draws=1)\n"
        "print({'nutpie', 'arviz'} & set(sys.modules))\n"
    )

    def output():
        return subprocess.check_output([sys.executable, script], text=True).split()

    assert output() == ["sampled", "set()"]
    assert output() == ["set()"]
    script.write_text(script.read_text().replace("return 1", "return 2"))
    assert output() == ["sampled", "set()"]


def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("FMM_CACHE", str(tmp_path / "file"))
    assert means().diagnostics.passed


@pytest.mark.filterwarnings("ignore")
def test_the_diagnostics_are_those_of_arviz():
    import arviz

    noise = np.random.default_rng(0).standard_normal((4, 501))
    slow = signal.lfilter([1], [1, -0.8], noise)
    cases = [noise, slow, slow.round(), noise * [[1], [1], [1], [3]], slow + np.eye(4, 1)]
    rhat, ess = rhat_and_ess(np.dstack(cases))
    assert rhat == pytest.approx([float(arviz.rhat(case)) for case in cases])
    assert ess == pytest.approx([float(arviz.ess(case)) for case in cases], rel=0.03)


def autoregression(data, rng):
    """Chains whose draws are standard normal about ``apart`` times their number."""
    x = np.zeros(mcmc.CHAINS)
    while True:
        x = rng.normal(data["slope"] * x, np.sqrt(1 - data["slope"] ** 2))
        yield {"x": x + data["apart"] * np.arange(mcmc.CHAINS)}


def test_slow_gibbs_chains_are_lengthened_and_those_that_disagree_are_refused():
    options = {"what": "The chain", "seed": 0, "draws": 1000}
    found = sample_gibbs(autoregression, {"slope": 0.95, "apart": 0}, **options)
    assert found.diagnostics.attempts > 1 and found["x"].shape == (1000,)
    assert found["x"].std() == pytest.approx(1, abs=0.1)
    with pytest.raises(ConvergenceError, match="The chain did not converge in 6 attempts"):
        sample_gibbs(autoregression, {"slope": 0.0, "apart": 1}, **options)


@pytest.mark.parametrize("spacing", [0.1, 3.0])
def test_a_grid_step_preserves_its_distribution(spacing):
    rng = np.random.default_rng(0)
    x = np.log(rng.gamma(2, size=5000))
    for _ in range(5):
        x += mcmc.grid_step(
            lambda s, x=x: 2 * (x + s) - np.exp(x + s), np.full(x.size, spacing), rng
        )
    assert stats.kstest(np.exp(x), stats.gamma(2).cdf).pvalue > 0.01


@pytest.mark.parametrize(("mean", "sd"), [(0.3, 0.5), (1.4, 0.01), (-0.5, 0.01)])
def test_normal_draws_are_cut_to_the_unit_interval(mean, sd):
    drawn = mcmc.unit_normal_draw(np.full(3000, mean), np.array(sd), np.random.default_rng(0))
    exact = stats.truncnorm(-mean / sd, (1 - mean) / sd, mean, sd)
    assert stats.kstest(drawn, exact.cdf).pvalue > 0.01

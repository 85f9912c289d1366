"""The sampler, its check and its cache, on a normal mean whose posterior is known."""

import subprocess
import sys

import numpy as np
import pytest

from fmm.errors import ConvergenceError, InputError
from fmm.models.bayes import nuts, sampling
from fmm.models.bayes.diagnostics import Diagnostics, smoothed_weights
from fmm.models.bayes.nuts import Effort
from fmm.models.bayes.sampling import sample


def normal_means(y, scale, apart):
    """y ~ N(mean, 1). A positive ``apart`` adds a mirror image of the mode, out of reach."""
    import pymc as pm

    mean = pm.Normal("mean", 0, scale, shape=y.shape[0])
    pm.Potential("y", -0.5 * (mean - y) ** 2 + apart * abs(mean))


def means(y=(2.0, -1.0), scale=1.0, apart=0.0, **options):
    data = {"y": y, "scale": scale, "apart": apart}
    return sample(normal_means, data, report=["mean"], **options)


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FMM_CACHE", str(tmp_path))
    return tmp_path / "draws"


def test_one_compilation_gives_the_closed_form_for_any_size_and_prior(capfd, recwarn):
    means()
    compilations = nuts._compiled.cache_info().misses
    y = np.array([3.0, 0.0, -3.0])
    found = means(y, scale=2.0)
    assert found["mean"].shape == (2000, 3)
    assert found["mean"].mean(axis=0) == pytest.approx(0.8 * y, abs=0.1)
    assert found["mean"].var(axis=0) == pytest.approx(0.8, rel=0.15)
    assert nuts._compiled.cache_info().misses == compilations
    assert capfd.readouterr() == ("", "")
    assert not recwarn.list


def test_a_failed_attempt_is_retried():
    found = means(effort=Effort(50, 20, 0.8), draws=80)
    assert found.diagnostics.attempts == 2
    assert found.diagnostics.ess >= 400


def test_chains_that_disagree_are_refused_and_not_stored(own_cache):
    with pytest.raises(ConvergenceError, match=r"Two peaks did not converge in 2 attempts: R-hat"):
        means(np.zeros(8), apart=40.0, what="Two peaks", jitter=20.0)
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
    assert np.array_equal(means()["mean"], cold["mean"])
    assert not np.array_equal(means(seed=1)["mean"], cold["mean"])

    monkeypatch.setattr(sampling, "_checked_draws", None)
    warm = means()
    assert np.array_equal(warm["mean"], cold["mean"])
    assert warm.diagnostics == cold.diagnostics


def test_a_hit_imports_no_pymc_and_a_change_of_code_misses(own_cache, tmp_path):
    script = tmp_path / "fit.py"
    script.write_text(
        "import sys, numpy\n"
        "from fmm.models.bayes import sampling\n"
        "def model(y): import pymc\n"
        "def pretend(*_):\n"
        "    print('sampled')\n"
        "    return {'x': numpy.ones(1), '_diagnostics': numpy.ones(5)}\n"
        "sampling._checked_draws = pretend\n"
        "sampling.sample(model, {'y': 1.0}, report=['x'])\n"
        "print({'pymc', 'pytensor', 'nutpie', 'arviz'} & set(sys.modules))\n"
    )

    def output():
        return subprocess.check_output([sys.executable, script], text=True).split()

    assert output() == ["sampled", "set()"]
    assert output() == ["set()"]
    script.write_text(script.read_text().replace("import pymc", "import pymc as pm"))
    assert output() == ["sampled", "set()"]


def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("FMM_CACHE", str(tmp_path / "file"))
    assert means().diagnostics.passed


@pytest.mark.parametrize("option", [{"draws": 0}, {"seed": -1}, {"seed": 0.5}])
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        means(**option)


def test_weights_shift_a_normal_and_flag_a_shift_too_far():
    z = np.random.default_rng(0).standard_normal(4000)
    weights, shape = smoothed_weights(0.5 * z)
    assert weights @ z == pytest.approx(0.5, abs=0.06)
    assert shape < 0.5 < 0.7 < smoothed_weights(5 * z)[1]

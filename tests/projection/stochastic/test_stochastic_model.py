import re
from dataclasses import replace

import numpy as np
import pytest

import fmm
from fmm._files import resource
from fmm.demography.cohort import advance
from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm.projection.stochastic.assumptions import Fertility, Migration, Mortality
from fmm.projection.stochastic.model import StochasticModel, simulation_of
from fmm.projection.stochastic.schedules import mean_age, shift_to_mean_age
from fmm.projection.stochastic.simulation import actuarial_survival
from fmm_book import ledger
from fmm_book.papers.yanulevskaya import inputs as examples
from fmm_book.papers.yanulevskaya.tables import since_jump_off

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")


@pytest.fixture(scope="module")
def finland():
    return fmm.load("FIN", data=[])


@pytest.fixture(scope="module")
def fit(finland):
    return examples.finland().fit(finland)


def test_the_toy_follows_the_papers_equations():
    rates = simulation_of(examples.stochastic_toy().fit(), 5)
    np.testing.assert_allclose(
        rates.fertility.sum(axis=1), [3.3 + 0.5 / 3, 3.3 + 1 / 3, *[3.8] * 3]
    )
    assert mean_age(rates.fertility[2], np.arange(2, 5)) == pytest.approx(3.05)
    assert np.diff(np.log(rates.fertility[2] / [1.1, 1.5, 0.7]), 2) == pytest.approx(0, abs=1e-9)
    assert rates.mortality[3, 0, 0] == pytest.approx(0.1 * np.exp(-(0.04 + 3 * 0.038)))
    mu, before = rates.mortality[0, 0], np.array(examples.TOY_WOMEN, dtype=float)
    alive, moves = (2 - mu) / (2 + mu), rates.migration[0, 0]
    after = np.array([0, *before[:4], before[4:].sum()]) * alive + moves
    after[0] += alive[0] * rates.fertility[0] @ (before + after)[2:5] / 2
    np.testing.assert_allclose(rates.point()["population"][0], [after, 0 * after], rtol=1e-6)


@pytest.mark.parametrize("target", [16, 24, 31, 48.5])
def test_the_tilt_reaches_far_mean_ages(target):
    ages = np.arange(15, 50)
    shares = shift_to_mean_age(np.exp(-(((ages - 29) / 6) ** 2)), ages, target)
    assert mean_age(shares, ages) == pytest.approx(target)


def test_a_closed_population_agrees_with_the_cohort_step(fit):
    closed = replace(fit.assumptions, migration=Migration(initial=0, scale=0)).fit()
    rates, people = simulation_of(closed, 2034), closed.base.values[..., 0]
    for fertility, mortality in zip(rates.fertility, rates.mortality, strict=True):
        survival = np.pad(actuarial_survival(mortality), [(0, 0), (0, 1)], mode="edge")
        people = advance(people, survival, np.pad(fertility, (15, 51))).population
    np.testing.assert_allclose(rates.point()["population"][-1], people, rtol=2e-5)


def test_paths_carry_each_components_error(fit):
    whole = fit.assumptions
    calm = {name: replace(getattr(whole, name), scale=0) for name in ("fertility", "mortality")}
    moves = Migration(initial=0, scale={"female": [0] * 30 + [500] + [0] * 70, "male": 0})
    total = replace(whole, **calm, migration=moves).fit().forecast(2005, draws=2000).total
    assert total.draws.std().item() == pytest.approx(500, rel=0.08)
    births = replace(whole.fertility, kappa=0.1, age_correlation=1)
    paths = replace(whole, fertility=births).fit().forecast(2014, draws=2000)
    spread = np.log(paths.total_fertility.draws[:, -1]).var().item()
    assert spread == pytest.approx(0.06**2 * (0.1 * 100 + 0.9 * 10), rel=0.1)
    lives, old = paths.life_expectancy.draws[..., -1].mean("sex"), paths.sum(ages=(85, np.inf))
    assert np.corrcoef(lives, old.draws[:, -1])[0, 1] > 0.5


def test_more_paths_and_years_extend_a_run(fit):
    small, large = fit.forecast(2006, draws=260), fit.forecast(2008, draws=600)
    np.testing.assert_array_equal(small.data.population, large.data.population[:260, :2])
    assert np.unique(large.total.draws[:, -1]).size == 600
    assert not np.array_equal(fit.forecast(2006, draws=260, seed=1).total.draws, small.total.draws)


def test_the_jump_off_has_the_observed_life_expectancy(finland):
    model = StochasticModel(fit_until=2004, mortality=Mortality(decline=0))
    ours = model.fit(finland).forecast(2005, draws=2).life_expectancy.center
    observed = fmm.life_expectancy(finland.mortality(years=(2004, 2004)))
    np.testing.assert_allclose(ours, observed, atol=0.01)


def test_nothing_after_the_window_is_seen(finland, fit):
    assert examples.finland().fit(finland.until(2004)).assumptions.to_toml() == (
        fit.assumptions.to_toml()
    )
    assert fit.assumptions.migration.ultimate.sum() == pytest.approx(4000)
    origins = fit.summary().origin
    assert origins[["fertility.total", "mortality.decline", "mortality.years"]].tolist() == [
        "given",
        "estimated",
        "declared",
    ]


def test_the_forecast_is_compared_at_the_observations_date(finland, fit):
    paths = fit.forecast(2020, draws=250)
    table = since_jump_off(paths, finland)
    median = paths.total.draws.sel(year=2016).median().item()
    assert table.loc["Population (millions), 2016", "Median"] == pytest.approx(median / 1e6)
    assert since_jump_off(paths, finland.until(2004)).empty


def test_grouped_data_are_graduated_with_a_note_and_keep_their_totals():
    kenya = fmm.load("KEN", data=[])
    with pytest.warns(RepairWarning, match="Population has grouped ages"):
        fit = StochasticModel(mortality=Mortality(decline=0)).fit(kenya)
    groups = np.add.reduceat(fit.base.values[..., 0], np.arange(0, 101, 5), axis=1)
    np.testing.assert_allclose(groups, kenya.population().sel(year=2020), atol=1e-6)
    children = fmm.total_fertility(kenya.fertility()).sel(year=2020).item()
    assert fit.assumptions.fertility.initial.sum() == pytest.approx(children)
    paths = fit.forecast(2022, draws=2)
    assert since_jump_off(paths, kenya).index.tolist() == ["Total fertility, 2021"]
    lives = paths.life_expectancy.center[:, 0]
    observed = fmm.life_expectancy(kenya.mortality(years=(2004, 2020)))[:, -1]
    np.testing.assert_allclose(lives, observed, atol=0.01)


def test_the_complete_file_gives_the_same_paths_without_data(fit, tmp_path):
    (file := tmp_path / "all.toml").write_text(fit.assumptions.to_toml())
    again = StochasticModel.read(file).fit()
    assert set(again.summary().origin) == {"given"}
    ours, theirs = (one.forecast(2007, draws=5).data.population for one in (fit, again))
    np.testing.assert_array_equal(ours, theirs)


def test_the_manuals_examples_run(finland, tmp_path):
    text = resource("book", "manual", "simulations.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(toml|python)\n(.*?)```", text, re.DOTALL))
    (file := tmp_path / "mine.toml").write_text(blocks["toml"])
    whole = StochasticModel.read(file).fit(finland).assumptions
    np.testing.assert_allclose(whole.migration.ultimate.sum(axis=1), [2500, 1500])
    assert whole.mortality.ultimate_decline[1, 30] == pytest.approx(0.025)
    exec(blocks["python"], names := {})
    assert names["paths"].center.year[-1] == 2030


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[fertility]\ntfr = 2", "unknown key fertility.tfr"),
        ("[fertility]\ntotal = '2'", "fertility.total must be a number"),
        ("[fertility]\nages = [49, 15]", "fertility.ages"),
        ("[fertility.scale]\nfemale = 0.1\nmale = 0.1", "fertility.scale must be"),
        ("[mortality]\ndecline = [0.1, 0.2]", "has 2 values, but ages 0–100 need 101"),
        ("[mortality]\ndecline = 2", "from -0.2 to 0.2"),
        ("[mortality]\nscale = nan", "mortality.scale"),
        ("[migration]\nkappa = true", "migration.kappa"),
        ("[migration]\nultimate = { female = 1 }", "both female and male"),
        ("[jump_off]\nyear = 2000", "go together"),
        ("mortality = 3", "must be a table"),
        ("fit_from = 2000\nfit_until = 1990", "fit_until"),
        ("format_version = 2", "version 2"),
        ("[oops", "not a TOML file"),
    ],
)
def test_a_faulty_file_is_named_with_the_cause(tmp_path, text, message):
    (file := tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=f"bad.toml: .*{message}"):
        StochasticModel.read(file)


def test_impossible_requests_are_refused(fit):
    with pytest.raises(MissingDataError, match="a country"):
        StochasticModel().fit()
    with pytest.raises(InputError, match="mean_age must lie"):
        replace(fit.assumptions, fertility=Fertility(initial=0.05, mean_age=60)).fit()
    with pytest.raises(InputError, match="from 2005"):
        fit.forecast(2004)
    with pytest.raises(InputError, match="Give file="):
        fit.forecast(2054, draws=100_000)
    wild = Fertility(initial=0.05, scale=0.5, kappa=1)
    with pytest.raises(InputError, match="beyond any number"):
        replace(fit.assumptions, fertility=wild).fit().forecast(2090, draws=2)


def test_the_ledger_explains_every_difference():
    rows = ledger.reproduce([], ["yanulevskaya"]).set_index("quantity")
    assert not rows.note.str.contains(ledger.UNEXPLAINED).any()
    assert (rows.verdict == "needs-data").sum() == 4
    toy = rows.reproduced[rows.table == "Section 6.1"].astype(float)
    assert toy.tolist() == [349.2, 157.3, 91.5, 102.3, 77.0, 11.5]
    assert rows.verdict["Population at the end of 2004"] == "reproduced"


@pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
def test_each_source_is_named_once():
    sources = StochasticModel().fit(fmm.load("KEN", data=[])).sources
    assert sorted(source.split()[0] for source in sources) == [
        "Fertility",
        "Mortality",
        "Net",
        "Population",
    ]

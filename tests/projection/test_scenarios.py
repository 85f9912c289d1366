import numpy as np
import pytest
import xarray as xr

from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray
from fmm.models.forecast import FuzzyForecast, SimulatedForecast
from fmm.projection.model import project
from fmm.projection.scenarios import Scenario, Shock


def under(*shock, norm="weakest", **options):
    return Scenario([Shock(*shock, **options)], norm=norm)


@pytest.mark.parametrize("norm", ["weakest", "minimum"])
@pytest.mark.parametrize("spread", [0.05, 0.4])
def test_a_factor_is_a_fuzzy_sum_of_logarithms(parts, norm, spread):
    rates = parts["fertility"]
    own, factor = FuzzyArray(np.log(rates.values), 0.2), FuzzyArray(-0.3, spread)
    corners = tuple(np.exp([-0.3 - spread, -0.3, -0.3 + spread]))
    scenario = under("fertility", (2005, 2009), factor=corners, norm=norm)
    result = scenario.apply(FuzzyForecast.triangular(own, rates, "log"), "fertility")
    np.testing.assert_allclose(
        np.log(result.cut(0))[..., 1], own.add(factor, norm=norm)[:, 1].cut(0)
    )
    np.testing.assert_allclose(np.log(result.cut(0))[..., 0], own[:, 0].cut(0))


def test_a_shock_to_part_of_a_cell_counts_in_part(base, parts):
    scenario = under("mortality", (2006, 2006), factor=2, ages=(62, 110), sex="male")
    shocked = project(base, **parts, to=2015, scenario=scenario)
    parts["mortality"].loc["male", 60, 2005] *= 1 + 3 / 25
    parts["mortality"].loc["male", 65:, 2005] *= 1 + 1 / 5
    xr.testing.assert_allclose(shocked.center, project(base, **parts, to=2015).center)


@pytest.mark.parametrize("flows", ["gross", "net", "none"])
@pytest.mark.parametrize(("component", "sign"), [("immigration", 1), ("emigration", -1)])
def test_persons_move_whatever_migration_is_modelled(base, parts, flows, component, sign):
    if flows != "gross":
        net = parts.pop("immigration") - parts.pop("emigration")
        parts |= {"net_migration": net} if flows == "net" else {}
    scenario = under(component, (2004, 2006), persons=(5, 10, 30), ages=(20, 24))
    plain, result = (project(base, **parts, to=2015, scenario=one) for one in (None, scenario))
    moved = result.accounts.migration - plain.accounts.migration
    np.testing.assert_allclose(moved, sign * np.array([10, 20, 0]), atol=1e-9)
    # Those who came in 2004 are half a year older on 1 January 2005.
    change = (result.center - plain.center).sel(sex="male", age=[20, 25], year=2005)
    np.testing.assert_allclose(change, sign * np.array([4.5, 0.5]), rtol=0.01)
    ends = (result.sum(ages=(20, 29)).cut(0) - plain.sum(ages=(20, 29)).center.values)[:, 0]
    np.testing.assert_allclose(ends, sorted([5 * sign, 30 * sign]), rtol=0.01)


def test_paths_draw_sizes_that_agree_with_the_cuts(parts):
    flows = parts["immigration"][:, :2, :2]
    paths = SimulatedForecast(flows.expand_dims(draw=4000))
    result = under("immigration", (2000, 2001), factor=(1, 2, 5)).apply(paths, "immigration")
    assert (result.center == 6).all()
    ends = [end[0, 0, 0] / 3 for end in result.interval(0.5)]
    np.testing.assert_allclose(ends, FuzzyArray(2, 1, 3).cut(0.5), rtol=0.04)
    assert (result.draws.std(["sex", "age", "year"]) < 1e-12).all()


def test_a_shock_that_can_have_no_effect_is_refused(base, parts):
    with pytest.raises(InputError, match="meets no year"):
        project(base, **parts, to=2015, scenario=under("fertility", (2030, 2034), factor=0.5))
    parts["net_migration"] = parts.pop("immigration") - parts.pop("emigration")
    with pytest.raises(InputError, match="number of persons"):
        project(base, **parts, to=2015, scenario=under("immigration", (2000, 2004), factor=2))


GOOD = '[[shock]]\ncomponent = "fertility"\nyears = [2030, 2034]\nfactor = [0.7, 0.8, 1]\n'


def test_a_file_gives_the_same_scenario(tmp_path):
    (tmp_path / "fall.toml").write_text('name = "Fall"\n' + GOOD, encoding="utf-8-sig")
    expected = Scenario((Shock("fertility", (2030, 2034), factor=(0.7, 0.8, 1)),), name="Fall")
    assert Scenario.read(tmp_path / "fall.toml") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "shock is missing"),
        ("years = [", "not a TOML file"),
        (GOOD.replace("[[shock]]", "[shock]"), "double brackets"),
        (GOOD + GOOD.replace("factor", "factr"), "shock 2: unknown key factr"),
        (GOOD.replace("0.7", "0.9"), "rising order"),
        (GOOD.replace("0.7", "-1"), "negative"),
        (GOOD.replace("0.7", "nan"), "must be a number"),
        (GOOD.replace("0.7", '"low"'), "must be a number"),
        (GOOD.replace("2034", "2020"), "years must be"),
        (GOOD.replace("factor", "persons"), "needs a factor"),
        (GOOD.replace("factor", "persons").replace("fertility", "emigration"), "their ages"),
        (GOOD.replace("fertility", "births"), "component must be"),
        (GOOD + 'sex = "male"', "sex must be"),
        ('norm = "max"\n' + GOOD, "norm must be"),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=f"bad.toml.*{message}"):
        Scenario.read(tmp_path / "bad.toml")

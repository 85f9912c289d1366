import io
import json
import pickle
import zipfile
from dataclasses import dataclass, fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fmm
from fmm.errors import InputError
from fmm.models.forecast import FuzzyForecast
from fmm.models.migration.flows import LogLinear
from fmm.models.monthly.model import TrendSeason
from fmm.projection.countries import forecast_population
from fmm.projection.stochastic.model import StochasticModel
from fmm.storage import restore, save

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")

FUZZY = Path(__file__).parent / "saved" / "1" / "fuzzy-forecast.fmm"
METHODS = {
    "mortality": (
        *("thesis", "calibrated", "koissi-shapiro", "lee-carter", "lee-miller", "naive"),
        *("apc", "cbd", "de-jong-tickle", "hyndman-ullah", "li-lee"),
    ),
    "fertility": ("calibrated", "topals", "peristera-kostaki", "wholly-fuzzy"),
    "net-migration": ("calibrated", "thesis", "b-spline", "kernel"),
}


def assert_same(a, b):
    """The same types and values, all the way down."""
    assert type(a) is type(b) or isinstance(a, float | str)
    if is_dataclass(a):
        for field in fields(a):
            assert_same(getattr(a, field.name), getattr(b, field.name))
    elif isinstance(a, xr.DataArray | xr.Dataset):
        xr.testing.assert_identical(a, b)
    elif isinstance(a, pd.DataFrame):
        pd.testing.assert_frame_equal(a, b, check_exact=True)
    elif isinstance(a, dict):
        assert_same(list(a.items()), list(b.items()))
    elif isinstance(a, tuple | list):
        for pair in zip(a, b, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(a, b, strict=True)


@pytest.fixture
def reopened(tmp_path):
    def reopened(result):
        save(result, tmp_path / "result.fmm")
        assert_same(result, again := restore(tmp_path / "result.fmm"))
        return again

    return reopened


@pytest.fixture
def forecasts_alike(reopened):
    def check(fit, to):
        first, again = fit.forecast(to, seed=3), reopened(fit).forecast(to, seed=3)
        pd.testing.assert_frame_equal(first.to_frame(), reopened(again).to_frame(), rtol=1e-11)

    return check


@pytest.fixture(scope="module")
def surfaces():
    finland = fmm.load("FIN", data=[])
    rates = finland.mortality(years=(1985, 2009), step=5, max_age=89)
    return {
        "mortality": rates.sel(age=slice(50, None)),
        "fertility": finland.fertility(years=(2004, 2009)),
        "net-migration": finland.net_migration(years=(2002, 2009), step=5, period=1),
    }


@pytest.mark.parametrize(("component", "method"), [(c, m) for c in METHODS for m in METHODS[c]])
def test_a_restored_fit_forecasts_the_same_numbers(surfaces, forecasts_alike, component, method):
    forecasts_alike(fmm.model_for(method, component).fit(surfaces[component]), 2014)


def test_so_does_a_bayesian_fit(surfaces, forecasts_alike):
    fit = fmm.BayesianLeeCarter().fit(surfaces["mortality"].sel(sex="female", age=slice(50, 65)))
    forecasts_alike(fit, 2014)


def test_so_does_a_monthly_fit(forecasts_alike):
    months = pd.date_range("2001", periods=60, freq="MS")
    counts = pd.Series(np.random.default_rng(1).lognormal(6, 0.1, 60), months)
    forecasts_alike(TrendSeason(specification="LMNI", order=1).fit(counts), 2006)


def test_so_does_a_stochastic_fit(reopened):
    fit = StochasticModel(fit_until=2004).fit(fmm.load("FIN", data=[]))
    first, again = (one.forecast(2006, draws=4, seed=3).data for one in (fit, reopened(fit)))
    xr.testing.assert_allclose(first, again)


def test_a_table_of_flows_keeps_its_labels(reopened):
    places = np.array(["=1+1", "Åland"], object)
    flows = xr.DataArray([[10, 30], [30, 30]], {"origin": places, "destination": places})
    assert reopened(LogLinear().fit(flows)).fitted.sel(origin="Åland").sum() == pytest.approx(60)


@pytest.mark.parametrize("method", ["thesis", "calibrated"])
def test_a_population_keeps_its_totals_and_accounts(reopened, method):
    result = forecast_population(fmm.load("KEN", data=[]), to=2030, method=method, draws=50)
    again = reopened(result)
    # Sums can differ in their last bit, since an array may come back in another memory order.
    pd.testing.assert_frame_equal(result.total.to_frame(), again.total.to_frame(), rtol=1e-13)
    pd.testing.assert_frame_equal(result.indicators(), again.indicators(), rtol=1e-13)


def test_awkward_attributes_survive(reopened):
    attrs = {"type": "object", 1: (np.int32(2), [None, True]), "ends": (-np.inf, np.inf)}
    forecast = restore(FUZZY).map(lambda array: array.assign_attrs(attrs))
    assert_same(reopened(forecast).lower.attrs, forecast.lower.attrs)


def test_one_result_always_gives_the_same_file(tmp_path):
    save(restore(FUZZY), tmp_path / "a")
    save(restore(tmp_path / "a"), tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


@dataclass(frozen=True, eq=False, repr=False)
class Mine(FuzzyForecast):
    pass


def test_what_cannot_be_saved_is_named_and_the_earlier_file_stays(tmp_path):
    (path := tmp_path / "result.fmm").write_text("earlier")
    forecast = restore(FUZZY)
    for result, message in [
        (forecast.center, "not a value of type DataArray"),
        (Mine(forecast.lower, forecast.upper), "not a value of type Mine"),
        (replace(forecast, scale=len), r"FuzzyForecast\.scale holds a value of type builtin"),
    ]:
        with pytest.raises(InputError, match=message):
            save(result, path)
    with pytest.raises(InputError, match="is a folder"):
        save(forecast, tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def altered(folder, change=lambda index: None, array=None):
    """A copy of the stored forecast with another index, or with other bytes for every array."""
    with zipfile.ZipFile(FUZZY) as old, zipfile.ZipFile(folder / "altered.fmm", "w") as new:
        change(index := json.loads(old.read("result.json")))
        new.writestr("result.json", json.dumps(index))
        for name in set(old.namelist()) - {"result.json"}:
            new.writestr(name, array or old.read(name))
    return folder / "altered.fmm"


def test_a_field_that_the_file_lacks_takes_its_default(tmp_path):
    path = altered(tmp_path, lambda index: index["result"]["fields"].pop("scale"))
    assert (restore(FUZZY).scale, restore(path).scale) == ("log", "identity")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda index: index.update(format_version=99, fmm="9.0"), "format 99.*by fmm 9.0"),
        (lambda index: index["result"].update(name="pathlib.Path"), "holds the type 'pathlib"),
        (lambda index: index["result"]["fields"].update(skew=1), "the field 'skew'.*later"),
        (lambda index: index["result"]["fields"].pop("lower"), "is damaged.*lower"),
        (lambda index: index.update(format_version="one"), "is damaged"),
        (lambda index: index.update(format="other"), "is not a fit or a forecast"),
        (lambda index: index.update(result=[1]), "is not a fit or a forecast"),
    ],
)
def test_an_index_that_cannot_be_followed_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=f"altered.fmm .*{message}"):
        restore(altered(tmp_path, change))


def test_a_pickled_array_is_not_opened(tmp_path):
    np.save(buffer := io.BytesIO(), np.array([{}]), allow_pickle=True)
    with pytest.raises(InputError, match=r"damaged.*allow_pickle"):
        restore(altered(tmp_path, array=buffer.getvalue()))


def test_foreign_and_absent_files(tmp_path):
    np.savez(tmp_path / "numpy.npz", a=[1])
    (tmp_path / "pickle").write_bytes(pickle.dumps([1]))
    (tmp_path / "empty").touch()
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=f"{path.name} is not a fit or a forecast"):
            restore(path)
    with pytest.raises(InputError, match="absent cannot be read"):
        restore(tmp_path / "absent")


def test_a_cut_or_a_changed_byte_never_gives_other_numbers(tmp_path):
    whole, path, expected = FUZZY.read_bytes(), tmp_path / "hurt.fmm", restore(FUZZY)
    refused = 0
    for at in range(2, len(whole), 41):
        path.write_bytes(whole[:at])
        with pytest.raises(InputError, match=r"hurt\.fmm is damaged"):
            restore(path)
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            assert_same(restore(path), expected)
        except InputError:
            refused += 1
    assert refused > len(whole) / 41 / 2

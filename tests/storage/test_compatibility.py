"""What an earlier release saved must open in this one. ``record.py`` generates ``saved/``."""

import inspect
import json
import pkgutil
from dataclasses import MISSING, fields, is_dataclass
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import fmm.models
from fmm import storage
from fmm.models.base import Fit, Model
from fmm.models.forecast import Forecast

SAVED = Path(__file__).parent / "saved"
KINDS = ("thesis-fit", "calibrated-fit", "fuzzy-forecast", "simulated-forecast", "population")
VERSIONS = range(1, storage.FORMAT_VERSION + 1)


def recorded(version):
    return json.loads((SAVED / str(version) / "fields.json").read_text("utf-8"))


def unreadable(version):
    """Each way in which a file of this version would no longer open."""
    for old, entry in recorded(version).items():
        for held in (entry["first"], entry["first"] + entry["added"]):
            name, values = storage.migrated(old, dict.fromkeys(held), version)
            if name not in storage.TYPES:
                yield f"{old} is gone"
                continue
            now = fields(storage.stored_class(name))
            needed = {one.name for one in now if one.default is one.default_factory is MISSING}
            yield from (f"{old}.{lost} is gone" for lost in values.keys() - {f.name for f in now})
            yield from (f"{old}.{new} has no default" for new in needed - values.keys())


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("kind", KINDS)
def test_an_earlier_file_gives_the_numbers_that_it_gave_then(version, kind):
    path = SAVED / str(version) / f"{kind}.fmm"
    result = storage.restore(path)
    forecast = result.forecast(2040) if isinstance(result, Fit) else result
    then = pd.read_csv(path.with_suffix(".csv"), dtype={"width": "Int64"})
    pd.testing.assert_frame_equal(forecast.to_frame(), then, check_dtype=False, rtol=1e-6, atol=0)


@pytest.mark.parametrize("version", VERSIONS)
def test_no_name_or_field_changes_without_a_migration(version):
    assert not set(unreadable(version)), "Raise FORMAT_VERSION, and add to storage.MIGRATIONS."


def test_the_guard_notices_a_change_and_a_migration_mends_it(monkeypatch):
    monkeypatch.setitem(storage.TYPES, "fuzzy-forecast", storage.TYPES["simulated-forecast"])
    monkeypatch.delitem(storage.TYPES, "plat")
    expected = {
        "plat is gone",
        "fuzzy-forecast.lower is gone",
        "fuzzy-forecast.draws has no default",
    }
    assert expected < set(unreadable(1))

    def migration(name, values):
        if name == "fuzzy-forecast":
            return name, {"draws": values["lower"]}
        return name, values

    monkeypatch.setitem(storage.MIGRATIONS, storage.FORMAT_VERSION, migration)
    monkeypatch.setattr(storage, "FORMAT_VERSION", storage.FORMAT_VERSION + 1)
    assert set(unreadable(1)) == {"plat is gone"}
    assert storage.restore(SAVED / "1" / "fuzzy-forecast.fmm").draws.dims[0] == "alpha"


def test_every_present_field_is_on_record():
    now = {name: {one.name for one in fields(storage.stored_class(name))} for name in storage.TYPES}
    then = {name: {*one["first"], *one["added"]} for name, one in recorded(VERSIONS[-1]).items()}
    assert now == then, "Run tests/storage/record.py."


def test_every_model_fit_and_forecast_has_a_stored_name():
    modules = pkgutil.walk_packages(fmm.models.__path__, "fmm.models.")
    classes = {
        cls
        for module in modules
        for name, cls in inspect.getmembers(import_module(module.name), inspect.isclass)
        if is_dataclass(cls) and not inspect.isabstract(cls) and not name.startswith("_")
        if issubclass(cls, Model | Fit | Forecast) or hasattr(cls, "fit") or name.endswith("Fit")
    }
    assert len(classes) > 40
    assert not classes - set(map(storage.stored_class, storage.TYPES)), "See fmm/_stored_types.py."

"""Generates ``saved/``: the files of the present format, and the fields of every stored type.

    python tests/storage/record.py

It adds what is missing, such as a new type, a new field or the files of a new format version.
What a release has written must stay as it is, so ``--again`` is only for an unreleased format.
"""

import json
import shutil
import sys
import warnings
from dataclasses import fields
from pathlib import Path

import fmm
from fmm.errors import RepairWarning
from fmm.projection.countries import forecast_population
from fmm.storage import FORMAT_VERSION, TYPES, save, stored_class


def results():
    kenya = fmm.load("KEN", data=[])
    rates = kenya.mortality(max_age=19)
    thesis = fmm.model_for("thesis", "mortality").fit(rates)
    return {
        "thesis-fit": thesis,
        "calibrated-fit": fmm.model_for("calibrated", "mortality").fit(rates),
        "fuzzy-forecast": thesis.forecast(2040),
        "simulated-forecast": fmm.LeeCarter(draws=20).fit(rates).forecast(2040),
        "population": forecast_population(kenya, to=2025, method="lee-carter", draws=8),
    }


def few_draws(result):
    """A population keeps its components' paths, which are many."""
    for name, part in getattr(result, "components", {}).items():
        result.components[name] = part.map(lambda x: x.head(draw=8) if "draw" in x.dims else x)
    return result


def record(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, result in results().items():
        if not (path := folder / f"{name}.fmm").exists():
            save(few_draws(result), path)
            forecast = result.forecast(2040) if name.endswith("-fit") else result
            forecast.to_frame().to_csv(path.with_suffix(".csv"), index=False, float_format="%.10g")
    path = folder / "fields.json"
    known = json.loads(path.read_text("utf-8")) if path.exists() else {}
    for name in TYPES:
        now = [field.name for field in fields(stored_class(name))]
        entry = known.setdefault(name, {"first": now, "added": []})
        entry["added"] += [field for field in now if field not in entry["first"] + entry["added"]]
    lines = ",\n".join(f" {json.dumps(name)}: {json.dumps(known[name])}" for name in sorted(known))
    path.write_text(f"{{\n{lines}\n}}\n", "utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore", RepairWarning)
    present = Path(__file__).parent / "saved" / str(FORMAT_VERSION)
    if sys.argv[1:] == ["--again"]:
        shutil.rmtree(present)
    record(present)

"""An option means the same in every model, and a wrong one is refused as the model is made."""

import inspect
import re
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

import fmm
from fmm.demography.surface import COMPONENTS
from fmm.models.methods import methods

PUBLIC = [
    kind
    for kind in map(fmm.__getattr__, fmm.__all__)
    if is_dataclass(kind) and kind.__module__.startswith("fmm.models")
    if hasattr(kind, "fit") and not inspect.isabstract(kind)
]
NAMED = {type(m): m for c in COMPONENTS for build in methods(c).values() for m in [build(c)]}
MODELS = [*NAMED.values(), *(kind() for kind in PUBLIC if kind not in NAMED)]
WRONG = {"draws": 10.5, "seed": -1, "scale": "logs", "start": "last", "zeros": 0}


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_a_wrong_shared_option_or_flag_is_named(model):
    flags = {field.name: "no" for field in fields(model) if isinstance(field.default, bool)}
    wrong = {name: value for name, value in (WRONG | flags).items() if hasattr(model, name)}
    assert wrong
    for name, value in wrong.items():
        with pytest.raises(fmm.InputError, match=f"^{name} must"):
            replace(model, **{name: value})


@pytest.mark.parametrize("kind", PUBLIC, ids=lambda kind: kind.__name__)
def test_text_in_place_of_any_option_is_an_input_error(kind):
    for field in fields(kind):
        wrong = 246 if field.name == "country" else "nonsense"  # Any text is a label.
        with pytest.raises(fmm.InputError, match=re.escape(field.name)):
            kind(**{field.name: wrong})


@pytest.mark.parametrize(
    ("kind", "key"),
    [
        (fmm.BayesianLeeCarter, "drift"),
        (fmm.IndexModel, "arma_sd"),
        (fmm.TrendSeason, "coefficients"),
    ],
)
def test_priors_are_given_as_a_dict(kind, key):
    model = kind(priors={key: 10})
    assert getattr(model.priors, key) == 10
    assert hash(model) == hash(replace(model))
    with pytest.raises(fmm.InputError, match=f"key of priors must be one of .*'{key}'"):
        kind(priors={"typo": 10})


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: fmm.FuzzyLeeCarter.thesis("mortalty"), "component must"),
        (lambda: fmm.model_for("unknown", "mortalty"), "component must"),
        (lambda: fmm.FuzzyLeeCarter(index=fmm.LeeCarter()), "an IndexModel"),
        (lambda: fmm.FuzzyLeeCarter(cluster_index=("M2", "M9")), "'M9'"),
        (lambda: fmm.LeeCarter().fit([3, 2, 1]).forecast(4, seed=np.int64(-1)), "seed must"),
        (
            lambda: fmm.model_for("calibrated", "fertility").fit(
                fmm.surface([[3, 2, 1]], [0], range(3), measure="mortality")
            ),
            "FertilityTrend does not suit mortality",
        ),
    ],
)
def test_other_mistakes_are_named(misuse, message):
    with pytest.raises(fmm.InputError, match=message):
        misuse()

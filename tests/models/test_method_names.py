"""The names that ``--method`` takes."""

import pytest

from fmm.errors import InputError
from fmm.models import methods
from fmm.models.fertility.parametric import CURVES
from fmm.models.methods import model_for


def test_no_name_stands_for_two_models_of_one_component():
    groups = methods.GENERAL, methods.FUNCTIONAL, methods.MORTALITY, methods.SCHEDULES
    names = [name for group in (*groups, methods.SMOOTHERS, methods.FERTILITY) for name in group]
    assert len(names) + len(CURVES) == len({*names, *CURVES})


def test_the_thesis_takes_a_second_level_for_migration_and_no_logarithm_of_net_flows():
    models = [model_for("thesis", name) for name in ("fertility", "emigration", "net-migration")]
    assert [(m.levels, m.scale) for m in models] == [(1, "log"), (2, "log"), (2, "identity")]


@pytest.mark.parametrize(
    ("method", "message"),
    [("thessis", "Did you mean thesis"), ("cbd", "covers mortality, not fertility")],
)
def test_a_wrong_method_is_explained(method, message):
    with pytest.raises(InputError, match=message):
        model_for(method, "fertility")

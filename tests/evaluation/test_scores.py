"""The thesis's three measures, on cells few enough to count."""

import numpy as np
import pytest

from fmm.demography.surface import surface
from fmm.errors import InputError
from fmm.evaluation.scores import ex_post, mape
from fmm.fuzzy import FuzzyArray
from fmm.models.forecast import FuzzyForecast

CENTRES = surface([[10, 10], [20, 20]], [0, 5], [2000, 2001])
FORECAST = FuzzyForecast.triangular(FuzzyArray(CENTRES, [[4], [10]]), CENTRES, "identity")


def test_mape_passes_over_zeros_and_gaps():
    assert mape([0, np.nan, -10, 50], [1, 1, -11, 35]) == pytest.approx(20)
    assert np.isnan(mape([0], [1]))


def test_cells_are_matched_by_label_and_a_gap_counts_for_the_width_alone():
    observed = surface([[99, 8, 20], [99, 25, np.nan]], [0, 5], [1999, 2000, 2001])
    expected = {"mape": (25 + 50 + 20) / 3, "coverage": 200 / 3, "width": (4 + 10) / 2}
    assert ex_post(FORECAST, observed.T, level=0.5) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("observed", "message"),
    [
        (surface(CENTRES, [0, 5], [1990, 1991]), "No observation"),
        (surface(CENTRES, [0, 5], [2000, 2005]), "year_width"),
        (surface(CENTRES, [0, 5], [2000, 2001], last_width=np.inf), "age_width"),
        (CENTRES.expand_dims(sex=["female", "male"]), "same part"),
    ],
)
def test_outcomes_of_other_cells_are_refused(observed, message):
    with pytest.raises(InputError, match=message):
        ex_post(FORECAST, observed)

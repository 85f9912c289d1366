"""The scores, on cells few enough to count."""

import numpy as np
import pytest

from fmm.demography.surface import surface
from fmm.errors import InputError
from fmm.evaluation.scores import mape, score, split
from fmm.fuzzy import FuzzyArray
from fmm.models.forecast import FuzzyForecast

CENTRES = surface([[10, 10], [20, 20]], [0, 5], [2000, 2001])
FORECAST = FuzzyForecast.triangular(FuzzyArray(CENTRES, [[4], [10]]), CENTRES, "identity")


def test_mape_passes_over_zeros_and_gaps():
    assert mape([0, np.nan, -10, 50], [1, 1, -11, 35]) == pytest.approx(20)
    assert np.isnan(mape([0], [1]))


def test_cells_are_matched_by_label_and_a_gap_counts_for_the_width_alone():
    observed = surface([[99, 8, 20], [99, 25, np.nan]], [0, 5], [1999, 2000, 2001])
    expected = {
        "mape": (25 + 50 + 20) / 3,
        "mae": 17 / 3,
        "coverage": 200 / 3,
        "width": (4 + 10) / 2,
    }
    assert score(FORECAST, observed.T, level=0.5).iloc[0].to_dict() == pytest.approx(expected)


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
        score(FORECAST, observed)


def test_scores_by_a_dimension_have_a_row_for_each_label_and_forecast():
    observed = surface([[8, 20], [25, 20]], [0, 5], [2000, 2001])
    table = score({"b": FORECAST, "a": FORECAST.map(lambda x: x + 1)}, observed, level=1, by="age")
    assert table.index.tolist() == [(0, "b"), (0, "a"), (5, "b"), (5, "a")]
    assert table.mae.tolist() == [6, 6, 2.5, 2.5]
    assert table.coverage.tolist() == [50, 50, 100, 100]


def test_a_split_gives_a_period_that_straddles_the_last_year_to_the_test_set():
    values = surface([[1, 2, 3]], [0], [1990, 1995, 2000])
    train, test = split(values, 1998)
    assert (train.values.tolist(), test.values.tolist()) == ([[1]], [[2, 3]])
    with pytest.raises(InputError, match=r"covers 1990–2004.*1993 leaves no whole period"):
        split(values, 1993)


def test_an_empty_test_set_gives_missing_scores():
    table = score({"one": FORECAST}, split(CENTRES, 2001)[1], by="age")
    assert table.shape == (2, 4)
    assert table.isna().all(axis=None)

"""The labelled surface: what it accepts, and how it counts years."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from fmm.demography import surface as surfaces
from fmm.demography.surface import (
    as_surface,
    future_years,
    labelled_array,
    locate,
    surface,
    with_years,
)
from fmm.errors import InputError

VALUES = np.arange(12.0).reshape(4, 3)
AGES, YEARS = [0, 1, 5, 10], [1990, 1995, 2000]
RATES = surface(VALUES, AGES, YEARS, measure="mortality", last_width=np.inf, exposure=100)


def test_widths_give_labels_midpoints_and_groups():
    assert surfaces.age_labels(RATES) == ["0", "1–4", "5–9", "10+"]
    assert surfaces.year_labels(RATES) == ["1990–1994", "1995–1999", "2000–2004"]
    assert surfaces.midpoints(RATES).tolist() == [0.5, 3, 7.5, 12.5]
    assert [surfaces.age_group(RATES, age) for age in (0, 4.5, 5, 99)] == [0, 1, 5, 10]
    assert locate(RATES > 9) == "age 10+ in 1995–1999 and 1 more cell"


@pytest.mark.parametrize(
    "held",
    [
        pd.DataFrame(VALUES, AGES, YEARS),
        pd.DataFrame(VALUES, list(map(str, AGES)), list(map(str, YEARS))),
        pd.DataFrame(VALUES, AGES, YEARS).astype("Int64"),
        pd.DataFrame(VALUES.T, pd.Index(YEARS, name="year"), AGES),
        pd.DataFrame(VALUES, AGES, pd.to_datetime([f"{year}-07-01" for year in YEARS])),
        pd.DataFrame(VALUES, AGES, pd.PeriodIndex(list(map(str, YEARS)), freq="Y")),
        xr.DataArray(VALUES, {"age": AGES, "year": pd.to_datetime(list(map(str, YEARS)))}),
        xr.DataArray(VALUES.T.astype(int), {"year": YEARS, "age": AGES}),
        xr.DataArray(VALUES, {"age": np.array(AGES, float), "year": list(map(str, YEARS))}),
    ],
)
def test_frames_and_bare_arrays_become_the_same_surface(held):
    made = as_surface(held)
    xr.testing.assert_identical(made, surface(VALUES, AGES, YEARS))
    assert (made.dtype.kind, made.age.dtype.kind, made.year.dtype.kind) == ("f", "i", "i")


def test_a_series_runs_along_the_axis_that_its_index_names():
    column = pd.Series(VALUES[:, 0], pd.Index(AGES, name="age"), name=1990)
    xr.testing.assert_identical(as_surface(column), surface(VALUES[:, :1], AGES, [1990]))
    row = pd.Series([1, None, 3], pd.Index(YEARS, name="year"), dtype="Int64")
    np.testing.assert_array_equal(as_surface(row, along="age"), [[1, np.nan, 3]])


def test_one_selected_age_keeps_its_width_and_exposure():
    xr.testing.assert_identical(as_surface(RATES.sel(age=1)), RATES.sel(age=[1]))


def test_a_surface_does_not_share_the_values_that_it_was_given():
    assert not np.shares_memory(as_surface(RATES).values, RATES.values)


def test_future_columns_reach_the_year_asked_for():
    assert future_years(RATES, 2009).tolist() == [2005]
    assert future_years(RATES, 2010).tolist() == [2005, 2010]
    tenths = surface(VALUES, AGES, [1980, 1990, 2000], year_width=1)
    assert future_years(tenths, 2011).tolist() == [2010, 2020]


def test_other_years_keep_the_widths_but_not_the_exposure():
    later = with_years(RATES, np.ones((7, 4, 1)), [2005])
    assert later.dims == ("draw", "age", "year")
    assert surfaces.year_labels(later) == ["2005–2009"]
    assert "exposure" not in later.coords


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: surface(VALUES.T, AGES, YEARS), r"shape \(3, 4\)"),
        (lambda: surface(VALUES, [0, 1, 5, np.inf], YEARS), "whole numbers"),
        (lambda: surface(VALUES, ["0", "1-4", "5-9", "10+"], YEARS), "lower bounds"),
        (lambda: surface(VALUES, AGES, YEARS, last_width=-5), "last_width"),
        (lambda: surface(VALUES, AGES, YEARS, year_width=10), "cannot each cover 10"),
        (lambda: surface(VALUES, AGES, YEARS, exposure=[1, 2]), "exposure has shape"),
        (lambda: as_surface(RATES[:, ::-1]), "rising order"),
        (lambda: as_surface(RATES[:, [0, 0, 1]]), "rising order"),
        (lambda: as_surface(RATES.sel(year=slice(2050, None))), "no years"),
        (lambda: as_surface(xr.DataArray(VALUES)), "dimensions age and year"),
        (lambda: as_surface([["a", "b"]]), "table of numbers"),
        (lambda: as_surface(np.ones((2, 2, 2))), "ages by years"),
        (lambda: as_surface(pd.DataFrame(VALUES.T, YEARS, AGES)), r"frame\.T"),
        (lambda: as_surface(RATES.to_dataframe("rate").reset_index()), "pivot"),
        (lambda: as_surface(RATES.to_series()), "several indices"),
        (lambda: as_surface(pd.Series(1, pd.date_range("2001", periods=3))), "a year or more"),
        (lambda: as_surface("FIN"), "not a value of type str"),
        (lambda: as_surface(RATES.expand_dims(sex=[])), "hold no values"),
        (lambda: future_years(RATES, 2004), "runs to 2004"),
        (lambda: future_years(RATES, "2050"), "calendar year"),
    ],
)
def test_misuse_is_refused(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse()


def test_labelled_arrays_equal_xarrays_and_share_no_labels():
    coords = {"sex": ["female", "male"], "age": np.arange(3), "age_width": ("age", np.ones(3))}
    arguments = np.arange(6.0).reshape(2, 3), coords, ("sex", "age"), "deaths", {"source": "x"}
    first = labelled_array(*arguments)
    first.age_width.values[0] = 9
    first.attrs["source"] = "changed"
    xr.testing.assert_identical(labelled_array(*arguments), xr.DataArray(*arguments))

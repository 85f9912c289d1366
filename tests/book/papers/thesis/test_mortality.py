"""The comparison of mortality models, its figures, and the table of equations."""

import csv
from pkgutil import resolve_name

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fmm
from fmm._files import resource
from fmm.models.mortality.declarations import AgePeriodCohort
from fmm.models.mortality.populations import LiLee
from fmm.models.mortality.smooth import HyndmanUllah
from fmm_book.building.chapters import choose
from fmm_book.papers.thesis.literature import mortality_figures as plots
from fmm_book.papers.thesis.literature.mortality import (
    HELD_OUT,
    error_table,
    fitting_years,
    older_ages,
)
from fmm_book.papers.thesis.literature.tables import verdict

MODELS = {"Li–Lee": LiLee(draws=20), "HU": HyndmanUllah(draws=20), "APC": AgePeriodCohort(draws=20)}


@pytest.fixture(scope="module")
def kenya():
    return fmm.load("KEN", data=[])


@pytest.fixture(scope="module")
def compare():
    """The function that the chapter shows, for a window that ends in 2000."""
    (chapter,) = choose(resource(), ["mortality-models"])
    (source,) = (cell.source for cell in chapter.notebook().cells if "def compare" in cell.source)
    names = chapter.defaults | {"country": "KEN", "data": [], "fit_until": 2000}
    exec(source, names)
    return names["compare"]


@pytest.fixture(scope="module")
def compared(compare, kenya):
    return compare(MODELS, kenya.mortality())


def test_held_out_values_change_the_score_and_not_the_forecast(compare, compared, kenya):
    rates = kenya.mortality()
    changed = compare(MODELS, rates.where(rates.year <= 2000, 9 * rates))
    for name, forecast in compared.forecasts.items():
        assert forecast.center.year.values.tolist() == [2010, 2020]
        assert_allclose(changed.forecasts[name].draws, forecast.draws)
    assert (error_table(changed)[HELD_OUT] > error_table(compared)[HELD_OUT]).all()


def test_a_model_that_cannot_be_fitted_is_named_with_the_reason(compared):
    assert error_table(compared).index.tolist() == ["Li–Lee", "HU"]
    assert "“APC” could not be fitted. AgePeriodCohort follows cohorts" in verdict(compared)


def test_every_tenth_year_gets_ten_year_age_groups(compare, kenya):
    older = older_ages(kenya, (1950, 2020))
    assert older.age_width.values.tolist() == [10] * 5 + [np.inf]
    assert not compare(MODELS, older).failures


def test_the_users_window_is_kept():
    assert fitting_years(fmm.load("FIN", data=[]), 1960, 1990) == (1960, 1990)


def test_the_figures_show_each_fitted_model(compared, kenya):
    rates = kenya.mortality()
    for figure in plots.each_model(compared, rates, 70), plots.residual_maps(compared.fits, "male"):
        assert [ax.get_title("left") for ax in figure.axes[:2]] == ["Li–Lee", "HU"]
    observed = plots.sex_gap(compared.fits, rates, 2050).axes[0].lines[0].get_ydata()
    female, male = rates.values
    assert_allclose(observed, np.exp(np.log(male / female).mean(axis=0)))


def test_every_equation_leads_to_a_function():
    with resource("book", "equations", "mortality.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["equation"] for row in rows] == [f"2.{number}" for number in range(1, 31)]
    assert all(callable(resolve_name(row["function"])) for row in rows)

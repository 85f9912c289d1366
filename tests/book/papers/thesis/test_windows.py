"""Where a series is cut into the years to fit and the years to test on."""

import pytest

import fmm
from fmm.errors import InputError, RepairWarning
from fmm_book.papers.thesis.literature import curves, mortality


@pytest.fixture(scope="module")
def kenya():
    return fmm.load("KEN", data=[])


def training_set(country, component, fit_from=None, fit_until=None):
    observed = country.component(component, years=(fit_from, None))
    first, last = curves.fitting_years(country, observed, fit_from, fit_until)
    return fmm.split(observed.sel(year=slice(first, None)), last)[0]


@pytest.mark.parametrize(("fit_until", "last_decade"), [(2009, 1990), (2010, 2000)])
def test_a_residual_is_fitted_only_once_its_closing_count_is_in_the_window(
    kenya, fit_until, last_decade
):
    # The residual of 2000–2009 rests on the population in the middle of 2010.
    assert training_set(kenya, "net-migration", fit_until=fit_until).year[-1] == last_decade


def test_a_window_with_nothing_after_it_is_shortened_and_says_so(kenya):
    with pytest.warns(RepairWarning, match="no year after 2021 .* ends in 1999 instead"):
        assert training_set(kenya, "fertility", fit_until=2021).year[-1] == 1999
    with pytest.warns(RepairWarning, match="ends in 2000 instead"):
        assert mortality.fitting_years(kenya, fit_until=2020) == (1950, 2000)


def test_a_window_with_nothing_in_it_is_refused(kenya):
    with pytest.raises(InputError, match="fit_until=1999 leaves no whole period"):
        training_set(kenya, "fertility", fit_from=2005)

"""Where a series is cut into the years to fit and the years to test on."""

import pytest

import fmm
from fmm.errors import InputError, RepairWarning
from fmm_book.papers.thesis.literature.mortality import counted_window
from fmm_book.papers.thesis.windows import one_sex


@pytest.fixture(scope="module")
def kenya():
    return fmm.load("KEN", data=[])


@pytest.mark.parametrize(("fit_until", "last_decade"), [(2009, 1990), (2010, 2000)])
def test_a_residual_is_fitted_only_once_its_closing_count_is_in_the_window(
    kenya, fit_until, last_decade
):
    # The residual of 2000–2009 rests on the population in the middle of 2010.
    assert one_sex(kenya, "net-migration", fit_until=fit_until).train.year[-1] == last_decade


def test_a_window_with_nothing_after_it_is_shortened_and_says_so(kenya):
    with pytest.warns(RepairWarning, match="no year after 2021 .* ends in 1999 instead"):
        assert one_sex(kenya, "fertility", fit_until=2021).train.year[-1] == 1999
    with pytest.warns(RepairWarning, match="ends in 2000 instead"):
        assert counted_window(kenya, fit_until=2020) == (1950, 2000)


def test_a_window_with_nothing_in_it_is_refused(kenya):
    with pytest.raises(InputError, match="fit_until=1999 leaves no whole period"):
        one_sex(kenya, "fertility", fit_from=2005)

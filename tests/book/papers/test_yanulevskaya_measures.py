import numpy as np
import pytest

import fmm
from fmm.demography.surface import surface
from fmm.errors import InputError
from fmm_book.papers.yanulevskaya import measures


def test_net_reproduction_at_constant_mortality_has_a_closed_form():
    deaths = surface(np.full((101, 1), 0.01), range(101), [2000], last_width=np.inf)
    births = surface([[0.1], [0.2]], [20, 25], [2000])
    lived = -np.diff(np.exp(-0.01 * np.array([20, 25, 30]))) / 0.01
    expected = lived @ [0.1, 0.2] / 2.05
    assert measures.net_reproduction(births, deaths).item() == pytest.approx(expected, rel=1e-3)


def test_net_reproduction_takes_every_tenth_year_in_groups():
    kenya = fmm.load("KEN", data=[])
    rate = measures.net_reproduction(kenya.fertility(), kenya.mortality("female"))
    share = rate / (fmm.total_fertility(kenya.fertility()) / 2.05)
    assert rate.year.size == 8
    assert 0.5 < share[0] < share[-1] < 1


def test_the_toy_has_the_printed_mean_age():
    rates = surface([[1.1], [1.5], [0.7]], [2, 3, 4], [0])
    assert measures.mean_age_at_childbearing(rates).item() == pytest.approx(3.4, abs=0.05)


def test_a_decline_passes_over_years_without_deaths():
    rates = np.exp(-5 - 0.03 * np.arange(6)) * [[1, 1, 0, 1, 1, 1], [0, 0, 0, 0, 0, 1]]
    np.testing.assert_allclose(measures.mortality_decline(rates), [0.03, np.nan])


def test_infant_mortality_needs_the_first_year_alone():
    rates = surface([[0.004], [0.001], [0.05]], [0, 1, 5], [2000], last_width=np.inf)
    assert measures.infant_mortality(rates).item() == pytest.approx(3.985, abs=0.001)
    with pytest.raises(InputError, match="first year"):
        measures.infant_mortality(surface([[0.004], [0.05]], [0, 5], [2000]))


def test_migration_rates_are_yearly_and_per_thousand():
    flows = surface([[50], [-10]], [0, 5], [2000], year_width=5)
    people = surface([[1000], [2000]], [0, 5], [2000])
    np.testing.assert_allclose(measures.net_migration_rates(flows, people), [[10], [-1]])

"""The exposure of fertility rates that come without one."""

import numpy as np

import fmm


def test_the_exposure_is_the_women_of_the_latest_count_times_the_years():
    kenya = fmm.load("KEN", data=[])
    rates = kenya.fertility(years=(1970, 1999), step=5)
    counted = kenya.with_exposure(rates)
    women = kenya.population("female").sel(age=rates.age, year=1990)
    assert np.array_equal(counted, rates)
    # The count of 2000 is nearer to 1995–99, but lies after it.
    np.testing.assert_allclose(counted.exposure.sel(year=1995), 5 * women)
    assert "estimated from the female population" in counted.attrs["source"]


def test_a_known_exposure_and_other_measures_are_left_alone():
    finland = fmm.load("FIN", data=[])
    counted, deaths = finland.with_exposure(finland.fertility()), finland.mortality()
    assert finland.with_exposure(counted) is counted
    assert finland.with_exposure(deaths) is deaths

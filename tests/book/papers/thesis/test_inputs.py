"""The publishers' files, against sums taken straight from them with pandas."""

import numpy as np
import pandas as pd
import pytest

import fmm
from fmm.demography.surface import age_labels
from fmm_book.papers.thesis.results.observed import age_distribution, totals_by_year
from fmm_book.windows import default_window


@pytest.fixture(scope="module")
def finland(reference_data):
    return fmm.load("FIN", data=reference_data)


def summed(path, column, edges, code=None):
    """A column of an HMD or HFD file, summed over age groups and the periods of 1940–1999."""
    lines = path.read_text().splitlines()
    header = next(at for at, line in enumerate(lines) if {"Year", "Age"} <= set(line.split()))
    rows = [line.split() for line in lines[header + 1 :] if code is None or line.startswith(code)]
    frame = pd.DataFrame(rows, columns=lines[header].split())
    year, age = frame["Year"].astype(int), frame["Age"].str.strip("+-").astype(int)
    cells = [pd.cut(age, edges, right=False), pd.cut(year, range(1940, 2001, 5), right=False)]
    values = frame.iloc[:, column].astype(float)
    return values.groupby(cells, observed=True).sum().unstack().to_numpy()


def test_mortality(finland, reference_data):
    rates = finland.mortality(years=(1940, 1999), step=5, max_age=99)
    assert rates.shape == (2, 21, 12) and age_labels(rates)[-1] == "95–99"
    for sex, column in (("female", 2), ("male", 3)):
        deaths, exposure = (
            summed(reference_data / f"hmd/FIN.{name}_1x1.txt", column, [0, 1, *range(5, 101, 5)])
            for name in ("Deaths", "Exposures")
        )
        np.testing.assert_allclose(rates.sel(sex=sex), deaths / exposure, rtol=1e-12)


def test_fertility(finland, reference_data):
    rates = finland.fertility(years=(1940, 1999), step=5)
    assert age_labels(rates)[::8] == ["12–14", "50+"]
    births, exposure = (
        summed(reference_data / f"hfd/{name}RR.txt", 3, [12, *range(15, 51, 5), 99], "FIN")
        for name in ("births", "expos")
    )
    np.testing.assert_allclose(rates, births / exposure, rtol=1e-12)


def test_migration(finland):
    flows = finland.immigration(years=(1990, 2010), step=5, period=1, open_age=75)
    assert flows.shape == (2, 16, 21) and "agedef=COMPLET" in flows.attrs["source"]
    assert flows.sel(sex="female", year=1990).sum() == 6359


def test_default_windows_are_the_thesis(finland):
    windows = [default_window(finland, name) for name in ("mortality", "fertility", "emigration")]
    assert windows == [(1940, 1999), (1940, 1999), (1990, 2010)]


def test_tables_5_1_and_5_2(finland):
    people = finland.population(years=(1940, 2015))
    assert totals_by_year(people).loc[1940, "Total"] == pytest.approx(3_697_834, abs=25)
    assert age_distribution(people, 2015).loc["0–4", "Share (%)"] == pytest.approx(5.49, abs=0.005)


def test_a_later_year_comes_from_the_source_that_has_it(finland):
    assert finland.population(years=(2020, 2020)).sum() == 5_525_292


def test_new_states_are_not_migrants(reference_data):
    # Alaska and Hawaii brought some 800,000 people in 1959.
    states = fmm.load("USA", data=sorted(reference_data.glob("hmd/USA.*")))
    people = states.population(years=(1959, 1959))
    assert 700_000 < people.sum() - people.closing.sum() < 900_000
    flows = states.net_migration(years=(1956, 1960)).sum(["sex", "age"])
    assert abs(flows.sel(year=1958) - flows.sel(year=1957)) < 400_000


@pytest.mark.parametrize("step", [None, 5])
@pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
def test_a_small_country_has_no_empty_cell(reference_data, step):
    iceland = fmm.load("ISL", data=sorted(reference_data.glob("hmd/ISL.*")))
    for name in ("mortality", "net-migration", "population"):
        assert np.isfinite(iceland.component(name, step=step)).all()

"""The windows on which the chapters compare methods."""

import pandas as pd
import pytest

import fmm
from fmm_book.papers.thesis.windows import compare, has_gross_flows, migration_flows

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")


def with_flows(folder, years):
    rows = [
        ("XYZ", measure, year, sex, age, 5, 100 + age + year % 7)
        for measure in ("emigration", "immigration")
        for year in years
        for sex in ("female", "male")
        for age in (0, 5, 10)
    ]
    columns = ["country", "measure", "year", "sex", "age", "width", "value"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "flows.csv", index=False)
    return fmm.load("XYZ", data=[folder])


def test_a_gap_after_the_window_only_ends_the_years_to_score(tmp_path):
    country = with_flows(tmp_path, [*range(1990, 2009), 2013, 2014])
    flows = migration_flows(country, fit_from=1990, fit_until=2005)
    assert flows == ("emigration", "immigration")
    emigration = compare(country, "emigration", fit_from=1990, fit_until=2005)
    assert emigration.test.year.values.tolist() == [2006, 2007, 2008]


def test_gross_flows_need_ten_years_to_fit(tmp_path):
    country = with_flows(tmp_path, range(1990, 2009))
    assert has_gross_flows(country, 1990, 1999)
    assert not has_gross_flows(country, 1990, 1998)


def test_a_residual_between_mid_years_sees_nothing_after_the_window():
    # The column 2010 runs from the population of mid-2010 to that of mid-2011.
    one = compare(fmm.load("FIN", data=[]), "net-migration", fit_until=2010)
    assert one.train.year[-1] == 2009
    assert one.test.year.values.tolist() == [2010, 2011, 2012]

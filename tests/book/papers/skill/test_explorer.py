import json
import re

import numpy as np
import pandas as pd
import pytest

import fmm
from fmm._files import resource
from fmm.data.embedded import embedded_countries
from fmm.projection.countries import forecast_population
from fmm_book import studies
from fmm_book.papers.skill.explorer import Explorer
from fmm_book.papers.skill.studies.explorer import forecast


@pytest.fixture(scope="module")
def explorer():
    return Explorer.of(studies.stored("explorer"))


def test_every_country_is_stored_in_a_small_space(explorer):
    assert sorted(explorer.countries) == embedded_countries()
    files = resource("book", "reference", "explorer").iterdir()
    assert sum(file.stat().st_size for file in files) < 1_450_000


def test_an_accent_does_not_move_a_country_down_the_list(explorer):
    codes = list(explorer.countries)
    assert codes[codes.index("CRI") :][:3] == ["CRI", "CIV", "HRV"]


def test_every_pyramid_adds_up_and_every_band_is_nested(explorer):
    order = ["lower_95", "lower_80", "lower_50", "center", "upper_50", "upper_80", "upper_95"]
    for code, one in explorer.countries.items():
        assert max(one["observed"]) == 2020 < min(one["un"]), code
        assert (np.diff([[row[end] for end in order] for row in one["totals"].values()]) >= 0).all()
        for year, cells in one["forecast"].items():
            lower, center, upper = np.moveaxis(cells, 1, 0)
            assert ((lower >= 0) & (lower <= center) & (center <= upper)).all(), code
            assert center.sum() == pytest.approx(one["totals"][year]["center"], rel=1e-3), code


@pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
def test_the_page_holds_what_the_library_gives():
    kenya = fmm.load("KEN", data=[])
    tables = forecast("KEN")
    page = Explorer.of(studies.Results("explorer", tables, stored=False)).html("KEN")
    shown = json.loads(re.search('application/json">(.*)</script>', page)[1])["KEN"]
    result = forecast_population(kenya, to=2070, step=5, seed=2019)
    men = result.interval(0.95).upper.sel(sex="male", year=2050)
    np.testing.assert_allclose(shown["forecast"]["2050"][1][2], men / 1000, 5e-4, 1e-3)
    births = result.indicator("births").to_frame().to_numpy() / [1, 1000, 1000, 1000]
    np.testing.assert_allclose(shown["indicators"]["births total"]["forecast"], births, 5e-4)
    fertility = fmm.total_fertility(kenya.fertility()).sel(year=2020).item()
    observed = shown["indicators"]["total-fertility female"]["observed"]
    assert observed[-1] == [2020, pytest.approx(fertility, abs=1e-3)]
    published = {"observed": (kenya.population, 1990), "un": (kenya.un_projection, 2070)}
    for kind, (series, year) in published.items():
        women = series(sex="female", open_age=shown["ages"][-1]).sel(year=year)
        np.testing.assert_allclose(shown[kind][str(year)]["groups"][0], women / 1000, 5e-4)


@pytest.mark.parametrize(("country", "code"), [("KEN", "KEN"), ("FRATNP", "FRA"), ("<b>", "FIN")])
def test_it_opens_at_the_books_country(explorer, country, code):
    assert re.findall(r'value="(\w+)" selected', explorer.html(country)) == [code]


def test_the_comparison_with_the_un():
    def country(center, un):
        totals = {"center": center, "lower_95": center - 150, "upper_95": center + 150}
        return {"totals": {2025: totals, 2030: totals}, "un": {2030: {"total": un}}}

    table = Explorer({"A": country(900, 1000), "B": country(2600, 2000)}).beside_the_un()
    pd.testing.assert_index_equal(table.index, pd.Index([2030], name="year"))
    assert table.loc[2030].tolist() == pytest.approx([3.5, 3, 20, (300 / 9 + 300 / 26) / 2, 1])

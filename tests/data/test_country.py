"""A user's own files: which source is chosen, and what is made of it."""

import os

import numpy as np
import pandas as pd
import pytest

import fmm
from fmm.data import checks
from fmm.data.checks import inventory
from fmm.data.country import load_all
from fmm.demography.surface import SEXES, age_labels
from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm.io import reading


def tidy(measure, value, years, ages=range(0, 101), country="FIN", sexes=SEXES, closed=False):
    """A tidy table. ``value`` is a number, or a function of a frame with year, sex and age."""
    ages = list(ages)
    widths = dict(zip(ages, [*np.diff(ages), np.diff(ages)[-1] if closed else None], strict=True))
    index = pd.MultiIndex.from_product([years, sexes, ages], names=["year", "sex", "age"])
    frame = index.to_frame(index=False).assign(country=country, measure=measure, value=value)
    frame["width"] = frame["age"].map(widths).astype("Int64")
    return frame[["country", "measure", "year", "sex", "age", "width", "value"]]


def gompertz(frame):
    return 0.0001 * np.exp(0.08 * frame["age"] - 0.01 * (frame["year"] - 2000))


@pytest.fixture
def load(tmp_path):
    """``load(name=frame, ...)``: a country from a folder with a file for each frame."""

    def load(label="FIN", **frames):
        for name, frame in frames.items():
            frame.to_csv(tmp_path / f"{name}.csv", index=False)
        return fmm.load(label, data=tmp_path)

    return load


def test_own_series_come_first_and_the_embedded_fill_in(load):
    country = load(own=tidy("mortality", gompertz, range(2000, 2004)))
    assert "own.csv" in country.mortality().attrs["source"]
    assert "(embedded)" in country.fertility().attrs["source"]
    assert "Your files hold no fertility" in country.fertility().attrs["source"]
    assert len(country.inputs["own.csv"]) == 64


def test_a_note_on_one_of_two_flows_names_it(load):
    arrivals, departures = (tidy(m, 1, range(2000, 2012)) for m in ("immigration", "emigration"))
    country = load(a=arrivals, b=pd.concat([departures, departures[:3]]))
    assert "For emigration: 3 duplicate values" in country.net_migration().attrs["source"]


def test_a_stand_in_is_announced(load):
    country = load(own=tidy("mortality", gompertz, range(2000, 2004), sexes=["female"]))
    assert "own.csv" in country.mortality("female").attrs["source"]
    with pytest.warns(RepairWarning, match="stands in for .*own.csv"):
        assert country.mortality().attrs["publisher"] == "Statistics Finland"


def test_the_source_with_most_of_the_window_wins_and_none_is_spliced(load):
    country = load(
        a=tidy("immigration", 1, range(1980, 2000)), b=tidy("immigration", 2, range(1995, 2010))
    )
    assert (country.immigration() == 1).all() and country.immigration().year[-1] == 1999
    assert (country.immigration(years=(1996, 2009)) == 2).all()


def test_files_for_each_sex_and_decade_are_joined(load):
    parts = {
        f"{sex}{start}": tidy("emigration", 3, range(start, start + 10), sexes=[sex])
        for sex in SEXES
        for start in (1990, 2000)
    }
    assert load(**parts).emigration().shape == (2, 101, 20)


def test_deaths_over_the_mean_of_two_januaries(load):
    people = tidy("population", lambda f: 1000 + 200 * (f["year"] - 2000), range(2000, 2004))
    rates = load(deaths=tidy("deaths", 11, range(2000, 2004)), people=people).mortality()
    np.testing.assert_allclose(rates.sel(sex="male", age=40), [11 / 1100, 11 / 1300, 11 / 1500])


def test_a_population_that_ends_with_its_oldest_person_has_an_open_group(load):
    people = tidy("population", 100, range(2000, 2003), range(105), closed=True)
    rates = load(deaths=tidy("deaths", 50, [2000, 2001]), people=people).mortality("male")
    assert age_labels(rates)[-1] == "100+" and rates.sel(age=100).values.tolist() == [0.1, 0.1]


def test_births_at_the_open_age_are_not_spread_over_all_older_women(load):
    births = tidy("births", 50, range(2000, 2003), range(15, 51, 5), sexes=["total"])
    rates = load(births=births, people=tidy("population", 1000, range(2000, 2004))).fertility()
    assert age_labels(rates)[-2:] == ["45–49", "50+"]
    np.testing.assert_allclose(rates, 0.01)


def test_net_migration_from_gross_flows(load):
    country = load(
        arrivals=tidy("immigration", 5, range(2000, 2005)),
        departures=tidy("emigration", 10, range(2002, 2008), range(0, 76, 5)),
    )
    flows = country.net_migration("total")
    assert "basis" not in flows.attrs and flows.year.values.tolist() == [2002, 2003, 2004]
    assert flows.sel(year=2002).values.tolist() == [2 * (25 - 10)] * 15 + [2 * (26 * 5 - 10)]


def test_flows_too_short_to_fit_give_way_to_the_residual(load):
    country = load(flows=tidy("net-migration", 5, [2000, 2001]))
    with pytest.warns(RepairWarning, match="stands in for the recorded flows.*2000–2001"):
        assert country.net_migration().attrs["basis"] == "cohort"


def test_counts_that_stop_at_99_in_some_years(load):
    flows = tidy("emigration", 1, range(2000, 2004)).query("age < 100 or year == 2003")
    counts = load(flows=flows).emigration("male")
    assert counts.sum("age").values.tolist() == [100, 100, 100, 101]


def test_an_open_age_that_changes_gives_the_groups_that_all_years_share(load):
    early, late = tidy("immigration", 1, [2000], range(86)), tidy("immigration", 1, [2001, 2002])
    country = load(flows=pd.concat([early, late]))
    assert country.immigration("male").sel(age=85).values.tolist() == [1, 16, 16]
    assert country.immigration(years=(2001, None)).age[-1] == 100


def test_empty_old_ages_lower_the_open_age(load):
    exposure = tidy("exposure", lambda f: 100.0 * (f["age"] < 93), range(2000, 2004))
    deaths = tidy("deaths", lambda f: 10.0 * (f["age"] < 93), range(2000, 2004))
    rates = load(deaths=deaths, exposure=exposure).mortality()
    assert age_labels(rates)[-1] == "90+"
    np.testing.assert_allclose(rates, 0.1)


def test_a_gap_is_cut_off_by_default_and_kept_when_asked_for(load):
    country = load(own=tidy("mortality", gompertz, [1910, 1911, 1912, *range(1919, 1930)]))
    with pytest.warns(RepairWarning, match="1910–1912 is left out, because of a gap before 1919"):
        assert country.mortality().year[0] == 1919
    assert country.mortality(years=(1910, 1925)).year[0] == 1910


@pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
@pytest.mark.parametrize("step", [None, 5])
def test_nothing_after_the_window_leaks_in(load, step):
    def country(spoilt):
        def level(base, after):
            return lambda f: (
                base * np.where(spoilt & (f["year"] > after), f["age"] < 80, 1 + f["age"] % 3)
            )

        years = range(1985, 2011)
        return load(
            deaths=tidy("deaths", level(10, 2002), years),
            people=tidy("population", level(1000, 2003), years),
        )

    sound, spoilt = country(False), country(True)
    assert not sound.mortality().equals(spoilt.mortality())
    for name in ("mortality", "population", "net-migration"):
        for get in (
            lambda c, name=name: c.component(name, years=(None, 2002), step=step),
            lambda c, name=name: c.until(2002).component(name, step=step),
        ):
            assert get(sound).identical(get(spoilt))
    assert sound.until(2002).population().year[-1] == 2003


@pytest.mark.parametrize("label", ["<b>{x}", "=1+1", "Uusimaa"])
def test_an_own_label(load, label):
    country = load(label, own=tidy("mortality", gompertz, range(2000, 2004), country=label))
    assert (country.code, country.name) == (label, label)
    assert country.mortality().shape == (2, 101, 4)
    with pytest.raises(MissingDataError, match="no fertility"):
        country.fertility()


def test_a_misspelt_own_label_gets_the_right_one(load):
    with pytest.raises(InputError, match=r"Did you mean Uusimaa\?"):
        load("Uusima", own=tidy("mortality", gompertz, [2000], country="Uusimaa"))


def test_a_file_is_parsed_once_and_again_when_it_changes(load, monkeypatch):
    calls, read = [], reading.read
    monkeypatch.setattr(reading, "read", lambda *a, **k: calls.append(a) or read(*a, **k))
    first = load(own=tidy("immigration", 1, [2000, 2001])).immigration()
    assert load().immigration().identical(first) and len(calls) == 1
    assert (load(own=tidy("immigration", 2, [2000, 2001])).immigration() == 2).all()


def test_a_damaged_cache_costs_nothing(load, tmp_path_factory, monkeypatch):
    cache = tmp_path_factory.mktemp("own-cache")
    monkeypatch.setenv("FMM_CACHE", str(cache))
    first = load(own=tidy("immigration", 1, [2000, 2001])).immigration()
    (entry,) = cache.glob("tables/*.npz")
    entry.write_bytes(entry.read_bytes()[:100])
    assert load().immigration().identical(first)


def test_paths(load, tmp_path, monkeypatch):
    load(a=tidy("immigration", 1, [2000]), b=tidy("emigration", 1, [2000], country="SWE"))
    monkeypatch.setenv("FMM_DATA", os.pathsep.join(str(path) for path in tmp_path.iterdir()))
    assert fmm.load("FIN").has("immigration") and not fmm.load("FIN", data=[]).has("immigration")
    assert list(load_all(tmp_path)) == ["FIN", "SWE"]
    assert list(load_all(tmp_path, "emigration")) == ["SWE"]
    with pytest.raises(InputError, match="nowhere: there is no such file"):
        fmm.load("FIN", data=tmp_path / "nowhere")


def test_a_login_page_is_not_passed_over(tmp_path):
    page = '<!DOCTYPE html><html><title>Login</title><input name="Password"></html>'
    (tmp_path / "Mx_1x1.txt").write_text(page)
    with pytest.raises(InputError, match="web page"):
        fmm.load("FIN", data=tmp_path)


def test_the_inventory_marks_one_default_for_each_measure(load):
    table = inventory(load(own=tidy("mortality", gompertz, range(2000, 2004))))
    defaults = table[table["default"]].set_index("measure")
    assert defaults.index.tolist() == ["mortality", "fertility", "net-migration", "population"]
    assert defaults.loc["mortality", "years"] == "2000–2003"
    assert (table["measure"] == "mortality").sum() == 3


def test_the_check_finds_what_was_planted_and_nothing_else(load):
    years = [year for year in range(1990, 2010) if year != 1993]
    flows = tidy(
        "immigration", lambda f: np.where(f["year"] < 2000, 10.0, 20.0), years, country="X"
    )
    flows.loc[flows.eval("year == 2005 and age == 7 and sex == 'male'"), "value"] = 0
    totals = flows.groupby(["year", "age"], as_index=False).agg(
        dict.fromkeys(("country", "measure", "width"), "first") | {"value": "sum"}
    )
    totals.loc[totals.eval("year == 1991 and age == 3"), "value"] += 15
    clean = tidy("emigration", 4, range(1990, 2010), country="X")
    found = checks.check(
        load("X", flows=pd.concat([flows, totals.assign(sex="total")]), clean=clean)
    )
    assert set(found["measure"]) == {"immigration"}
    assert found["kind"].tolist() == list(checks.KINDS)
    gap, zeros, jump, total = found["finding"]
    assert "1993" in gap and "at age 7" in zeros and "2000 (+100 %)" in jump
    assert "1991" in total and "35 against 20" in total

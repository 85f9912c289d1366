"""Downloads, from the server on loopback."""

import gzip
import socket

import httpx
import pandas as pd
import pytest

import fmm
from fmm.io.fetching import PUBLISHERS, client, fetch
from fmm.io.fetching.offices import StatisticsFinland


def statuses(*arguments, **options):
    return [outcome.status for outcome in fetch(*arguments, **options)]


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_eurostat_is_used_later_and_its_definitions_are_not_mixed(server):
    assert statuses("Greece", ["eurostat"]) == ["fetched"] * 2 + ["skipped"] * 4
    assert server.requests[0].query["geo"] == ["EL"]
    greece = fmm.load("GRC")
    assert (greece.immigration() == 7).all()
    assert "fetched: migr_imm8.json; agedef=COMPLET" in greece.immigration().attrs["source"]
    assert "agedef=REACH" in greece.emigration().attrs["source"]
    assert "basis" in greece.net_migration().attrs
    assert not fmm.load("GRC", data=[]).has("immigration")
    assert not fmm.load("SWE").has("immigration")


@pytest.mark.parametrize(
    ("code", "definition", "first", "last"),
    [
        ("DEU", "REACH", 1995, 2022),  # in completed years only to 2008
        ("FRA", "REACH", 2006, 2022),  # in completed years only the total
        ("EST", "REACH", 2000, 2021),  # in completed years only 2022
        ("ITA", "REACH", 1990, 2022),  # in completed years only from 2013
        ("ESP", "COMPLET", 1990, 2022),  # in both ways throughout
    ],
)
def test_eurostats_definition_with_more_recent_years_by_age_is_kept(
    real_eurostat, code, definition, first, last
):
    assert statuses(code, ["eurostat"]) == [
        *["fetched"] * 2,
        *["skipped"] * 2,
        "fetched",
        "skipped",
    ]
    flow = fmm.load(code).immigration()
    assert f"agedef={definition}" in flow.attrs["source"]
    assert (flow.year[0], flow.year[-1]) == (first, last)


def test_a_download_forecasts_as_the_bulk_files_do(real_eurostat, reference_data, run, tmp_path):
    def totals(*data):
        out = tmp_path / f".{len(data)}"
        options = "--method", "naive", "--to", 2030, "--out", out
        assert run("forecast", "--country", "DEU", *options, *data)[0] == 0
        return pd.read_csv(out / "total.csv")["center"].tolist()

    embedded, bulk = totals(), totals("--data", reference_data / "eurostat")
    assert run("data", "fetch", "DEU", "--source", "eurostat")[0] == 0
    assert totals() == pytest.approx(bulk) != embedded


def test_statfins_fertility_is_per_thousand_whatever_its_unit_says(monkeypatch):
    monkeypatch.setattr(StatisticsFinland, "_tables", ("synt/12ds",))
    assert statuses("FIN", ["statfin"]) == ["fetched"]
    assert fmm.load("FIN").fertility().sel(year=2003).values.tolist() == [0.0805, 0.099]


@pytest.mark.parametrize(("most_cells", "posts"), [(120_000, 3), (24, 2)])
def test_statfin_is_asked_in_parts_when_too_large(server, monkeypatch, most_cells, posts):
    monkeypatch.setattr(StatisticsFinland, "_tables", ("muutl/11a7",))
    monkeypatch.setattr(StatisticsFinland, "most_cells", most_cells)
    assert statuses("FIN", ["statfin"]) == ["fetched"]
    assert [request.method for request in server.requests] == ["GET"] + ["POST"] * posts
    finland = fmm.load("FIN")
    assert finland.immigration("male").sel(age=5).values.tolist() == [101, 102, 103, 104]
    assert finland.emigration("female").sel(age=10).values.tolist() == [1, 2, 3, 4]


def test_the_databases_with_an_account(server):
    assert statuses("FIN", ["hmd", "hfd"]) == ["fetched"] * 2 + ["skipped"] * 2 + ["fetched"] * 2
    finland = fmm.load("FIN")
    assert (finland.mortality() == 0.02).all() and (finland.fertility() == 0.05).all()
    assert not any(server.password.encode() in content for content in files(server.folder).values())


def test_a_failed_login_is_tried_once_and_keeps_the_password_secret(server, monkeypatch, run):
    monkeypatch.setenv("HMD_PASSWORD", "wrong-word")
    status, out, err = run("data", "fetch", "FIN", "--source", "hmd")
    assert status == 2 and "the login failed; check HMD_USER" in err
    assert "wrong-word" not in out + err and "me@example.org" not in out + err
    assert len(server.requests) == 2 and not files(server.folder)


def test_a_login_page_in_place_of_a_file_is_not_kept(server):
    server.faults += [None, (200, "<html>Welcome</html>")]
    (outcome,) = fetch("FIN", ["hmd"])
    assert "login failed" in outcome.detail and not files(server.folder)


def test_without_an_account_the_rest_is_fetched(monkeypatch, run):
    monkeypatch.delenv("HMD_PASSWORD")
    monkeypatch.delenv("HFD_USER")
    status, out, err = run("data", "fetch", "KEN")
    assert status == 0 and "set HMD_USER and HMD_PASSWORD" in out and "Fetching [3/3]" in err
    assert statuses("FIN", ["hfd"]) == ["failed"]


def test_the_un_is_downloaded_once_for_all_countries(server):
    assert statuses("KEN", ["un"]) == statuses("UGA", ["un"]) == ["fetched"] * 5
    assert len(server.requests) == 5
    kenya = fmm.load("KEN")
    assert kenya.mortality("male").values == pytest.approx(0.03)
    assert kenya.fertility().values == pytest.approx(0.08)
    assert (kenya.population() == 1000).all() and kenya.population().attrs["date"] == "january"
    assert kenya.population().year[-1] == 2024 and kenya.un_projection().year[0] == 2025


def test_the_cache_goes_by_checksum(server):
    assert statuses("CHE", ["swiss-monthly"]) == ["fetched"] * 2
    (server.folder / "swiss-monthly" / "All Age time series.csv").write_text("damaged")
    assert statuses("CHE", ["swiss-monthly"]) == ["cached", "fetched"]
    assert statuses("CHE", ["swiss-monthly"], refresh=True) == ["fetched"] * 2
    assert len(server.requests) == 5


BUSY = {"status": 413, "label": "ASYNCHRONOUS_RESPONSE. Please try again later."}


@pytest.mark.parametrize(
    ("faults", "pauses"),
    [
        ([(429, "", {"Retry-After": "17"})], [17]),
        ([(429, "", {"Retry-After": "Wed, 21 Oct 2015 07:28:00 GMT"})], [0]),
        ([(429, ""), (503, ""), (500, "")], [1, 2, 4]),
        ([(200, '{"value": {', {"Content-Length": 500})], [1]),
        ([(200, '{"value": {')], [1]),
        ([(200, {"warning": BUSY}), (413, {"error": [BUSY]})], [1, 2]),
    ],
)
def test_passing_faults_are_waited_out(server, faults, pauses):
    server.faults += faults
    assert statuses("FIN", ["eurostat"])[0] == "fetched"
    assert server.pauses == pauses


def test_silence_times_out(server, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUT", httpx.Timeout(5, read=0.02))
    server.faults += ["silence"] * 10
    assert all("did not answer in time" in one.detail for one in fetch("CHE", ["swiss-monthly"]))


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([(403, "")], "403 Forbidden"),
        ([(429, "")] * 5, "429 Too Many Requests, in 5 tries"),
        ([(429, "", {"Retry-After": "3600"})], "a pause of 3600 s"),
        ([(200, "{", {"Content-Length": 500})] * 5, "cut off"),
        (
            [(200, {"warning": {"status": 413, "label": "EXTRACTION_TOO_BIG"}})],
            "EXTRACTION_TOO_BIG",
        ),
        ([(200, "<html>Maintenance</html>")], "web page"),
        ([(200, {"value": [1]})], "cannot be read"),
    ],
)
def test_a_failure_leaves_the_earlier_file(server, faults, message):
    fetch("FIN", ["eurostat"])
    before = files(server.folder)
    server.faults += faults
    failed, after, *_ = fetch("FIN", ["eurostat"], refresh=True)
    assert (failed.status, after.status) == ("failed", "fetched") and message in failed.detail
    assert files(server.folder) == before


def test_a_damaged_archive_is_fetched_again(server):
    server.faults.append((200, gzip.compress(b"ISO3_code,Variant\n" * 99)[:-9]))
    assert statuses("KEN", ["un"]) == ["fetched"] * 5 and server.pauses == [1]


def test_the_calls_of_a_minute_are_limited(server, monkeypatch):
    monkeypatch.setattr(client, "CALLS_A_MINUTE", 1)
    fetch("CHE", ["swiss-monthly"])
    assert server.pauses == [60]


def test_no_network_is_said_without_waiting(server, monkeypatch, run):
    with socket.socket() as deaf:  # Ours, and bound, but it does not listen.
        deaf.bind(("127.0.0.1", 0))
        for kind in PUBLISHERS.values():
            monkeypatch.setenv(kind.variable(), f"http://127.0.0.1:{deaf.getsockname()[1]}")
        status, out, err = run("data", "fetch", "FIN")
    assert status == 2 and "cannot reach 127.0.0.1" in err and "no network" in out
    assert server.pauses == [] and not files(server.folder)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Finnland"], "Did you mean Finland"),
        (["FIN", "--source", "oecd"], "must be one of eurostat"),
        (["KEN", "--source", "eurostat"], "nothing for Kenya"),
        ([], "Name one country"),
    ],
)
def test_a_bad_request_reaches_no_server(server, run, arguments, message):
    status, _, err = run("data", "fetch", *arguments)
    assert status == 2 and message in err and not server.requests

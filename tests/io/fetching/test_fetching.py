"""Downloads, from a server on loopback that behaves as the publishers' are documented to."""

import gzip
import json
import math
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import httpx
import pytest

import fmm
from fmm.io.fetching import PUBLISHERS, client, fetch
from fmm.io.fetching.offices import StatisticsFinland

YEARS = ["2000", "2001", "2002", "2003"]
PASSWORD = "s3cret&word"
LOGIN = (
    '<!DOCTYPE html><html><form><input name="Email"><input type="password" name="Password">'
    '<input value="token-1" type="hidden" name="__RequestVerificationToken"></form></html>'
)


def json_stat(label, source, dimensions, value):
    return {
        "version": "2.0",
        "class": "dataset",
        "label": label,
        "source": source,
        "id": list(dimensions),
        "size": [len(labels) for _, labels in dimensions.values()],
        "dimension": {
            code: {
                "label": name,
                "category": {"index": {key: at for at, key in enumerate(labels)}, "label": labels},
            }
            for code, (name, labels) in dimensions.items()
        },
        "value": value,
    }


def eurostat(request):
    ages = {"Y_LT1": "Less than 1 year", "Y1": "1 year", "Y_GE2": "2 years or over"}
    dimensions = {
        "agedef": (
            "Age definition",
            dict.fromkeys(request.query.get("agedef", ["COMPLET"]), "Age"),
        ),
        "age": ("Age class", ages),
        "sex": ("Sex", {"M": "Males", "F": "Females"}),
        "geo": ("Geopolitical entity (reporting)", {code: code for code in request.query["geo"]}),
        "time": ("Time", {year: year for year in YEARS}),
    }
    title = {"migr_imm8": "Immigration", "migr_emi2": "Emigration"}.get(request.path, "")
    offered = title == "Immigration" or request.query.get("agedef") == ["REACH"]
    value = {str(at): 7 for at in range(24)} if offered else {}
    return 200, json_stat(f"{title} by age and sex", "ESTAT", dimensions, value)


def statfin(request):
    contents = {"muutl-vm41": "Immigration to Finland", "muutl-vm42": "Emigration from Finland"}
    variables = {
        "alue_23_20270101": ("Area", {"SSS": "WHOLE COUNTRY", "KU020": "Akaa"}),
        "sukupuoli_9_20180101": ("Sex", {"1": "Males", "2": "Females"}),
        "timeperiod_y": ("Year", {year: year for year in YEARS}),
        "ikaryhma_10_20180101": ("Age", {"0-4": "0 - 4", "5-9": "5 - 9", "10-": "10 -"}),
        "contentscode": ("Information", contents | {"muutl-vm43": "Intermunicipal in-migration"}),
    }
    if request.method == "GET":
        listed = [{"code": c, "text": t, "values": list(v)} for c, (t, v) in variables.items()]
        return 200, {"title": "Migration", "variables": listed}
    asked = {q["code"]: q["selection"]["values"] for q in json.loads(request.body)["query"]}
    if math.prod(map(len, asked.values())) > 24:
        return 403, ""
    chosen = {c: (t, {key: v[key] for key in asked[c]}) for c, (t, v) in variables.items()}
    value = [
        int(y) - 1999 + flow for _ in "mf" for y in asked["timeperiod_y"] for flow in [100, 0] * 3
    ]
    return 200, json_stat("Migration by age, sex and area", "Statistics Finland", chosen, value)


def database(request):
    """The HMD and the HFD, which answer anyone not logged in with the login page."""
    if request.method == "POST":
        form = {"Email": ["me@example.org"], "Password": [PASSWORD]}
        if parse_qs(request.body.decode()) == form | {"__RequestVerificationToken": ["token-1"]}:
            return 302, "", {"Set-Cookie": "Authorization=yes; Path=/", "Location": "/"}
    if "Authorization=yes" not in request.headers.get("Cookie", ""):
        return 200, LOGIN
    if request.path == "Country/Country":
        return 200, r'<html><a href="/File/GetDocument/Files\FIN\20240517\FINasfrRR.txt"></html>'
    item = request.path.rsplit("/", 1)[-1]
    if request.path.startswith("File/GetDocument/Files/FIN/20240517/"):
        births = "births" in item
        what = "Live births" if births else "Female population exposure"
        rows = [f"{y} {age} {5 if births else 100}.00" for y in YEARS for age in ("12-", 13, "14+")]
        title = (
            f"Finland, {what} by calendar year and age (Lexis squares)\nLast modified: 17/05/2024"
        )
        return 200, "\n".join([title, f"Year Age {'Total' if births else 'Exposure'}", *rows, ""])
    what, count = {
        "Deaths_1x1.txt": ("Deaths", 2),
        "Exposures_1x1.txt": ("Exposure to risk", 100),
    }.get(item, (None, 0))
    if not what or "/FIN/STATS/" not in request.path:
        return 404, ""
    rows = [
        f"{y} {age} {count}.00 {count}.00 {2 * count}.00" for y in YEARS for age in (0, 1, "2+")
    ]
    title = (
        f"Finland, {what} (period 1x1), \tLast modified: 01 Jan 2024;  Methods Protocol: v6 (2017)"
    )
    return 200, "\n".join([title, "", "Year Age Female Male Total", *rows, ""])


def un(request):
    if "Fertility" in request.path:
        columns, values, ages = "ASFR,PASFR,Births", "80,50,1.5", ["15", "16"]
    elif "Deaths" in request.path:
        columns, values, ages = (
            "DeathMale,DeathFemale,DeathTotal",
            "0.03,0.02,0.05",
            ["0", "1", "2+"],
        )
    else:
        columns, values, ages = "PopMale,PopFemale,PopTotal", "1,1,2", ["0", "1", "2+"]
    rows = [
        f"{place},{variant},{y},{age},{age.strip('+')},{-1 if '+' in age else 1},{values}"
        for place in ("404,KEN,Kenya,Country/Area", "800,UGA,Uganda,Country/Area")
        for variant in ("Medium", "High")
        for y in YEARS
        for age in ages
    ]
    header = (
        f"LocID,ISO3_code,Location,LocTypeName,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,{columns}"
    )
    return 200, gzip.compress("\n".join([header, *rows, ""]).encode())


ROUTES = {"eurostat": eurostat, "statfin": statfin, "hmd": database, "hfd": database, "un": un}
ROUTES["swiss-monthly"] = lambda request: (200, "Year,Date,Month,x\n1981,1981-01-01,1,10\n")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        _, key, path = unquote(url.path).split("/", 2)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        facts = {"method": self.command, "headers": self.headers, "query": parse_qs(url.query)}
        request = SimpleNamespace(path=path, body=body, **facts)
        self.server.requests.append(request)
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "silence":
            self.rfile.read(1)  # Until the client gives up.
            return
        status, body, *headers = fault or ROUTES[key](request)
        body = json.dumps(body) if isinstance(body, dict) else body
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | dict(*headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """Every publisher's address leads here. ``faults`` are served first, and pauses only noted."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults, server.pauses, server.folder = [], [], [], tmp_path
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for key, kind in PUBLISHERS.items():
            monkeypatch.setenv(kind.variable(), f"http://127.0.0.1:{server.server_port}/{key}")
        for prefix in ("HMD", "HFD"):
            monkeypatch.setenv(f"{prefix}_USER", "me@example.org")
            monkeypatch.setenv(f"{prefix}_PASSWORD", PASSWORD)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("FMM_DOWNLOADS", str(tmp_path))
        monkeypatch.setattr(
            client, "time", SimpleNamespace(sleep=server.pauses.append, monotonic=lambda: 0)
        )
        yield server
        server.shutdown()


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
    assert not any(PASSWORD.encode() in content for content in files(server.folder).values())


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
    assert statuses("KEN", ["un"]) == statuses("UGA", ["un"]) == ["fetched"] * 4
    assert len(server.requests) == 4
    kenya = fmm.load("KEN")
    assert kenya.mortality("male").values == pytest.approx(0.03)
    assert kenya.fertility().values == pytest.approx(0.08)
    assert (kenya.population() == 1000).all() and kenya.population().attrs["date"] == "january"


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
    assert statuses("KEN", ["un"]) == ["fetched"] * 4 and server.pauses == [1]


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

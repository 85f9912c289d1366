"""A server on loopback that behaves as the publishers' are documented to."""

import functools
import gzip
import json
import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import numpy as np
import pandas as pd
import pytest

from fmm.io.fetching import PUBLISHERS, client

YEARS = ["2000", "2001", "2002", "2003"]
PASSWORD = "s3cret&word"
NO_RESULTS = 400, {"error": [{"status": 400, "id": 100, "label": "No results found"}]}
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
    if not offered:
        return NO_RESULTS
    value = {str(at): 7 for at in range(24)}
    return 200, json_stat(f"{title} by age and sex", "ESTAT", dimensions, value)


@pytest.fixture
def real_eurostat(server, reference_data):
    """Eurostat answers from its real bulk files, in which every definition has the totals."""

    def reply(request):
        files = list((reference_data / "eurostat").glob(f"*{request.path}.tsv*"))
        if not files:
            return NO_RESULTS
        cells = bulk_cells(files[0])
        for name in set(request.query) & set(cells):
            cells = cells[cells[name].isin(request.query[name])]
        if cells.empty:
            return NO_RESULTS
        axes = {name: pd.factorize(cells[name], sort=True) for name in cells if name != "value"}
        codes, ids = zip(*axes.values(), strict=True)
        flat = np.ravel_multi_index(codes, [len(one) for one in ids]).tolist()
        dimensions = {name: (name, {x: x for x in one}) for name, (_, one) in axes.items()}
        title = {"migr_imm8": "Immigration", "migr_emi2": "Emigration"}.get(request.path)
        value = dict(zip(flat, cells["value"], strict=True))
        return 200, json_stat(f"{title or 'Fertility rates'} by age", "ESTAT", dimensions, value)

    server.routes["eurostat"] = reply


@functools.cache
def bulk_cells(file):
    wide = pd.read_csv(file, sep="\t", index_col=0, dtype=str).rename(columns=str.strip)
    names = wide.index.name.partition("\\")[0].split(",")
    wide.index = pd.MultiIndex.from_tuples([key.split(",") for key in wide.index], names=names)
    wide = wide.query("geo in ['DE', 'DK', 'EE', 'ES', 'FI', 'FR', 'IT']")
    cells = wide.rename_axis(columns="time").stack().str.split().str[0]
    return pd.to_numeric(cells, errors="coerce").dropna().rename("value").reset_index()


def statfin(request):
    if "12ds" in request.path:
        return statfin_fertility(request)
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


def statfin_fertility(request):
    variables = {
        "timeperiod_y": ("Year", {year: year for year in YEARS}),
        "ikaryhma_10_20180101": ("Age of mother", {"25-29": "25 - 29", "30-34": "30 - 34"}),
        "contentscode": ("Information", {"hedl": "Fertility rate"}),
    }
    if request.method == "GET":
        listed = [{"code": c, "text": t, "values": list(v)} for c, (t, v) in variables.items()]
        return 200, {"title": "Fertility rates", "variables": listed}
    table = json_stat("Fertility rates by age", "Statistics Finland", variables, [80.5, 99.0] * 4)
    table["dimension"]["contentscode"]["category"]["unit"] = {"hedl": {"base": "percent"}}
    return 200, table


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
        for y in (["2024", "2025"] if "2024-2100" in request.path else YEARS)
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
        status, body, *headers = fault or self.server.routes[key](request)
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
        server.routes, server.password = dict(ROUTES), PASSWORD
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

"""Eurostat and Statistics Finland, which answer queries in JSON-stat."""

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any

from fmm.io.countries import alpha2, iso3
from fmm.io.fetching.client import FetchError, TransientError
from fmm.io.fetching.publisher import NotOfferedError, Publisher, json_body, whole_json
from fmm.io.reading import read

_EUROSTAT_AREAS = (
    "AD AL AM AT AZ BA BE BG BY CH CY CZ DE DK EE EL ES FI FR GE HR HU IE IS IT LI LT LU LV MC MD "
    "ME MK MT NL NO PL PT RO RS RU SE SI SK SM TR UA UK XK"
)


class Eurostat(Publisher):
    key = "eurostat"
    address = "https://ec.europa.eu/eurostat/api/dissemination/statistics/1.0/data"

    @classmethod
    def covers(cls, code: str) -> bool:
        return _geo(code) in _EUROSTAT_AREAS.split()

    def names(self) -> list[str]:
        tables = ("migr_imm8", "migr_emi2", "demo_magec", "demo_pjan", "demo_frate", "demo_fagec")
        return [f"{table}.json" for table in tables]

    def get(self, name: str, target: Path) -> None:
        table = name.removesuffix(".json")
        query = {"format": "JSON", "lang": "EN", "geo": _geo(self.code)}
        # Migrants' ages are in completed years, or those reached in the year. Both definitions
        # give the total of all ages, so only the years by age tell which one a country reports.
        migration = [{"agedef": "COMPLET"}, {"agedef": "REACH"}]
        replies = []
        for definition in migration if table.startswith("migr") else [{}]:
            with suppress(NotOfferedError):
                self.client.save(table, target, _eurostat_reply, params=query | definition)
                recency = max((one.recency for one in read(target)), default=0)
                replies.append((recency, target.read_bytes()))
        if not replies:
            raise NotOfferedError("it has no values for this country")
        target.write_bytes(max(replies, key=lambda reply: reply[0])[1])


def _geo(code: str) -> str | None:
    return {"GRC": "EL", "GBR": "UK", "XKX": "XK"}.get(iso3(code)) or alpha2(code)


def _eurostat_reply(path: Path, status: int) -> None:
    """Eurostat words its refusals in the body, even under status 200."""
    try:
        body = json_body(path)
    except FetchError:
        if status < 400:
            raise
        return
    if body.get("value"):
        return
    fault = body.get("error") or body.get("warning") or ""
    fault = fault[0] if isinstance(fault, list) else fault
    label = str(fault.get("label", fault) if isinstance(fault, dict) else fault)[:200]
    if "ASYNCHRONOUS" in label:
        raise TransientError("Eurostat is still preparing the table")
    if "no results" in label.lower().replace("_", " ") or (status < 400 and not label):
        raise NotOfferedError(label)
    if label:
        raise FetchError(f"Eurostat refused the query: {label.rstrip('.')}", status)


class StatisticsFinland(Publisher):
    """Its variables' codes change now and then, so they are read from each table's metadata."""

    key = "statfin"
    address = "https://pxdata.stat.fi/PxWeb/api/v1/en/StatFin"
    most_cells = 120_000
    _tables = ("muutl/11a7", "kuol/12ag", "synt/12ds", "vaerak/11rd")

    @classmethod
    def covers(cls, code: str) -> bool:
        return code == "FIN"

    def names(self) -> list[str]:
        return [f"{table.replace('/', '_')}.json" for table in self._tables]

    def get(self, name: str, target: Path) -> None:
        table = f"{name.removesuffix('.json').replace('_', '/')}.px"
        self.client.save(table, target, whole_json)
        try:
            variables = json_body(target)["variables"]
            chosen = {variable["code"]: _selection(variable) for variable in variables}
            time = next(v["code"] for v in variables if _is_time(v))
            parts = self._parts(table, target, chosen, time)
        except (KeyError, TypeError, ValueError, StopIteration):
            raise FetchError("the table is not laid out as expected") from None
        target.write_text(json.dumps(parts, ensure_ascii=False), encoding="utf-8")

    def _parts(
        self, table: str, scratch: Path, chosen: dict[str, list[str]], time: str
    ) -> list[dict[str, Any]]:
        """The table in as many runs of years as the server's limit on cells demands."""
        years = chosen[time]
        if math.prod(map(len, chosen.values())) <= self.most_cells or len(years) == 1:
            query = [
                {"code": code, "selection": {"filter": "item", "values": values}}
                for code, values in chosen.items()
            ]
            try:
                request = {"query": query, "response": {"format": "json-stat2"}}
                self.client.save(table, scratch, whole_json, json=request)
                return [json_body(scratch)]
            except FetchError as error:
                if error.status != 403 or len(years) == 1:  # Here 403 means too large.
                    raise
        halves = years[: len(years) // 2], years[len(years) // 2 :]
        return [
            p for half in halves for p in self._parts(table, scratch, chosen | {time: half}, time)
        ]


def _is_time(variable: dict[str, Any]) -> bool:
    return bool(variable.get("time")) or variable["code"].lower().startswith(
        ("timeperiod", "vuosi")
    )


def _selection(variable: dict[str, Any]) -> list[str]:
    """Every year, sex and age, both flows of migrants, and the total of anything else."""
    values, label = variable["values"], f"{variable['code']} {variable.get('text', '')}".lower()
    if _is_time(variable) or {"sex", "age"} & set(label.split()) or "ikaryhma" in label:
        return list(values)
    flows = [value for value in values if value.split("-")[-1] in ("vm41", "vm42")]
    return flows or (["SSS"] if "SSS" in values and "sukupuoli" not in label else list(values))

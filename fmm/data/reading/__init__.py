"""From the files that publishers offer to tidy tables."""

import gzip
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from fmm.data.reading.table import COLUMNS, NotATableError, Table, tidy

__all__ = ["NotATableError", "Table", "find", "read", "tidy"]


def find(paths):
    paths = [Path(p) for p in paths]
    return [f for p in paths for f in (sorted(p.rglob("*")) if p.is_dir() else [p]) if f.is_file()]


def _age(x):
    x = x.replace("Y_LT1", "0")
    n = [int(v) for v in re.findall(r"\d+", x)]
    if len(n) != 1:
        return (-1, 1.0)
    return (n[0], np.inf if "+" in x or "GE" in x else 1.0)


def read(path, *, measure=None, country=None, **options):
    from fmm.data.countries import resolve, same_country

    path = Path(path)
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", errors="replace") as s:
        title = s.readline()
        kinds = {"Deaths": "deaths", "xposure": "exposure", "irths": "births", "fertility rates": "fertility", "Population size": "population"}
        kind = next((v for k, v in kinds.items() if k in title), None)
        if "Methods Protocol" in title:
            name = re.split(r",|Population size", title)[0].removeprefix("The ")
            name = {"England and Wales": "GBRTENW", "United States of America": "USA"}.get(name, name)
            if country and not same_country(name, country):
                return []
            f = pd.read_csv(s, sep=r"\s+", dtype={"Year": str, "Age": str}, na_values=".")
            f = f[~f.Year.str.endswith("-")].assign(geo=name, d="")
            f = f.assign(Age=f.get("Age", "0+")).melt(["Year", "Age", "geo", "d"], var_name="sex")
            pub = "Human Mortality Database"
        elif "Lexis" in title:
            f = pd.read_csv(s, sep=r"\s+", skiprows=1, dtype={"Year": str, "Age": str}, na_values=".")
            f.columns = ["geo", "Year", "Age", "value"]
            f = f.assign(sex="total" if kind == "births" else "female", d="")
            pub = "Human Fertility Database"
        elif "geo\\" in title:
            f = pd.read_csv(io.StringIO(re.sub(r"\\\w+", "", title).replace(",", "\t") + s.read().replace(",", "\t")), sep="\t", dtype=str)
            f = f[f.geo.isin([g for g in f.geo.unique() if not country or same_country(g, country)])]
            f = f.assign(sex=f.get("sex", "F"), d="agedef=" + f.agedef).rename(columns={"age": "Age"})
            f = f.melt(["geo", "Age", "sex", "d"], [c for c in f if c[0].isdigit()], "Year")
            f["value"] = pd.to_numeric(f.value.str.split().str[0], errors="coerce")
            f["sex"] = f.sex.map({"F": "female", "M": "male", "T": "total"})
            f = f[f.groupby(["geo", "d", "Year"]).value.transform("count") > 0]
            kind = "immigration" if "imm" in path.name else "emigration" if "emi" in path.name else "fertility"
            pub = "Eurostat"
        else:
            raise NotATableError(f"{path}: no table by age.")
    out = []
    for (geo, d), g in f.groupby(["geo", "d"]):
        if (country and not same_country(geo, country)) or measure not in (None, kind):
            continue
        ages = {a: _age(a) for a in g.Age.unique()}
        code = resolve(geo).code
        g = g.assign(country=code, measure=kind, span=1, projected=False, sex=g.sex.str.lower(), year=g.Year.str[:4].astype(int), age=g.Age.map({k: v[0] for k, v in ages.items()}), width=g.Age.map({k: v[1] for k, v in ages.items()}))
        out.append(Table(frame=g.loc[g.age >= 0, COLUMNS].reset_index(drop=True), path=path, country=code, measure=kind, publisher=pub, definition=d, date="january" if kind == "population" else None))
    return out

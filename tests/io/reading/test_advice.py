"""Every option that an error suggests works when it is pasted, as a flag or into ``fmm.toml``."""

import ast
import io
import re
import shlex
import traceback
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import fmm
from fmm.cli import app
from fmm.errors import InputError
from fmm.io import reading
from fmm.io.reading import options


def two_sheets():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, deaths in (("King's Lynn", 5), ("Ely", 7)):
        sheet = book.create_sheet(name)
        for row in (["Deaths"], ["Age", 2000], [0, deaths], [1, 1]):
            sheet.append(row)
    book.save(content)
    return content.getvalue()


LONG = "year,age,deaths,{}\n2000,0,1,{}\n2000,0,20,{}\n"
# The file, the options that are given already, and the values once the advice is taken.
CASES = {
    "decimal": ("year;age;deaths\n2000;0;1.234\n2000;1;2.345\n", [], [1.234, 2.345]),
    "encoding": ("year,age,deaths,note\n2000,0,1,é\n".encode("cp1252"), ["--encoding=utf-8"], [1]),
    "year": ("age,deaths\n0,1\n", [], [1]),
    "span": ("year,age,deaths\n2000,0,1\n2001,0,2\n", ["--span=5"], [1, 2]),
    "measure": ("year,age,value\n2000,5,90\n2000,70,40\n", [], [90, 40]),
    "thousands": ("year,age,population\n2000,30,35.5\n", [], [35_500]),
    "rates": ("year,age,asfr\n2000,30,95.5\n", [], [0.0955]),
    "other rates": ("year,age,asfr\n2000,30,1500\n", ["--unit=per-1000"], [0.15]),
    "no rates": ("year,age,asfr\n2000,25,0.08\n2000,30,0.1\n", ["--unit=per-1000"], [0.08, 0.1]),
    "sexes": (LONG.format("sex", 0, 1), [], [20, 1]),
    "age": ("year,age,deaths\n2000,0,1\n2000,it's = odd,5\n2000,1,2\n", [], [1, 2]),
    "age in the header": ("Deaths\nYear,0,1,Odd one,2,3\n2000,1,2,9,3,4\n", [], [1, 2, 3, 4]),
    "time": ("year,age,deaths\n2000,0,1\nlater,0,2\n", [], [1]),
    "label": (LONG.format("cause of death", "Falls = 1", "Fevers"), [], [1]),
    "header": ("Population 2000\nAge,Female1,Female2\n0,10,11\n1,12,13\n", [], [10, 12]),
    "nested": (LONG.format("region", "A", "B") + "2000,0,21,AB\n2000,0,5,C\n", [], [21]),
    "sum of rates": ("year,age,kind,mx\n2000,0,A,.1\n2000,0,B,.2\n", ["--select=kind=sum"], [0.1]),
    "sheet": (two_sheets(), [], [5, 1]),
}


@pytest.fixture(params=CASES)
def case(request, write):
    content, given, values = CASES[request.param]
    return write(content, "a.xlsx" if request.param == "sheet" else "a.csv"), given, values


def test_pasted_on_the_command_line(run, case):
    path, given, values = case
    status, _, err = run("data", "convert", path, *given)
    advised = shlex.split(re.search("Settle it with `(.*?)`", err)[1])
    assert status == 2 and "=".join(advised) not in given
    status, out, err = run("data", "convert", path, *given, *advised)
    assert status == 0, err
    assert pd.read_csv(io.StringIO(out))["value"].tolist() == values


def test_pasted_into_the_settings(case):
    path, given, values = case
    settings, first = path.with_name("fmm.toml"), '["*"]\n'
    for flag in given:
        name, *keys, value = flag.removeprefix("--").split("=")
        first += f"{'.'.join([name, *keys])} = {value if value.isdigit() else repr(value)}\n"
    settings.write_text(first)
    with pytest.raises(InputError, match="with this section in") as error:
        fmm.load("Here", data=path)
    settings.write_text(first + str(error.value).partition("\n")[2])
    assert reading.read(path)[0].frame["value"].tolist() == values


def test_the_cases_reach_every_place_that_gives_advice(write, monkeypatch):
    sites, reached = set(), set()
    for file in Path(reading.__file__).parent.glob("*.py"):
        calls = (n for n in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(n, ast.Call))
        sites |= {(file.name, n.lineno) for n in calls if getattr(n.func, "id", "") == "advice"}

    def quote(text):
        callers = [(Path(one.filename).name, one.lineno) for one in traceback.extract_stack()]
        reached.update(sites.intersection(callers))
        return text

    monkeypatch.setattr(options.shlex, "quote", quote)
    for name, (content, given, _) in CASES.items():
        path = write(content, "a.xlsx" if name == "sheet" else "a.csv")
        with pytest.raises(InputError):
            app(["data", "convert", str(path), *given], standalone_mode=False)
    assert reached == sites


@pytest.mark.parametrize(
    "text",
    [
        "Population 2000\nAge,Female1,Female2\n0,10,11\n1,12,13\n",
        "year,age,population,basis\n2000,0,100,De facto\n2000,0,103,De jure\n",
    ],
)
def test_nobody_is_advised_to_add_the_same_people_twice(one, text):
    with pytest.raises(InputError, match="--select") as error:
        one(text)
    assert "sum" not in str(error.value).partition("Settle")[2]


@pytest.mark.parametrize(
    ("values", "measure"),
    [
        ({5: 90, 70: 40}, "population"),
        ({5: 2, 70: 40}, "deaths"),
        ({5: 0.001, 70: 0.02}, "mortality"),
        ({20: 50, 40: 9}, "births"),
        ({20: 0.05, 40: 0.01}, "fertility"),
    ],
)
def test_the_measure_that_is_suggested_suits_the_values(one, values, measure):
    with pytest.raises(InputError, match=f"`--measure {measure}`"):
        one("year,age,value\n" + "".join(f"2000,{age},{x}\n" for age, x in values.items()))

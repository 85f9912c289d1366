"""Fixtures that write a table and read it back."""

import textwrap

import pytest

from fmm.io.reading import read


@pytest.fixture
def write(tmp_path):
    """``write(text, name)``: a file in a folder whose name says nothing about it."""

    def write(content, name="table.csv", encoding="utf-8"):
        path = tmp_path / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode(encoding)
        path.write_bytes(content)
        return path

    return write


@pytest.fixture
def one(write):
    """``one(text, **options)``: the only table in a text."""

    def one(content, name="table.csv", **options):
        (table,) = read(write(content, name), **options)
        return table

    return one


@pytest.fixture
def cells():
    """``cells(table)``: its values by (year, first letter of the sex, age, width)."""

    def cells(table):
        rows = table.frame.itertuples()
        return {(r.year, r.sex[0], r.age, r.width): r.value for r in rows}

    return cells

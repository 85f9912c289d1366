"""What the specifications of JSON-stat and PC-Axis allow, and files of theirs that are cut off."""

import json

import pytest

from fmm.errors import InputError
from fmm.io.reading import read

PX = """TITLE="Deaths";
STUB="age";
HEADING="year";
VALUES("age")="0","1";
VALUES("year")="2019","2020";
DATA=
9 8
12 10;
"""


def dataset(years=("2019", "2020"), **members):
    dimension = {"age": {"category": {"index": ["0", "1"]}}, "year": {"category": {"index": years}}}
    facts = {"class": "dataset", "label": "Deaths", "id": ["age", "year"], "size": [2, 2]}
    return facts | {"dimension": dimension, "value": [9, 8, 12, 10]} | members


@pytest.mark.parametrize(
    "document",
    [
        dataset(status="e"),
        dataset(status=["e"]),
        dataset(status=[None, "p", None, None]),
        dataset(status=None, role=None, source=None, extension=None),
        dataset(role={"time": ["year"], "geo": None}),
        dataset(value={"0": 9, "1": 8, "2": 12, "3": 10}),
        {"class": "collection", "link": {"item": [{"class": "dataset", "href": "a"}, dataset()]}},
    ],
)
def test_forms_of_json_stat(one, document):
    assert one(json.dumps(document), "a.json").frame["value"].tolist() == [9, 12, 8, 10]


def test_a_break_in_an_array_of_statuses_is_noted(one):
    table = one(json.dumps(dataset(status=[None, "b", None, None])), "a.json")
    assert "break in the series in 2020" in " ".join(table.notes)


def test_the_data_sets_of_a_list_continue_one_another(one):
    table = one(json.dumps([dataset(), dataset(("2021", "2022"))]), "a.json")
    assert set(table.frame["year"]) == {2019, 2020, 2021, 2022}


@pytest.mark.parametrize(
    "start", ["", 'NOTE[sv]="Döda";\n', 'NOTE="A long; "\n"wrapped note";\n', 'NOTE("age")="x";\n']
)
def test_a_px_file_is_known_however_it_opens(one, start):
    assert one(start + PX, "download").frame["value"].tolist() == [9, 12, 8, 10]


@pytest.mark.parametrize("lost", [2, 3, 5, 20])
def test_a_px_file_that_is_cut_off(write, lost):
    with pytest.raises(InputError, match="cut off"):
        read(write(PX[:-lost], "a.px"))

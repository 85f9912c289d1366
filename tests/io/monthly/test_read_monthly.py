import warnings

import numpy as np
import pandas as pd
import pytest

from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm.io.monthly.own import read_monthly
from fmm_book.papers.milivinti_benini.inputs import swiss_immigration

MONTHS = pd.date_range("1998-01", periods=48, freq="MS")
VALUES = np.random.default_rng(0).integers(500, 5000, 48)
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."


@pytest.fixture
def read(tmp_path):
    def read(lines, encoding="utf-8", **options):
        (tmp_path / "own.csv").write_text("\n".join(lines), encoding)
        with warnings.catch_warnings(record=True, action="always") as caught:
            data = read_monthly(tmp_path / "own.csv", **options)
        assert all(warning.category is RepairWarning for warning in caught)
        return data.assign_attrs(notes=" ".join(str(warning.message) for warning in caught))

    return read


def rows(spell="{:%Y-%m}".format, header="month;arrivals"):
    return [
        header,
        *(f"{spell(month)};{value}" for month, value in zip(MONTHS, VALUES, strict=True)),
    ]


def assert_is_the_series(data):
    assert data.values.tolist() == VALUES.tolist()
    assert (data.month.values == MONTHS.values).all()


SPELLINGS = [
    *("%Y-%m", "%Y-%m-%d", "%Y/%m/%d", "%Y.%m", "%Y%m", "%Y%m%d", "%YM%m", "%m/%Y", "%m.%Y"),
    *("%b %Y", "%B %Y", "%b-%y", "%Y %B", "%d-%b-%y", "%B %d, %Y", "%a %d %b %Y", "%Y年%m月"),
    *("%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%Y-%m-%dT00:00:00Z", "%Y-%m-%d 12:30", "%Y;%m", "%b;%Y"),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_spelling_of_the_dates(read, spelling):
    header = "a;b;arrivals" if ";" in spelling else "when;arrivals"
    assert_is_the_series(read(rows(lambda month: month.strftime(spelling), header)))


@pytest.mark.parametrize(
    "spell",
    [
        lambda month: f"{FRENCH.split()[month.month - 1]} {month.year}",
        lambda month: (month - pd.Timestamp("1899-12-30")).days,
        lambda month: f"{month + pd.offsets.MonthEnd():%d/%m/%Y}",
    ],
)
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_other_languages_serial_numbers_and_month_ends(read, spell, encoding):
    assert_is_the_series(read(rows(spell), encoding))


def test_titles_footnotes_totals_and_any_order_of_rows(read):
    header, *body = rows()
    data = read(["Arrivals by month", "", header, *body[::-1], "Total;99999", "Source: our office"])
    assert_is_the_series(data)
    assert "Left out the totals" in data.notes


def test_months_or_years_or_dates_across(read):
    table = pd.DataFrame(VALUES.reshape(4, 12), range(1998, 2002), MONTHS[:12].strftime("%b"))
    assert_is_the_series(read([table.assign(Total=table.sum(axis=1)).to_csv(index_label="Year")]))
    assert_is_the_series(read([table.T.to_csv(index_label="Month")]))
    across = pd.DataFrame([VALUES], ["Arrivals"], MONTHS.strftime("%YM%m"))
    assert_is_the_series(read([across.to_csv(index_label="Series")]))


def test_a_workbook(tmp_path):
    pd.DataFrame({"Date": MONTHS, "n": VALUES}).to_excel(tmp_path / "own.xlsx", index=False)
    assert_is_the_series(read_monthly(tmp_path / "own.xlsx"))


def test_an_inferred_order_is_noted_and_an_open_one_is_asked_for(read):
    assert "in the order dmy" in read(rows("{:%d/%m/%Y}".format)).notes
    lines = ["date,n", "01/02/2020,5", "03/04/2020,6", "05/06/2020,7"]
    with pytest.raises(InputError, match=r"line 2: '01/02/2020' is ambiguous.*--date-order"):
        read(lines)
    assert read(lines, date_order="dmy").month.dt.month[0] == 2
    assert read(lines, date_order="mdy").month.dt.month[0] == 1


def test_a_gap_is_unknown_and_noted(read):
    lines = rows()
    data = read([*lines[:5], "1998-05;..", *lines[7:]])
    assert np.isnan(data.values).nonzero()[0].tolist() == [4, 5]
    assert "2 of 48 months, the first in 1998-05" in data.notes


def test_ages_are_kept_apart_and_their_total_is_not_counted(read):
    labels = {"0-19": 1, "20-64": 2, "65+": 3, "Total": 6}
    body = [f"{row}{n};{age}" for row in rows()[1:] for age, n in labels.items()]
    data = read(["month;n;age", *body])
    assert data.age.values.tolist() == [0, 20, 65]
    assert data.sel(age=20).values.tolist() == (10 * VALUES + 2).tolist()


def test_several_series_need_a_choice(read):
    two = [f"{row};{7 * at % 11}" for at, row in enumerate(rows()[1:])]
    with pytest.raises(InputError, match=r"'in', 'out'.*--column"):
        read(["month;in;out", *two])
    assert_is_the_series(read(["month;in;out", *two], column="in"))
    long = ["month;n;sex", *(f"{row};{sex}" for row in rows()[1:] for sex in "FM")]
    with pytest.raises(InputError, match=r"line 3.*same month.*--select 'sex=F'"):
        read(long)
    assert_is_the_series(read(long, select={"sex": "M"}))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1998-13;5", "line 4: '1998-13' is not a date"),
        ("1998-03;many", "line 4: 'many' is not a number"),
        ("1998-02;5", "line 4: '1998-02' is in the same month"),
        ("1998-03;1;234", "line 4: the row has more numbers"),
    ],
)
def test_a_bad_row_is_named(read, row, message):
    lines = rows()
    with pytest.raises(InputError, match=message):
        read([*lines[:3], row, *lines[4:]])


def test_a_bad_first_value_is_not_taken_for_the_header(read):
    header, _, *body = rows()
    with pytest.raises(InputError, match="line 2: '#REF!' is not a number"):
        read([header, "1998-01;#REF!", *body])


def test_yearly_data_are_refused(read):
    with pytest.raises(InputError, match="no column holds months"):
        read(["year,n", *(f"{1950 + at},{value}" for at, value in enumerate(VALUES))])


def test_the_swiss_series_is_found_by_content_and_its_median_year_is_the_papers(reference_data):
    total = swiss_immigration(reference_data)
    assert total.groupby("month.year").sum().median() == 99_070
    assert (swiss_immigration(reference_data, by_age=True).sum("age") == total).all()


def test_without_the_swiss_series_the_command_is_named(tmp_path):
    with pytest.raises(MissingDataError, match="fmm data fetch"):
        swiss_immigration(tmp_path)

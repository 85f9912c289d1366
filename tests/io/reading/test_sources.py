"""Finding, unpacking, the limits, and the options beside the data."""

import gzip
import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from fmm.errors import InputError
from fmm.io.reading import NotATableError, companions, find, read, sources

TABLE = "year,age,deaths\n2000,0,1\n2000,1,2\n"


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(f"{name}.csv", member)
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About these tables"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_find_goes_deep_once_and_skips_hidden_files(write):
    table = write(TABLE, "a/b/table.csv")
    for name in (".git/config", "~$table.xlsx", "fmm.toml"):
        write("", name)
    folder = table.parents[2]
    (folder / "a" / "loop").symlink_to(folder)
    assert find([folder, table]) == [table]
    with pytest.raises(InputError, match="no such file"):
        find([folder / "absent"])


def test_sheets_that_continue_one_another_are_joined(one, write, cells):
    males, females = ([["Deaths"], ["Age", 2000], [0, value]] for value in (1.234, 1e-7))
    table = one(workbook(Males=males, Females=females), "a.xlsx")
    assert cells(table) == {(2000, "m", 0, 1): 1.234, (2000, "f", 0, 1): 1e-7}
    rivals = write(workbook(North=males, South=females), "a.xlsx")
    with pytest.raises(InputError, match=r"different deaths.*--sheet"):
        read(rivals)
    assert list(read(rivals, sheet="North")[0].frame["value"]) == [1.234]


def test_sheets_with_other_age_groups_never_overlap(write):
    single, grouped = (
        [["Deaths"], ["Age", 2000], [1, 1], [2, 1]],
        [["Deaths"], ["Age", 2000], ["0-4", 9]],
    )
    with pytest.raises(InputError, match="--sheet"):
        read(write(workbook(A=single, B=grouped), "a.xlsx"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv.gz", gzip.compress(TABLE.encode() * 50)),
        ("a.zip", zipped(a=TABLE)),
        ("a.xlsx", workbook()),
    ],
    ids=["gzip", "zip", "xlsx"],
)
def test_a_download_that_is_cut_off(write, name, content):
    with pytest.raises(InputError, match=f"{name}.*damaged or cut off"):
        read(write(content[:-12], name))


def test_a_stray_byte_does_not_spoil_utf_8(one):
    table = one("Ikä,År,Döda\n0,2000,1\n".encode() + b"\xa9 The office\n")
    assert list(table.frame["value"]) == [1]


def test_a_fault_names_its_member(write):
    with pytest.raises(InputError, match=r"a.zip/bad.csv, line 4"):
        read(write(zipped(good=TABLE, bad=TABLE + "2000,2,many\n"), "a.zip"))


@pytest.mark.parametrize(
    ("limit", "name", "content"),
    [
        ("MAX_FILE", "a.csv", TABLE),
        ("MAX_UNPACKED", "a.zip", zipped(a=TABLE)),
        ("MAX_UNPACKED", "a.gz", gzip.compress(TABLE.encode())),
        ("MAX_UNPACKED", "b.gz", gzip.compress(TABLE.encode()) + gzip.compress(b"\n")),
        ("MAX_WHOLE", "a.json", '{"dimension": {}}'),
        ("MAX_LINE", "a.csv", TABLE + "2000,2,33"),
        ("MAX_CELLS", "a.csv", TABLE),
        ("MAX_MEMBERS", "a.zip", zipped(**dict.fromkeys("abcdef", TABLE))),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 14 else "",
)
def test_input_beyond_a_limit_is_refused(write, monkeypatch, limit, name, content):
    monkeypatch.setattr(sources, limit, 5)
    with pytest.raises(InputError, match="beyond the limit of 5 "):
        read(write(content, name))


def test_archives_do_not_nest_without_end(write):
    content = TABLE.encode()
    for _ in range(5):
        content = gzip.compress(content)
    with pytest.raises(InputError, match="archives within one another"):
        read(write(content, "a.gz"))


def test_other_countries_stream_past_without_being_kept(write):
    rows = (
        f"{c},{2000 + n // 100},{n % 100},{n},{'x' * 400}\n"
        for c in ("SWE", "FIN")
        for n in range(30_000 if c == "SWE" else 100)
    )
    path = write(("country,year,age,deaths,notes\n" + "".join(rows)).encode())
    read(write(TABLE, "warm.csv"), country="FIN")
    tracemalloc.start()
    (table,) = read(path, country="FIN")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(table.frame) == 100
    assert peak < path.stat().st_size / 2


def test_options_beside_the_data(write, cells):
    path = write("Vecums;x\n0;1.234\n", "deep/table [1].csv")
    settings = write(
        """
        ["*.csv"]
        country = "Latvia"
        decimal = "."

        ["deep/table [1].csv"]
        measure = "population"
        decimal = ","
        year = 2000
        sex = "female"
        date = "december"
        rename = { Vecums = "age" }

        ["old.csv"]
        skip = true
        """,
        "fmm.toml",
    )
    (table,) = read(path)
    assert (table.country, cells(table)) == ("LVA", {(2001, "f", 0, 1): 1234})
    assert read(path, country="FIN") == read(path, measure="deaths") == []
    assert read(path, year=1990)[0].frame["year"][0] == 1991
    assert companions(path) == [settings]
    with pytest.raises(NotATableError, match="skipped"):
        read(write(TABLE, "old.csv"))


@pytest.mark.parametrize(
    ("settings", "match"),
    [
        ('["a.csv"]\ndecimals = ","', "Did you mean decimal"),
        ('[a.csv]\ndecimal = ","', "in quotes"),
        ('["a.csv"]\nunit = "dozens"', "unit must be one of"),
        ('["a.csv"]\nyear = "2000"', "a whole number"),
        ('["a.csv"]\nencoding = "rot13"', "no encoding"),
        ("[", "TOML"),
    ],
)
def test_faults_in_the_options(write, settings, match):
    write(settings, "fmm.toml")
    with pytest.raises(InputError, match=f"fmm.toml.*{match}"):
        read(write(TABLE, "a.csv"))


def test_a_file_with_no_country_says_that_it_was_assumed(one):
    assert one(TABLE, country="Kenya").assumed_country
    assert not one(TABLE, "kenya/a.csv", country="KEN").assumed_country


def test_blank_lines_count_toward_a_limit(write):
    with pytest.raises(InputError, match="beyond the limit of 2,000,000 blank lines"):
        read(write(gzip.compress(TABLE.encode() + b"\n" * 3_000_000), "a.csv.gz"))


def test_rows_that_are_not_selected_do_not_count_as_cells(write, monkeypatch):
    rows = (f"Parish {n},2000,{age},{n}\n" for n in range(200) for age in range(5))
    path = write("region,year,age,deaths\n" + "".join(rows))
    monkeypatch.setattr(sources, "MAX_CELLS", 100)
    assert read(path, select={"region": "Parish 7"})[0].frame["value"].tolist() == [7] * 5
    with pytest.raises(InputError, match="beyond the limit of 100 cells"):
        read(path)


def test_an_open_document_spreadsheet(one, cells):
    def row(*texts):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(map(cell.format, texts))}</table:table-row>"

    rows, content = row("Deaths") + row("Age", 2000) + row(0, 7), io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{rows}</table:table>')
    assert cells(one(content.getvalue(), "a.ods")) == {(2000, "t", 0, 1): 7}

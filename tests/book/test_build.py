"""The builder, on a book of two chapters. It is built once, and each test changes a copy."""

import html
import json
import os
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from fmm._files import resource
from fmm.data.folders import data_paths
from fmm.errors import FmmError, InputError, RepairWarning
from fmm_book import fingerprint
from fmm_book.building import build
from fmm_book.building.build import build_book, data_environment
from fmm_book.building.execution import ChapterError

LABEL = "=1+1 <b>{x}</b> *$y$* | [z](w)"
FRONT = """# %% [markdown]
# # Front

# %% tags=["parameters"]
country = "FIN"
data = None
alpha = 0.05

# %%
import pandas as pd

import fmm
from fmm.book import page
from fmm.data.folders import data_paths

place = fmm.load(country, data=data)
page.sources(place, f"Paths: {[path.name for path in data_paths(data)]}")
page.say(f"{page.escape(place.name)} is the place.")
page.table(pd.DataFrame({"place": [place.name], "size": [-1234.56]}), "Sizes.", digits=1)
"""
FREE = """# %% [markdown]
# # Free

# %% tags=["parameters"]
seed = 2019

# %%
print(f"The seed is {seed}.")
"""


def book_in(folder):
    """``make(...)`` builds the book in a folder, and returns the chapters that had to run."""
    sources, out, data = folder / "sources", folder / "out", folder / "my $HOME data"

    def make(country=LABEL, data=data, **options):
        labels = []
        options = {"out": out, "sources": sources, "workers": 1} | options
        build_book(country, data, progress=lambda *report: labels.append(report[-1]), **options)
        return {label.split()[0] for label in labels if label.endswith(" s)")}

    return SimpleNamespace(folder=folder, sources=sources, out=out, data=data, make=make)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def mortality_file(path, country):
    cells = pd.MultiIndex.from_product(
        [range(2000, 2006), ["female", "male"], range(0, 20, 5)], names=["year", "sex", "age"]
    ).to_frame()
    rates = 0.001 + 0.00001 * (cells["age"] + cells["year"] % 7)
    cells.assign(country=country, measure="mortality", width=5, value=rates).to_csv(
        path, index=False
    )


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    book = book_in(tmp_path_factory.mktemp("book"))
    files = {
        "notebooks/index.py": FRONT,
        "notebooks/free.py": FREE,
        "book/references.md": "# References\n",
        "book/references.bib": "",
        "_config.yml": resource("_config.yml").read_text("utf-8"),
        "_toc.yml": "format: jb-book\nroot: index\n"
        "chapters: [{file: free}, {file: references}, {file: colophon}]\n",
    }
    for name, text in files.items():
        (book.sources / name).parent.mkdir(parents=True, exist_ok=True)
        (book.sources / name).write_text(text, "utf-8")
    book.data.mkdir()
    mortality_file(book.data / "rates.csv", LABEL)
    assert book.make() == {"index", "free"}
    return book


@pytest.fixture
def book(first, tmp_path, monkeypatch):
    """A copy of the first build, in which Sphinx, the slow part, gives way to a stand-in."""

    def stand_in(stage, strict_links):
        (stage / "_build" / "html").mkdir(parents=True)
        shutil.copy(stage / "index.ipynb", stage / "_build" / "html" / "index.html")

    shutil.copytree(first.folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(build, "_jupyter_book", stand_in)
    return book_in(tmp_path)


def test_a_label_stays_text_in_the_pages(first):
    for name, times in {"index": 3, "colophon": 1}.items():
        source = (first.out / "html" / f"{name}.html").read_text("utf-8")
        assert source.count(html.escape(LABEL)) == times
        assert "<b>{x}" not in source


def test_the_pages_show_results_and_checksums_but_no_local_path(first):
    pages = {path.stem: path.read_text("utf-8") for path in (first.out / "html").glob("*.html")}
    assert "−1,234.6" in pages["index"]
    assert "The seed is 2019." in pages["free"]
    assert "`" not in pages["colophon"].partition("<article")[2].partition("</article")[0]
    assert fingerprint.checksum(first.data / "rates.csv") in pages["colophon"]
    assert not [path for path, text in contents(first.out).items() if bytes(first.folder) in text]


def test_the_colophon_lists_the_chapters_in_the_order_of_the_book(first):
    page = (first.out / "html" / "colophon.html").read_text("utf-8").partition("<table")[2]
    assert page.index('href="index.html"') < page.index('href="free.html"')


def test_the_notebook_to_download_is_the_one_that_ran(first):
    offered = (first.out / "html" / "_sources" / "free.ipynb").read_text("utf-8")
    assert offered == (first.out / "notebooks" / "free.ipynb").read_text("utf-8")
    assert "seed = 2019" in offered


@pytest.mark.parametrize(("label", "cell"), [("<b>{x}", "<b>{x}"), ("=1+1", "'=1+1")])
def test_a_label_stays_text_in_a_forecast_file(run, tmp_path, label, cell):
    mortality_file(tmp_path / "rates.csv", label)
    options = (
        "--component",
        "mortality",
        "--method",
        "naive",
        "--to",
        2008,
        "--out",
        tmp_path / "out",
    )
    assert run("forecast", "--country", label, "--data", tmp_path / "rates.csv", *options)[0] == 0
    assert set(pd.read_csv(tmp_path / "out" / "mortality.csv")["country"]) == {cell}


def test_an_unchanged_book_is_left_alone_and_a_damaged_one_is_mended(book):
    before = contents(book.out)
    assert book.make() == set()
    assert contents(book.out) == before
    (book.out / "notebooks" / "free.ipynb").unlink()
    assert book.make() == set()
    assert (book.out / "notebooks" / "free.ipynb").is_file()


def test_only_the_chapters_that_take_a_parameter_run_again(book):
    assert book.make(parameters={"seed": 7}) == {"free"}
    assert "The seed is 7." in (book.out / "notebooks" / "free.ipynb").read_text("utf-8")
    assert json.loads((book.out / "manifest.json").read_text())["chapters"]["free"]["seed"] == 7


def test_which_chapters_each_change_calls_for(book, monkeypatch):
    class Waiting(Exception):
        pass

    def list_them(jobs, *_):
        raise Waiting({job.chapter.name for job in jobs if not job.result.is_file()})

    def waiting():
        with pytest.raises(Waiting) as found:
            book.make()
        return found.value.args[0]

    monkeypatch.setattr(build, "execute", list_them)
    (book.sources / "book" / "references.md").write_text("# Sources\n")
    assert waiting() == set()
    with monkeypatch.context() as patch:
        patch.setattr(fingerprint, "library", lambda: "another release")
        assert waiting() == {"index", "free"}
    mortality_file(book.data / "more.csv", "Elsewhere")
    assert waiting() == {"index"}
    (book.data / "more.csv").unlink()
    (book.sources / "notebooks" / "free.py").write_text(FREE + "# A remark.\n")
    assert waiting() == {"free"}


def test_another_country_reuses_the_free_chapter_and_no_data_means_none(book, monkeypatch):
    assert "['my $HOME data', 'downloads0']" in html.unescape(
        (book.out / "html" / "index.html").read_text("utf-8")
    ).translate(str.maketrans("‘’", "''"))
    monkeypatch.setenv("FMM_DATA", str(book.data))
    assert book.make("Kenya", data=[]) == {"index"}
    front = (book.out / "html" / "index.html").read_text("utf-8").replace("\\", "")
    assert "Kenya is the place" in front
    assert "Paths: []" in front
    assert json.loads((book.out / "manifest.json").read_text())["edition"] == "open"


@pytest.mark.parametrize("data", [None, [], "b", ["b", "a"], "fetched"])
@pytest.mark.parametrize("downloads", ["fetched", "absent"])
def test_notebooks_get_the_builders_choice_of_data(tmp_path, monkeypatch, data, downloads):
    def chosen(data):
        return list(dict.fromkeys(map(Path.resolve, data_paths(data))))

    monkeypatch.chdir(tmp_path)
    for name in ("a", "b", "fetched"):
        Path(name).mkdir()
    monkeypatch.setenv("FMM_DATA", "a")
    monkeypatch.setenv("FMM_DOWNLOADS", downloads)
    in_the_builder = chosen(data)
    for setting in data_environment(data_paths(data)).items():
        monkeypatch.setenv(*setting)
    assert chosen(None) == in_the_builder


def test_a_path_that_the_notebooks_would_split_is_refused():
    with pytest.raises(InputError, match="cannot use a path"):
        data_environment([Path(f"a{os.pathsep}b")])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ratio = 1 / 0", "ZeroDivisionError"),
        ("import warnings; warnings.warn('Odd')", "Stray.*Odd"),
    ],
)
def test_a_failing_chapter_names_its_cell_and_leaves_the_earlier_book(book, line, cause):
    before = contents(book.out)
    (book.sources / "notebooks" / "free.py").write_text(f"{FREE}\n# %%\n{line}\n")
    with pytest.raises(
        ChapterError, match=rf"free failed in cell 3 \({re.escape(line)}\):\n{cause}"
    ):
        book.make()
    assert contents(book.out) == before


def test_a_broken_link_fails_the_build_and_leaves_the_earlier_book(first, tmp_path):
    shutil.copytree(first.folder, tmp_path, dirs_exist_ok=True)
    book = book_in(tmp_path)
    before = contents(book.out)
    (book.sources / "book" / "references.md").write_text("# References\n\n{ref}`nowhere`\n")
    with pytest.raises(FmmError, match=r"\nreferences\.md:3: WARNING.*nowhere"):
        book.make()
    assert contents(book.out) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"sead": 1}}, "Unknown parameter 'sead'. Did you mean seed"),
        ({"parameters": {"seed": 1}, "chapters": ["index"]}, "Unknown parameter 'seed'"),
        ({"parameters": {"seed": "one"}}, "whole number"),
        ({"parameters": {"alpha": 5}}, "between 0 and 1"),
        ({"parameters": {"country": "SWE"}}, "--country"),
        ({"chapters": ["fre"]}, "Unknown chapter 'fre'. Did you mean free"),
        ({"country": "Finlnd"}, "Finland"),
    ],
)
def test_a_misspelling_is_refused_before_anything_is_written(book, options, message):
    with pytest.raises(InputError, match=message):
        book.make(out=book.folder / "new", **options)
    assert not (book.folder / "new").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [(["-p", "sead", 1], "mean seed"), (["-p", "seed"], "name and a value"), (["--ot"], "--ot")],
)
def test_the_command_gives_a_short_message(run, tmp_path, words, message):
    status, _, log = run("book", "--chapter", "scenarios", "--out", tmp_path / "out", *words)
    assert (status, message in log) == (2, True)


@pytest.mark.parametrize("name", ["notebooks/mine.py", "html/index.html", "manifest.json"])
def test_a_folder_with_other_work_in_the_books_place_is_refused(book, name):
    (mine := book.folder / "project" / name).parent.mkdir(parents=True)
    mine.write_text("{}")
    with pytest.raises(InputError, match="no part of an earlier book"):
        book.make(out=book.folder / "project")
    assert contents(book.folder / "project") == {mine: b"{}"}


def test_a_rebuild_keeps_what_the_user_added_and_drops_its_own_old_pages(book):
    mine = [book.out / name for name in ("notes.txt", "html/CNAME", "notebooks/mine/a.ipynb")]
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    for chapters in (["index"], []):
        book.make(chapters=chapters)
        assert (book.out / "notebooks" / "free.ipynb").exists() == (not chapters)
        assert [path.read_text() for path in mine] == ["mine"] * 3
    book.make(chapters=["index"])
    (book.out / "notebooks" / "free.ipynb").write_text("mine")
    with pytest.raises(InputError, match=r"free\.ipynb is no part"):
        book.make()
    assert (book.out / "notebooks" / "free.ipynb").read_text() == "mine"


def with_cells(book, cells):
    (book.sources / "notebooks" / "free.py").write_text(FREE + cells, "utf-8")


def test_a_chapter_that_the_data_cannot_carry_says_so_and_the_book_builds(first, tmp_path):
    shutil.copytree(first.folder, tmp_path, dirs_exist_ok=True)
    book = book_in(tmp_path)
    with_cells(
        book,
        """
# %%
import fmm
fmm.LeeCarter().fit([[0.1, 0.2]])

# %% [markdown]
# Later prose links to {numref}`fig-never-drawn`.

# %%
print("a later result")
""",
    )
    with pytest.warns(RepairWarning, match="chapter free stops early.*holds 2 periods"):
        book.make()
    page = (book.out / "html" / "free.html").read_text("utf-8")
    for text in ("cannot carry this chapter", "holds 2 periods", "The seed is", "Later prose"):
        assert text in page
    assert "a later result" not in page
    assert "Traceback" not in page


def test_code_is_in_view_and_its_result_takes_the_caption(first, tmp_path):
    shutil.copytree(first.folder, tmp_path, dirs_exist_ok=True)
    book = book_in(tmp_path)
    with_cells(
        book,
        """
# %%
import fmm
fit = fmm.LeeCarter().fit([[0.4, 0.3, 0.2, 0.1], [0.5, 0.4, 0.4, 0.2]])
fit.plot()

# %% tags=["remove-input"]
from fmm_book import page
page.caption("A secret fit.", alt="Two ages.", name="fit")
page.download(fit.forecast(4).to_frame(), "rates", "The rates")

# %% tags=["solution"]
fmm.score(fit.forecast(4), fit.forecast(4).center)

# %% tags=["solution", "remove-input"]
page.caption("Perfect.", name="scores", columns={"mape": "Error"}, digits=3)
""",
    )
    book.make(repository="https://github.com/owner/name.git")
    head, _, page = (book.out / "html" / "free.html").read_text("utf-8").partition("<article")
    assert "https://github.com/owner/name/blob/HEAD/notebooks/free.py" in head
    assert "mybinder.org/v2/gh/owner/name/HEAD?urlpath=lab/tree/notebooks/free.py" in head
    assert "/blob/HEAD/book/references.md" in (book.out / "html/references.html").read_text("utf-8")
    assert "hide-input" not in page
    assert page.count("<img") == page.count('alt="Two ages."') == page.count("A secret fit") == 1
    solution = page[page.index("<details") : page.index("</details")]
    assert all(text in solution for text in ("Solution", "score", "Perfect.", "0.000"))
    (file,) = (book.out / "html" / "_downloads").rglob("rates.csv")
    assert pd.read_csv(file).year.tolist() == [4, 4]


def test_a_repository_with_a_token_is_refused_without_showing_it(book):
    with pytest.raises(InputError, match="--repository takes") as refusal:
        book.make(repository="https://me:s3cret@github.com/owner/name")
    assert "s3cret" not in str(refusal.value)

"""What the notebooks may import, and that the code in view stands on its own."""

import ast
import os
import re
import subprocess
import sys
import warnings

import pytest

import fmm
from fmm._files import cache, resource
from fmm_book.building.chapters import choose, is_visible

CHAPTERS = {chapter.name: chapter for chapter in choose(resource())}
# Read before the tests get folders of their own, so that the book's cached fits are reused.
BOOK_CACHE = cache() if os.environ.get("FMM_BOOK") else None

#: The page helpers and the stored results, which every chapter may import.
SHARED = ("page", "studies", "ledger_tables", "counterparts", "windows", "verdicts")
#: The paper of each chapter that does not belong to the thesis.
PAPERS = {
    "stochastic-forecast": "yanulevskaya",
    "modified-lee-carter": "demirel_basak",
    "fuzzy-time-series": "abbasov_mamedova",
    "monthly-migration": "milivinti_benini",
    **dict.fromkeys(["skill", "explorer", "performance", "outlook"], "skill"),
}
#: The characters of code that fit the page without scrolling.
LINE = 79
FITTING = re.compile(r"\.fit\(|fmm\.(forecast_\w+|backtest|project)\(")
#: Chapters that fit no model.
WITHOUT_MODEL = {"index", "introduction", "conclusion", "data", "discussion", "ledger"}
WITHOUT_MODEL |= {"counterparts", "explorer", "performance"}

each_chapter = pytest.mark.parametrize("name", CHAPTERS)


def code(name, keep=lambda cell: cell.cell_type == "code"):
    return "\n\n".join(cell.source for cell in CHAPTERS[name].notebook().cells if keep(cell))


def names_used(source):
    """The dotted names that code imports, or reaches through ``fmm.``."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute) and re.fullmatch(r"fmm[\w.]*", ast.unparse(node)):
            yield ast.unparse(node)


def is_allowed(name, paper):
    package, *parts = name.split(".")
    if package == "fmm_book":
        return parts[:2] == ["papers", paper] or (len(parts) > 0 and parts[0] in SHARED)
    if package != "fmm" or not parts:
        return True
    if parts[0] in ("models", "plot") and len(parts) > 1:
        return parts[1] in getattr(fmm, parts[0]).__all__
    return parts[0] in fmm.__all__


@pytest.mark.parametrize(
    "source",
    [
        "from fmm.models.mortality import Plat",
        "import fmm.data.country",
        "fmm.plot.style.BLUE",
        "from fmm_book import fingerprint",
        "from fmm_book.papers import skill",
    ],
)
def test_a_forbidden_name_is_noticed(source):
    assert not all(is_allowed(name, "thesis") for name in names_used(source))


@each_chapter
def test_a_chapter_uses_public_names_the_page_helpers_and_its_own_paper(name):
    paper = PAPERS.get(name, "thesis")
    assert [used for used in names_used(code(name)) if not is_allowed(used, paper)] == []


@each_chapter
def test_a_chapter_shows_its_model_in_lines_that_fit_the_page(name):
    visible = code(name, lambda cell: is_visible(cell) and "parameters" not in tags(cell))
    assert [line for line in visible.splitlines() if len(line) > LINE] == []
    unfolded = code(name, lambda cell: is_visible(cell) and "solution" not in tags(cell))
    assert name in WITHOUT_MODEL or FITTING.search(unfolded)


@each_chapter
def test_the_code_in_view_names_nothing_from_a_hidden_cell(name):
    check = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", "-"]
    done = subprocess.run(check, input=code(name, is_visible).encode(), capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


@each_chapter
@pytest.mark.skipif(BOOK_CACHE is None, reason="needs FMM_BOOK, and the cache of that build")
def test_the_code_in_view_runs_alone(name, monkeypatch, tmp_path):
    monkeypatch.setenv("FMM_CACHE", str(BOOK_CACHE))
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="ignore", category=fmm.RepairWarning):
        exec(compile(code(name, is_visible), f"{name}.py", "exec"), {"__name__": "__main__"})


def tags(cell):
    return cell.metadata.get("tags", ())

"""A study's digest must cover all code that can change its results, and little else."""

import pytest

from fmm_book import fingerprint
from fmm_book.fingerprint import _reachable, code_digest


def test_a_study_reaches_what_is_imported_by_name_at_run_time():
    reached = _reachable("fmm_book.ledger_study")
    assert "fmm_book.papers.yanulevskaya.inputs" in reached  # through the table of papers
    assert "fmm.models.mortality" in reached  # through the table of methods
    assert "fmm.io.reading.reader" in reached  # through an import inside a function


def test_a_public_name_leads_to_its_module():
    assert "fmm.models.classical" in _reachable("fmm.LeeCarter")
    assert "fmm.models.classical" not in _reachable("fmm")


def test_a_study_does_not_reach_the_pages_or_the_commands():
    assert not {"fmm_book.building", "fmm_book.page", "fmm.cli"} & _reachable(
        "fmm_book.ledger_study"
    )


def test_docstrings_comments_and_layout_leave_the_digest_unchanged():
    plain = code_digest("def f(x):\n    return x + 1")
    assert plain == code_digest('"""A."""\ndef f(x):\n    """B."""\n    return (x +\n 1)  # c')
    for other in ("x + 2", "x - 1", "x + 1.0", "x + '1'"):
        assert plain != code_digest(f"def f(x):\n    return {other}")


@pytest.mark.parametrize("name", ["pool.csv", "words.toml", "countries.toml", "publishers.toml"])
def test_the_pool_and_the_word_lists_count_as_the_code_does(monkeypatch, name):
    digest, checksum = fingerprint.library.__wrapped__, fingerprint.checksum
    before = digest("fmm")
    monkeypatch.setattr(fingerprint, "checksum", lambda f: "new" if f.name == name else checksum(f))
    assert digest("fmm") != before

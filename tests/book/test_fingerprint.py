"""A study's digest must cover all code that can change its results, and little else."""

from fmm.book.fingerprint import _reachable


def test_a_study_reaches_what_is_imported_by_name_at_run_time():
    reached = _reachable("fmm.book.studies.ledger")
    assert "fmm.evaluation.papers.yanulevskaya" in reached  # through the table of papers
    assert "fmm.models.bayes.density" in reached  # through the table of methods
    assert "fmm.data.reading.reader" in reached  # through an import inside a function


def test_a_study_does_not_reach_the_pages_or_the_commands():
    assert not {"fmm.book.build", "fmm.book.sections", "fmm.cli"} & _reachable(
        "fmm.book.studies.ledger"
    )

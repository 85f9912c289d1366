"""How the ledger judges a recomputed number."""

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from fmm.errors import InputError
from fmm_book import ledger
from fmm_book.ledger import UNEXPLAINED, Finding, Tolerance, judge

ROUNDING = Tolerance("rounding")


def judged(text, *findings, kind=ROUNDING):
    numbers = pd.DataFrame([{"table": "1", "quantity": "x", "printed": text, "kind": "any"}])
    return judge(numbers, findings, {"any": kind})


@pytest.mark.parametrize(
    ("text", "kind", "holds", "differs"),
    [
        ("10.61", ROUNDING, 10.615, 10.6151),
        ("10.60", ROUNDING, 10.595, 10.59),
        ("10.6", ROUNDING, 10.55, 10.54),
        ("5479298", ROUNDING, 5479298.5, 5479299),
        ("2.5e-4", ROUNDING, 2.54e-4, 2.56e-4),
        ("1.0", Tolerance("revision", absolute=0.2), 1.25, 1.26),
        ("-200", Tolerance("revision", relative=0.01), -202.5, -202.6),
        ("1.0", ROUNDING, 1, np.nan),
        ("M3", Tolerance("none", absolute=9), "M3", "M2"),
        ("inf", ROUNDING, "inf", 1e300),
    ],
)
def test_half_a_printed_digit_and_the_kinds_tolerance_decide(text, kind, holds, differs):
    rows = [judged(text, Finding("1", "x", value), kind=kind) for value in (holds, differs)]
    assert [row.verdict.item() for row in rows] == ["reproduced", "differs"]


@pytest.mark.parametrize(
    ("value", "cause", "row"),
    [
        (-0.0001, "Why.", ["0.00", "reproduced", "Note."]),
        (0.123, "Why.", ["0.12", "differs", "Why. Note."]),
        (0.123, "", ["0.12", "differs", f"{UNEXPLAINED} Note."]),
        (None, "Why.", ["", "needs-data", "Note."]),
    ],
)
def test_a_cause_shows_only_beside_a_difference(value, cause, row):
    table = judged("0.0", Finding("1", "x", value, cause, "Note."))
    assert table[["reproduced", "verdict", "note"]].values.tolist() == [row]


@pytest.mark.parametrize("quantities", ["", "y", "xy", "xx"])
def test_no_number_is_skipped_invented_or_judged_twice(quantities):
    with pytest.raises(LookupError, match="pair off"):
        judged("1", *(Finding("1", name, 1) for name in quantities))


def test_verdicts_are_counted_once_each():
    rows = pd.concat(judged("1", Finding("1", "x", value)) for value in (1, 1, 2))
    assert ledger.counts(rows, "table").loc["1"].tolist() == [2, 1, 0]


def test_an_unknown_paper_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match="The papers are thesis"):
        ledger.reproduce(papers=["theses"])


@pytest.mark.parametrize(
    ("text", "ours", "verdict"),
    [
        ("0.025", -0.0146, "differs"),
        ("-0.039", -0.218, "reproduced"),
        ("-10.05", -0.09, "differs"),
        ("13.53", 13.74, "reproduced"),
        ("0.260", 1e-15, "differs"),
        ("0", -1e-15, "reproduced"),
    ],
)
def test_a_statistic_is_judged_by_its_sign_and_its_decision(text, ours, verdict):
    assert judged(text, Finding("1", "x", ours, critical=1.96)).verdict.item() == verdict


def test_no_tolerance_is_as_large_as_the_printed_value():
    row = judged("0.0012", Finding("1", "x", 0.0), kind=Tolerance("any", absolute=0.005)).iloc[0]
    assert (row.verdict, row.note) == ("differs", ledger.NEAR_ZERO)
    assert row.tolerance == pytest.approx(0.00065)


def test_observed_data_and_convergence_checks_are_no_results():
    rows = [("thesis", "5.21", "1995, actual"), ("thesis", "5.21", "1995, FMM, centre")]
    rows += [("milivinti-benini", "Table 7", "LMNI, intercept, R-hat")]
    groups = ledger.with_kinds(pd.DataFrame(rows, columns=ledger.COLUMNS[:3])).group
    assert groups.tolist() == ["observed data", "results", "convergence checks"]


def test_the_ledger_is_computed_on_one_thread(monkeypatch):
    paper, threads = ledger._module("abbasov-mamedova"), set()
    reproduce = paper.reproduce

    def recording(data, seed):
        threads.update(pool["num_threads"] for pool in threadpool_info())
        yield from reproduce(data, seed)

    monkeypatch.setattr(paper, "reproduce", recording)
    with threadpool_limits(2):
        ledger.reproduce(papers=["abbasov-mamedova"])
    assert threads == {1}

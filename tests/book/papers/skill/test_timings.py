import pandas as pd

from fmm_book.papers.skill.timings import Timings, stored

COLUMNS = ["work", "section", "ours", "unit", "ratio", "target", "met", "answers"]


def test_a_missed_target_is_told_with_the_figure_that_missed_it():
    rows = [
        ("Start", "budgets", 4.118, "s", 1.37, "≤ 3 s", False, ""),
        ("Sample", "peers", 449, "ESS/s", 141.17, "≥ 5 ×", False, "The means differ."),
        ("Fit", "scaling", 0.04, "s", 3.2, "≤ 10 ×", True, "3 steps"),
        ("Not comparable", "peers", 1, "s", None, "≥ 5 ×", None, ""),
    ]
    assert Timings(pd.DataFrame(rows, columns=COLUMNS), "").verdict().splitlines() == [
        "Of the 3 targets, fmm meets 1. These are missed:",
        "",
        "- Start: 4.12\N{NO-BREAK SPACE}s, for a target of ≤ 3 s.",
        "- Sample: a ratio of 141, for a target of ≥ 5 ×. The means differ.",
    ]


def test_every_stored_row_has_a_table_on_the_page():
    assert set(stored().rows.section) == {"peers", "release", "budgets", "scaling"}

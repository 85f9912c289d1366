"""Demirel and Basak's tables and tests on their own input, with and without the index's sign."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fmm_book.ledger import printed_values
from fmm_book.papers.demirel_basak.figures import spreads_beside_print
from fmm_book.papers.demirel_basak.inputs import PAPER, finland, printed_spreads, through_print
from fmm_book.papers.demirel_basak.tables import Comparison


def compute(data: list[Path]) -> dict[str, pd.DataFrame | Figure]:
    """``spreads`` holds Tables 1 to 3, ``tests`` the t statistics, and ``sign`` is a figure."""
    plain = Comparison.of(finland(data))
    signed = plain.with_signed_index()
    on_time, on_index = printed_spreads("OLS"), printed_spreads("SVD")
    line = through_print("SVD", plain.on_index.f)
    tables = [
        pd.DataFrame(
            {
                "period": period,
                "OLS, printed": on_time[table],
                "OLS": plain.spread_table(at).OLS,
                "SVD, printed": on_index[table],
                "SVD with f": signed.spread_table(at).SVD,
                "SVD with |f|": plain.spread_table(at).SVD,
                "line": line[:, at],
            }
        ).reset_index(names="age")
        for table, (period, at) in zip(on_time, plain.key_periods.items(), strict=True)
    ]
    tests = pd.DataFrame({"With f": signed.paired_tests().t, "With |f|": plain.paired_tests().t})
    text = printed_values(PAPER, "Text")
    tests.insert(0, "printed", [text[f"{stage}, {what}, t"] for stage, what in tests.index])
    return {
        "spreads": pd.concat(tables, ignore_index=True),
        "tests": tests.reset_index(),
        "sign": spreads_beside_print(plain, signed, on_index.mean().to_numpy()),
    }

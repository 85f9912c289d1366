"""The computed sentences of the chapters, on data whose answer is known."""

import numpy as np
import pandas as pd
import pytest

import fmm
from fmm.demography.surface import surface
from fmm_book import ledger, studies
from fmm_book import ledger_tables as accounts
from fmm_book.amounts import persons
from fmm_book.papers.thesis.results import populations, replication, sentences


@pytest.mark.parametrize(
    ("count", "words"),
    [
        (688.4, "688"),
        (416_895, "417,000"),
        (999_700, "1.00 million"),
        (5_198_359, "5.20 million"),
        (126_300_000, "126 million"),
        (1_412_000_000, "1.41 billion"),
    ],
)
def test_people_are_rounded_to_three_digits(count, words):
    assert persons(count) == words


def test_a_residual_with_many_old_movers_gets_a_warning():
    def caveat(old, **attrs):
        values = np.array([[-90.0, -60.0, 90.0], [5.0, old, 5.0]])
        net = surface(values, [0, 65], [2000, 2001, 2002], measure="net-migration")
        return sentences.residual_caveat(net.assign_attrs(attrs))

    assert "In 2001, 40 % of it" in caveat(40, basis="cohort")
    assert not caveat(5, basis="cohort")
    assert not caveat(40)


def test_the_verdict_accounts_for_every_checked_result():
    rows = studies.stored("ledger")["ledger"]
    text = pd.Series([accounts.verdict(rows).replace(",", "")])
    tallies = text.str.extractall(r"(\d+) of (\d+)").astype(int).sum().tolist()
    kinds = ledger.with_kinds(rows)
    of_thesis = (kinds.paper == "thesis") & (kinds.group != "observed data")
    verdicts = kinds.verdict[of_thesis | (kinds.group == "results")]
    assert tallies == [(verdicts == "reproduced").sum(), (verdicts != "needs-data").sum()]


@pytest.mark.parametrize(
    ("ratio", "words"),
    [
        (0.4, "60 % narrower than"),
        (1.02, "about as wide as"),
        (1.3, "30 % wider than"),
        (2.5, "2.5 times as wide as"),
    ],
)
def test_widths_are_compared_in_words(ratio, words):
    assert sentences.relative_width(10 * ratio, 10) == words


def test_the_replication_quotes_the_thesis_and_agrees_with_the_stored_study():
    printed, ours = replication.means(replication.component("mortality"))
    assert printed["coverage", "FMM"] == 93.65  # Table 5.6
    study = studies.stored("thesis")["mortality_variants"].set_index("variant")
    for method, variant in {"FMM": "Printed index models", "BMM": "Our BMM"}.items():
        for measure, column in {"error": "MAPE", "coverage": "Coverage", "width": "Width"}.items():
            expected = study.filter(like=column).loc[variant].mean()
            assert ours[measure, method] == pytest.approx(expected, rel=0.01)


def test_emigration_is_scored_on_the_years_that_we_have_but_not_judged():
    rows = replication.component("emigration")
    assert rows.ours.notna().all()
    assert (rows.loc["coverage"].verdict == "needs-data").all()


@pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
@pytest.mark.parametrize(("horizon", "end"), [(None, 2025), (2027, 2030), (2030, 2030)])
def test_a_projection_starts_after_the_windows_and_takes_whole_steps(horizon, end):
    finland = fmm.load("FIN", data=[])
    training = {"mortality": finland.mortality(years=(1990, 2009))}
    assert populations.observed_and_years(finland, training, horizon)[1:] == (2010, end)

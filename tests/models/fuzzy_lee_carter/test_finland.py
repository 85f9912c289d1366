"""The method on the thesis's own inputs, against a separate implementation's values."""

import numpy as np
import pytest

import fmm
from fmm.errors import RepairWarning
from fmm.evaluation.scores import mape
from fmm.models.fuzzy_lee_carter.clustering import slope_dissimilarity
from fmm.models.fuzzy_lee_carter.estimation import fit_term
from fmm.models.scale import repair_zeros
from fmm_book.papers.thesis.ledger import KINDS
from fmm_book.papers.thesis.measures import eigenvalues, first_merger
from fmm_book.papers.thesis.methodology.appendices import appendix_b, appendix_c
from fmm_book.papers.thesis.windows import compare

FLOWS = ("emigration", "immigration")


@pytest.fixture(scope="module")
def finland(reference_data):
    country = fmm.load("FIN", reference_data)
    return {name: compare(country, name) for name in ("mortality", "fertility", *FLOWS)}


def first_level(finland):
    """The Level I fit of each flow and sex."""
    return {
        (flow, sex): fit
        for flow in FLOWS
        for sex, fit in finland[flow].fuzzy_fits(fmm.FuzzyLeeCarter()).items()
    }


@pytest.mark.parametrize(
    ("component", "options", "expected"),
    [
        ("mortality", {}, [10.603, 12.946]),
        ("mortality", {"estimator": "svd"}, [10.302, 13.324]),
        ("mortality", {"estimator": "time"}, [14.86, 15.37]),
        ("emigration", {"levels": 1}, [8.881, 9.788]),
        ("immigration", {"levels": 1}, [9.408, 10.973]),
        ("emigration", {}, [5.584, 6.209]),
        ("immigration", {}, [3.980, 4.186]),
    ],
)
def test_errors_in_the_window(finland, component, options, expected):
    errors = finland[component].fit_errors({"FMM": finland[component].thesis(**options)})
    assert errors.FMM.tolist() == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("zeros", "error", "first"), [(0.5, 24.85, 62.75), (1, 24.01, 59.78)])
def test_fertility_with_the_repaired_zero_counted_as_observed(finland, zeros, error, first):
    with pytest.warns(RepairWarning, match=r"age 50\+ in 1980–1984"):
        rates = repair_zeros(finland["fertility"].train, zeros)
    assert mape(rates, fmm.FuzzyLeeCarter().fit(rates).fitted) == pytest.approx(error, abs=0.05)
    assert eigenvalues(np.log(rates.values))[0] == pytest.approx(first, abs=0.05)


def test_singular_vectors_in_the_second_level_alone(finland):
    errors = []
    for fit in first_level(finland).values():
        pairs = np.arange(16).reshape(8, 2)
        terms = [fit_term(fit.residuals.values, rows, "svd", 0, "none") for rows in pairs]
        factor = np.concatenate([term.numbers.center for term in terms])
        errors.append(mape(fit.data, fit.fitted * np.exp(factor)))
    assert errors == pytest.approx([4.45, 4.85, 3.44, 3.97], abs=0.01)


def test_the_eigenvalues_of_mortality_are_those_of_table_6_1(finland):
    values = np.array([eigenvalues(sex) for sex in np.log(finland["mortality"].train.values)])
    np.testing.assert_allclose(values[:, 0], [90.10, 78.97], rtol=0.01)
    np.testing.assert_allclose(values[:, 0] / values.sum(axis=1), [0.958, 0.914], atol=0.002)


def test_the_printed_threshold_follows_from_the_plain_difference_of_slopes(finland):
    def limits(distance):
        return {
            series: first_merger(slope_dissimilarity(fit.residuals.values, distance))
            for series, fit in first_level(finland).items()
        }

    plain = limits("difference")
    assert min(plain, key=plain.get) == ("emigration", "male")
    assert plain["emigration", "male"] == pytest.approx(0.2157, abs=5e-4)
    # Under equation 4.21 pairs merge well below the threshold that the thesis says keeps them.
    assert min(limits("reciprocal").values()) < 0.1


def test_womens_emigration_gives_appendices_b_and_c(finland):
    fit = finland["emigration"].fuzzy_fits()["female"]
    assert [term.rows.tolist() for term in fit.clusters] == np.arange(16).reshape(8, 2).tolist()
    fuzzified, printed = fit.profile.fuzzification.numbers, appendix_b()[0]
    np.testing.assert_allclose(fuzzified.center, printed.center, atol=1e-4)
    np.testing.assert_allclose(fuzzified.spread, printed.spread, atol=0.005)
    gaps = np.abs(fit.parameters.r.values - appendix_c().filter(like="class").values.T)
    # The ledger's tolerance for an index. One value of class 7 is a misprint.
    beyond = gaps[gaps > KINDS["index"].absolute].tolist()
    assert beyond == [gaps[6].max()] == [pytest.approx(0.206, abs=0.001)]


def test_a_drift_and_the_fuzzifications_spreads_do_not_give_table_5_6(finland):
    rates = finland["mortality"]
    models = {s: rates.thesis(index="M3", solver="none", start=s) for s in ("fitted", "observed")}
    scores = rates.scores({start: rates.forecast(model) for start, model in models.items()})
    assert scores.mape.tolist() == pytest.approx([25.1, 16.3, 28.5, 16.5], abs=0.06)
    assert scores.coverage.tolist() == pytest.approx([37, 67, 48, 76], abs=0.5)

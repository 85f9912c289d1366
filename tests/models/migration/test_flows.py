"""Models of flows against known effects, hand arithmetic and a Poisson regression."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import xarray as xr

from fmm.errors import ConvergenceError, InputError
from fmm.models.migration.flows import GenerationDistribution, LogLinear, MultiplicativeComponents
from fmm_book.papers.thesis.literature.simulated_migration import (
    flow_effects,
    simulate_flows,
    with_stayers,
)

MOVES, LATER = simulate_flows(0), simulate_flows(0, later=True)


def product(parameters, names=None):
    return math.prod(parameters[name] for name in names or parameters).transpose(*MOVES.dims)


def test_known_effects_are_recovered_without_a_diagonal():
    truth = flow_effects()
    xr.testing.assert_allclose(LogLinear(terms=("OD", "A")).fit(product(truth)).parameters, truth)


@pytest.mark.parametrize(
    ("terms", "formula", "offset"),
    [
        (None, "origin + destination + C(age)", None),
        (("OA", "DA"), "(origin + destination) * C(age)", None),
        (None, "origin + destination + C(age)", MOVES),
    ],
)
def test_the_fit_is_that_of_a_poisson_regression(terms, formula, offset):
    cells = xr.Dataset({"n": LATER, "past": MOVES}).to_dataframe().dropna().reset_index()
    logs = None if offset is None else np.log(cells.past)
    theirs = smf.glm(f"n ~ {formula}", cells, family=sm.families.Poisson(), offset=logs).fit()
    fit = LogLinear(terms=terms, offset=offset).fit(LATER)
    np.testing.assert_allclose(fit.fitted.to_series().dropna(), theirs.fittedvalues, rtol=1e-7)
    assert fit.summary().value["deviance"] == pytest.approx(theirs.deviance)
    rebuilt = product(fit.parameters) * (1 if offset is None else offset)
    xr.testing.assert_allclose(rebuilt.where(LATER.notnull()), fit.fitted)


@pytest.mark.parametrize("model", [LogLinear(terms=("ODA",)), MultiplicativeComponents()])
def test_saturated_effects_multiply_to_the_table_zeros_included(model):
    flows = MOVES.copy()
    flows[0, 1, 2] = 0
    xr.testing.assert_allclose(product(model.fit(flows).parameters), flows)


def test_totals_alone_give_the_fit_with_an_offset():
    totals = [LATER.sum(other) for other in (("destination", "age"), ("origin", "age"))]
    predicted = MultiplicativeComponents().fit(MOVES).predict(*totals)
    xr.testing.assert_allclose(
        predicted, LogLinear(terms=("O", "D"), offset=MOVES).fit(LATER).fitted
    )


def test_generation_times_distribution_is_survivorship():
    table = with_stayers(MOVES, 20_000)
    fit = GenerationDistribution().fit(table)
    p, north = fit.parameters, MOVES.sel(origin="North")
    leaving = north.sum("destination") / 20_000
    np.testing.assert_allclose(p.generation.sel(origin="North"), leaving)
    np.testing.assert_allclose(
        p.generation * p.distribution, (MOVES / 20_000).transpose(..., "destination")
    )
    odds = (p["T"] * p.O * p.A * p.OA).sel(origin="North")
    np.testing.assert_allclose(odds, leaving / (1 - leaving))
    against = (p.OD * p.ODA).sel(destination="East")
    np.testing.assert_allclose(against[0], north[1] / north.sel(destination="West"))
    np.testing.assert_allclose(against[3], MOVES[3, 1] / MOVES[3].sel(destination="South"))
    population = table.sum("destination") * xr.DataArray([1, 2, 3, 4], dims="origin")
    xr.testing.assert_allclose(fit.predict(population), p.survivorship * population)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: LogLinear().fit(MOVES.values), "dimensions origin, destination"),
        (lambda: LogLinear().fit(-MOVES), "negative"),
        (lambda: LogLinear().fit(0 * MOVES), "no flows"),
        (lambda: LogLinear(terms=("OX",)).fit(MOVES), "letters ODA"),
        (lambda: LogLinear(offset=MOVES[::-1]).fit(MOVES), "offset differs .* origin labels"),
        (lambda: LogLinear(offset=0 * MOVES).fit(MOVES), "offset is zero"),
        (lambda: GenerationDistribution().fit(MOVES), "those who stayed"),
        (lambda: LogLinear().fit(MOVES).predict(MOVES.sum("age"), LATER.sum("origin")), "same"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_totals_that_no_table_can_have():
    fit = LogLinear().fit(xr.DataArray([[np.nan, 5], [5, np.nan]], dims=("origin", "destination")))
    with pytest.raises(ConvergenceError, match="did not reach their totals"):
        fit.predict(xr.DataArray([9, 1], dims="origin"), xr.DataArray([9, 1], dims="destination"))

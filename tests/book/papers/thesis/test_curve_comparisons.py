import pkgutil

import numpy as np
import pandas as pd
import pytest

from fmm._files import resource
from fmm.demography.surface import surface
from fmm.models.fertility.bases import Polynomial, booth_standard
from fmm.models.fertility.parametric import FertilityCurve
from fmm.models.migration.schedules import RogersCastro
from fmm_book.papers.thesis.literature import simulated_migration as simulated
from fmm_book.papers.thesis.literature.curves import forecast_table, sweep


def test_a_sweep_names_the_schedules_on_which_a_curve_failed():
    models = {"plain": FertilityCurve(), "hurried": FertilityCurve(evaluations=1)}
    table = sweep(models, {"whole": booth_standard(), "short": booth_standard()[2:4]})
    outcomes = table.set_index("Model")[["Converged", "Failed"]].T.to_dict("list")
    assert outcomes == {"plain": [1, "short"], "hurried": [0, "whole, short"]}


def scores_of_a_flat_curve(observed):
    forecast = Polynomial(degree=0).fit(observed[:, :3]).forecast(2004)
    return forecast_table({"flat": forecast}, observed).iloc[0]


def test_a_forecast_is_scored_on_the_later_years_alone():
    observed = surface([[4.0, 4, 4, 4, 6]] * 2, [20, 21], np.arange(2000, 2005))
    scores = scores_of_a_flat_curve(observed)
    assert scores["Error (%)"] == pytest.approx(20)
    assert scores["Width (%)"] == pytest.approx(0, abs=1e-9)


def test_a_missing_outcome_is_left_out_of_the_scores():
    observed = surface([[4.0, 4, 4, 4, 6], [4.0, 4, 4, 4, np.nan]], [20, 21], np.arange(2000, 2005))
    scores = scores_of_a_flat_curve(observed)
    assert scores["Error (%)"] == pytest.approx(100 * 2 / 14)


def test_the_simulated_schedule_s_parameters_come_back_through_the_noise():
    fit = RogersCastro(retirement="skewed").fit(simulated.simulate_schedule(0, persons=10**8))
    estimates = simulated.flatten(fit.parameters.isel(year=0))
    table = simulated.recovery(simulated.SCHEDULE, estimates)
    assert len(table) == 11
    assert np.abs(table["Difference (%)"]).max() < 2


def test_every_equation_leads_to_a_function():
    files = [resource("book", "equations", f"{name}.csv") for name in ("fertility", "migration")]
    rows = pd.concat(pd.read_csv(file, dtype=str) for file in files)
    assert rows.equation.tolist() == [f"2.{number}" for number in range(31, 69)]
    assert all(callable(pkgutil.resolve_name(path)) for path in rows.function)

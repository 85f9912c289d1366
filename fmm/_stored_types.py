"""The only classes that a saved file may hold: each one's name in the file, and its present home.

A name never changes or passes to another class, since users' files contain it. A home may.
"""

import re

import fmm.models

# The names of the model classes are public and never change, so LeeCarter is "lee-carter".
TYPES = {
    re.sub(r"\B(?=[A-Z])", "-", name).lower(): f"models.{name}" for name in fmm.models.__all__
} | {
    # Forecasts
    "fuzzy-forecast": "models.forecast.FuzzyForecast",
    "simulated-forecast": "models.forecast.SimulatedForecast",
    "joint-forecast": "models.joint.JointForecast",
    "path-forecast": "models.joint.PathForecast",
    "monthly-forecast": "models.monthly.model.MonthlyForecast",
    "population-forecast": "projection.result.PopulationForecast",
    "sampled-cuts": "projection.result.SampledCuts",
    # The fuzzy family and its indices
    "stacked-fit": "models.base.StackedFit",
    "fuzzy-fit": "models.fuzzy_lee_carter.model.FuzzyFit",
    "calibrated-fit": "models.fuzzy_lee_carter.calibration.CalibratedFit",
    "fuzzy-term": "models.fuzzy_lee_carter.estimation.FuzzyTerm",
    "fuzzification": "models.fuzzy_lee_carter.estimation.Fuzzification",
    "fuzzy-parameters": "models.fuzzy_lee_carter.estimation.Parameters",
    "spreads": "models.fuzzy_lee_carter.calibration.Spreads",
    "mortality-trend": "models.fuzzy_lee_carter.trends.MortalityTrend",
    "fertility-trend": "models.fuzzy_lee_carter.trends.FertilityTrend",
    "migration-trend": "models.fuzzy_lee_carter.trends.MigrationTrend",
    "index-fit": "models.index.IndexFit",
    "index-priors": "models.index.IndexPriors",
    "fuzzy-time-series-fit": "models.fuzzy_time_series.FuzzyTimeSeriesFit",
    # The pooled method
    "pool": "data.pool.Pool",
    "pooled-level": "models.pooled.levels.LevelFit",
    "pooled-mortality-fit": "models.pooled.fit.MortalityFit",
    "pooled-fertility-fit": "models.pooled.fit.FertilityFit",
    "pooled-migration-fit": "models.pooled.fit.MigrationFit",
    # Classical and naive
    "lee-carter-fit": "models.classical.LeeCarterFit",
    "random-walk-fit": "models.per_age.RandomWalkFit",
    # Bayesian
    "bayesian-fit": "models.bayes.lee_carter.BayesianFit",
    "azose-raftery-fit": "models.bayes.hierarchical.AzoseRafteryFit",
    "bayesian-priors": "models.bayes.lee_carter.Priors",
    "diagnostics": "models.bayes.sampling.Diagnostics",
    "flow-patterns": "models.migration.flows.FlowPatterns",
    # Mortality
    "family-fit": "models.mortality.family.FamilyFit",
    "de-jong-tickle-fit": "models.mortality.smooth.DeJongTickleFit",
    "hyndman-ullah-fit": "models.mortality.smooth.HyndmanUllahFit",
    "linear-trend-fit": "models.per_age.LinearTrendFit",
    "arima-fit": "models.per_age.ArimaFit",
    "linked-fit": "models.mortality.populations.LinkedFit",
    # Curves of fertility and migration, and tables of flows
    "curve-fit": "models.curves.model.CurveFit",
    "flow-fit": "models.migration.flows.FlowFit",
    # The stochastic forecast
    "stochastic-model": "projection.stochastic.model.StochasticModel",
    "stochastic-fit": "projection.stochastic.model.StochasticFit",
    "stochastic-jump-off": "projection.stochastic.assumptions.JumpOff",
    "stochastic-fertility": "projection.stochastic.assumptions.Fertility",
    "stochastic-mortality": "projection.stochastic.assumptions.Mortality",
    "stochastic-migration": "projection.stochastic.assumptions.Migration",
    # Monthly
    "trend-season-fit": "models.monthly.model.TrendSeasonFit",
    "monthly-design": "models.monthly.design.Design",
    "monthly-term": "models.monthly.design.Term",
    "monthly-priors": "models.monthly.posterior.Priors",
    "thin-plate": "models.monthly.design.ThinPlate",
}

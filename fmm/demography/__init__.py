"""Age groups, life tables, the cohort-component step, Leslie matrices and indicators."""

from fmm.demography.cohort import advance
from fmm.demography.indicators import age_shares, age_structure, crude_rates, total_fertility
from fmm.demography.leslie import leslie_matrix, leslie_projection, stable_population
from fmm.demography.lifetable import life_expectancy, life_table, person_years, survival_ratios

__all__ = [
    "advance",
    "age_shares",
    "age_structure",
    "crude_rates",
    "leslie_matrix",
    "leslie_projection",
    "life_expectancy",
    "life_table",
    "person_years",
    "stable_population",
    "survival_ratios",
    "total_fertility",
]

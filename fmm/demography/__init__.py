"""Age groups, life tables, the cohort-component step, Leslie matrices and indicators."""

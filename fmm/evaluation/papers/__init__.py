"""How each paper's printed numbers are computed again. See `fmm.evaluation.ledger`."""

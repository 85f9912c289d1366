"""Scores, backtests, sensitivity designs and the ledger of printed numbers."""

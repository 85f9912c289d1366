"""Training and test sets, scores and backtests."""

"""The backtests and forecasts whose results are stored."""

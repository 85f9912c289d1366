"""Monthly series: a user's own, and the Swiss immigration of Milivinti and Benini (2019)."""

"""Monthly series: the five models of trend and season of Milivinti and Benini (2019)."""

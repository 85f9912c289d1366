"""Demirel and Basak (2015): a modified fuzzy Lee–Carter method."""

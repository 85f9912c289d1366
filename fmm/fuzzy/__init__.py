"""Arrays of triangular fuzzy numbers, their arithmetic, and a paired test."""

from fmm.fuzzy.numbers import FuzzyArray, PairedTest, diamond_distance, paired_test

__all__ = ["FuzzyArray", "PairedTest", "diamond_distance", "paired_test"]

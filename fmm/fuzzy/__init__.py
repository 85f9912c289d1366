"""Arrays of triangular fuzzy numbers, their arithmetic, and a paired test."""

from fmm.fuzzy.numbers import FuzzyArray, diamond_distance
from fmm.fuzzy.paired import PairedTest, paired_test

__all__ = ["FuzzyArray", "PairedTest", "diamond_distance", "paired_test"]

"""The fuzzy Lee–Carter family: chapter 4 of the thesis, a module for each of its phases."""

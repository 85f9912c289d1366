"""Chapter 4 of the thesis: the fuzzy method, and the appendices' worked examples."""

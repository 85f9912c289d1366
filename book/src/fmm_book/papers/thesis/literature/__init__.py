"""Chapter 2 of the thesis: the models of the literature."""

"""Chapter 5 of the thesis: mortality, fertility, migration and the population."""

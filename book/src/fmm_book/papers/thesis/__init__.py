"""Demirel (2019), with a folder for each chapter of the thesis."""

"""Curves by age: one fitter and one forecast for the schedules of fertility and migration."""

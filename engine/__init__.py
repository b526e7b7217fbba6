"""A study file in, results out. Nothing outside this package computes a risk figure."""

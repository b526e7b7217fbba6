"""A study file in, results out. Nothing outside this package computes a risk figure.

The data goes from `study` through `judgement`, `logic` and `evaluation`. Start at `analysis`, which leads it there.
"""

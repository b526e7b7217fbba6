"""A study file in, results out. Nothing outside this package computes a risk figure.

Start at `analysis`, which leads the data along: `study` validates it, `judgement` gives each event its value, `logic`
builds the decision diagrams, and `evaluation`, `sampling` and `timeline` compute on them.
"""

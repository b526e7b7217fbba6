"""Precursor records: counts of failures that update an event's value.

The form, a table and the API each give `entries`. `adding` checks those against the study, and `saving` keeps them.
"""

"""A whole study as a workbook. `layout` says which sheet holds what, and `reading` and `writing` follow it.

The layout comes from the schema, so a new key needs no code here. tests/formats/test_round_trip.py fails until the
study that it sends through a workbook has a value for that key.
"""

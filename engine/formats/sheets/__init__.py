"""Cells: how they come out of a file and go into one, and what a value looks like in them.

Start at `cells`. `xlsx_reading` and `delimited` make sheets of them, and `columns` reads and writes their values.
"""

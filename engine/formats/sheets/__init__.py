"""Cells: how they come out of a file and go into one, and what a value looks like in them.

Start at `cells`. `xlsx_reading`, with `xlsx_archive`, and `delimited` make sheets of them, and `xlsx_writing` a file.
`numbers`, `ratings` and `columns` read and write their values.
"""

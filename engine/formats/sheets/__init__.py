"""Cells: how they come out of a file and go into one, and what a value looks like in them."""

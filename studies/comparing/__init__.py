"""Comparing two runs: the kept row, the work of the computing child, and the page."""

"""FORWARDER"""

# ruff: noqa
from studies.changes import Detail, Line, differing, in_words, panel_lines

"""FORWARDER"""

# ruff: noqa
from presentation.charts.marks import is_fuzzy, is_interval

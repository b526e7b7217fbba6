"""FORWARDER"""

# ruff: noqa
from studies.runs.comparisons import COMPARISONS

sweep = COMPARISONS.sweep

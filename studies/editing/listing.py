"""FORWARDER"""

# ruff: noqa
from studies.editing.elements import matching

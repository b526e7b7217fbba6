"""FORWARDER"""

# ruff: noqa
from studies.changes import preview_of

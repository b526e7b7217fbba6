"""FORWARDER"""

# ruff: noqa
from studies.changes import model_changes as differences

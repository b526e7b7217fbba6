"""FORWARDER"""

# ruff: noqa
from engine.study.gates import as_table

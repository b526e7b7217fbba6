"""FORWARDER"""

# ruff: noqa
from engine.study.units import as_typed, to_study

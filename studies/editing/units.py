"""FORWARDER"""

# ruff: noqa
from engine.study.units import usual_spelling

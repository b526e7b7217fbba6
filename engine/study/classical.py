"""FORWARDER"""

# ruff: noqa
from engine.study.calibration import Performance, chi_squared_tail, performances

"""FORWARDER"""

# ruff: noqa
from engine.study.units import converted, is_multiplier, is_same_unit, per_what, rate_factor, time_factor

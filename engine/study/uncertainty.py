"""FORWARDER"""

# ruff: noqa
from engine.study.events import SPREAD_KEYS, Distribution
from engine.study.schema import MonteCarlo

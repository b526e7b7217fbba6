"""FORWARDER"""

# ruff: noqa
from studies.queueing import ANALYSES

COMPUTER = ANALYSES.child

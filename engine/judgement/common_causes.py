"""FORWARDER"""

# ruff: noqa
from engine.judgement.events import event_values, part_values, shared_out

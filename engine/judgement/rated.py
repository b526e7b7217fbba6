"""FORWARDER"""

# ruff: noqa
from engine.judgement.answers import RatedEvents

"""FORWARDER"""

# ruff: noqa
from engine.study.scales import ABSTAIN, Rating, read_rating

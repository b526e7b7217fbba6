"""FORWARDER"""

# ruff: noqa
from engine.study.sources import value_in_words as value_source

"""FORWARDER"""

# ruff: noqa
from engine.study.sources.masses import Combined, combine

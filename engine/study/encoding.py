"""FORWARDER"""

# ruff: noqa
from engine.study.reading import decode as decode
from engine.study.reading import refuse_oversized as refuse_oversized

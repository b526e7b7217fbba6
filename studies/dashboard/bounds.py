"""FORWARDER"""

# ruff: noqa
from presentation.words import is_bounded, outwards

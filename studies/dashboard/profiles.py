"""FORWARDER"""

# ruff: noqa
from presentation.sections.timeline import first_crossings

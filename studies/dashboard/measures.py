"""FORWARDER"""

# ruff: noqa
from presentation.sections.drivers import MEASURES

"""FORWARDER"""

# ruff: noqa
from presentation.sections.warnings import apart_from_splits

"""FORWARDER"""

# ruff: noqa
from presentation.sections.survival import own_figures, variations_of

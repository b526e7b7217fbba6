"""FORWARDER"""

# ruff: noqa
from presentation.sections.outcomes import card
from presentation.values import leading_figure, leads_with_fuzzy

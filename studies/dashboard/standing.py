"""FORWARDER"""

# ruff: noqa
from studies.results_page import panel_facts

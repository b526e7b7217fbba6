"""FORWARDER"""

# ruff: noqa
from studies.runs.cause_page import explanation, membership

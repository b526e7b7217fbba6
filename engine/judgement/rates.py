"""FORWARDER"""

# ruff: noqa
from engine.study.sources.rate import failed_and_working, failed_and_working_at

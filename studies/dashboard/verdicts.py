"""FORWARDER"""

# ruff: noqa
from engine.results.verdicts import limit_verdict, limits_of, verdict_at_worst

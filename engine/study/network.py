"""FORWARDER"""

# ruff: noqa
from engine.study.events import moment_of, read_date
from engine.study.schema import Mass, Observation, Record, Row, Scenario, Timeline

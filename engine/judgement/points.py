"""FORWARDER"""

# ruff: noqa
from engine.judgement.events import Point, event_points, point_at

"""The dynamic Bayesian network: every result in every slice of a timeline, given evidence at any times."""

from engine.timeline.results import timed_scenario, timeline_results

__all__ = ["timed_scenario", "timeline_results"]

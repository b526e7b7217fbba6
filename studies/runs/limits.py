"""FORWARDER"""

# ruff: noqa
# mypy: ignore-errors
from engine.study.problems import Problem, StudyError
from jobs.child import Limits, OverLimit
from studies.queueing import ANALYSES


def _over(code, setting):
    return lambda *given: StudyError([Problem(code, "run", ANALYSES.explain_limit(OverLimit(code, *given)))])


out_of_time = _over("time-limit", "ELICITREE_RUN_SECONDS")
out_of_memory = _over("memory-limit", "ELICITREE_RUN_MEGABYTES")

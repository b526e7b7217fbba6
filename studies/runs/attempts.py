"""FORWARDER"""

# ruff: noqa
# mypy: ignore-errors
from studies import editions
from studies.queueing import RUNS

execute, claim = RUNS.execute, RUNS.claim


def finish(run, results, pooled_file="", pooled_results=""):
    run.finish(results=results, **(editions.as_fields(pooled_file, pooled_results) if pooled_file else {}))

"""FORWARDER"""

# ruff: noqa
from studies.runs.comparisons import COMPARISONS

execute, claim = COMPARISONS.execute, COMPARISONS.claim
finish = lambda comparison, content: comparison.finish(content=content)

"""The Dashboard and Runs tabs: a run's results, where each figure comes from, comparisons and releases.

Starting a run is in `studies.queueing`, and loading one in `studies.editions`, since other features do both.
"""

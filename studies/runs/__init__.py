"""A run from its queueing to its results. The row is the truth, not the broker.

`queueing` adds a run, `turns` chooses the next, `attempts` claims it, and `computing` has the `child` process work it
out. `recovery` picks up after a dead worker. Pages read the results through `reading`. For a confidential panel,
`releasing` lets reviewers see a run, `disclosure` judges what it gives away, and `pooled` picks each reader's edition.
"""

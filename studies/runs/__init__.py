"""A run from its queueing to its results. The row is the truth, not the broker."""

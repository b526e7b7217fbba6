"""Comparing two runs: `keeping` queues a comparison, `attempts` has it computed, and `page` words it."""

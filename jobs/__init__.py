"""One way to queue, claim, lease, retry and stop work."""

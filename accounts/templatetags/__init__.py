"""What pages say about signing in."""

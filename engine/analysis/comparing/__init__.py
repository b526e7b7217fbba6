"""Two analysed studies side by side: what changed, what moved, and which change moved it."""

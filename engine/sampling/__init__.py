"""Monte Carlo sampling: random values of the events, and what they make of a result."""

"""Points, fuzzy bounds, importance and ranks, computed on the compiled logic."""

"""The page of who does what, and the recommendations."""

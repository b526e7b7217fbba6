"""A run's results arranged for reading. Nothing here computes a risk figure."""

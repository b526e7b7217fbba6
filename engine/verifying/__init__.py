"""A run's bundle: packing it, and checking it years later with nothing but this package."""

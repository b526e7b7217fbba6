"""A run's bundle: packing it, and checking it years later with nothing but this package.

Start with `checking.verify`. `bundles` has the layout, and `recomputing` sets the stored results against a new
analysis: `bounds` and `ties` deal with what another version may find otherwise, and `comparing` with all the rest.
"""

"""A run's bundle: packing it, and checking it years later with nothing but this package.

Start with `verification.verify`. `bundles` has the layout, and `recomputation` sets the stored results against a new
analysis: `ties` allows for what another version may list in another order, and `differences` finds all the rest.
"""

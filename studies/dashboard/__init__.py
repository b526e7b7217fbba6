"""A run's results arranged for reading, on the pages and in reports. Nothing here computes a risk figure.

Start at `page.results_page`, which names the module of each section. `sections` has the cards and rows that they share,
`charts` and `lines` the geometry, and `status` says whether the results still hold.
"""

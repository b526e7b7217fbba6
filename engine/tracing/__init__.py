"""How a stored figure came about, as arithmetic that a calculator can repeat. Nothing here loads Numba.

Start with `arithmetic`, whose steps and lines the other files make, and `model`, the run that they read. Most files
trace one kind of figure. `solving` and `diagram` find values that the run did not store, within what a page may take.
"""

"""How a stored figure came about, as arithmetic that a calculator can repeat. Nothing here loads Numba.

Start with `arithmetic`, whose steps and lines the other files make, and `model`, the run that they read. `panel`,
`events`, `records`, `results`, `scenarios`, `importance`, `cut_sets`, `risk`, `losses` and `measures` each trace one
kind of figure. `gates` writes out a formula, `ranges` its two ends, and `proof_tests` its mean over time. `solving`
finds the values that the run did not store, within what a page may take.
"""

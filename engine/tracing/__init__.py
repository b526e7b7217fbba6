"""How a stored figure came about, as arithmetic that a calculator can repeat. Nothing here loads Numba."""

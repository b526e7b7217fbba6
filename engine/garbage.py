"""How often a process of our own looks for cycles. The engine never changes that for a program that imports it."""

import gc


def collect_rarely() -> None:
    """Reading or analysing a large study makes some 100,000 objects and hardly any cycles.

    At Python's default threshold, walking them takes a third of a large run, and most of a large request.
    """
    gc.set_threshold(200_000)

"""What `elicitree analyse` prints. `results` gives the order of the tables, and `tables` lays one out."""

from elicitree.printing.results import results_as_text

__all__ = ["results_as_text"]

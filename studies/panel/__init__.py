"""The Panel tab: seats, rounds and weights, as a lead manages them. The rules are in `elicitation`."""

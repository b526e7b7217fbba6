"""Monte Carlo sampling: random values of the events, and what they make of a result.

Start with `simulation`, which evaluates the results on the draws of `variables`. A signed run must give the same
figures years later, so none of these steps may change:

1. The SHA-256 digest of "SEED event ID", or "SEED shared NAME", in UTF-8, gives two states: its first and its second
   8 bytes, big-endian (`streams`).
2. Sample n, from 1, takes the nth output of SplitMix64 from each state. With the top 52 bits as k, the uniform numbers
   u and v are (k + ½)/2⁵².
3. Normal and lognormal values use z = √(−2 ln u)·cos(2πv). The other `distributions` are inverted at u: gamma and beta
   through a table of 4,096 cells, which gives a tail's probability to about four digits. A rated event picks its expert
   with u, the trapezoids being in ascending order, and inverts the trapezoid at v (`variables`).
4. An event with records then inverts its posterior at the u of "SEED records ID".
"""

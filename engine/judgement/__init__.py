"""From experts' ratings and from data to each event's point and fuzzy value.

Start at `events.event_values`, which takes ratings through `pooling` and `conversion`, and updates them by `records`.
`moments` follows proof-tested events through their cycle.
`answers` repeats that in arrays, for the variations. `anonymity` tells whether a pooled figure gives an expert away.
"""

"""From experts' ratings and from data to each event's point and fuzzy value.

Start at `events.event_value`, which takes ratings through `pooling` and `conversion`. `common_causes.event_values` does
that for a whole study. `answers` and `rated` repeat it in arrays, for the variations, and `points` without the cuts.
"""

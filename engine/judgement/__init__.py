"""From experts' ratings and from data to each event's point and fuzzy value."""

"""One table of events, gates, experts or ratings, as people keep it, merged into a study's document."""

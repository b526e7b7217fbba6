"""One table of events, gates, experts or ratings, as people keep it, merged into a study's document.

Start at `reading.merge_table`, which hands the sheets to `elements` or to `ratings`.
"""

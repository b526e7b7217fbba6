"""Single tables, as people keep them. One of events, gates, experts or ratings is merged into a study's document.

Start at `reading.merge_table`, which hands the sheets to `elements` or to `ratings`. `outline` finds a sheet's header,
and `names` what a row is about. `records` reads precursor records, and `templates` writes tables to fill in.
"""

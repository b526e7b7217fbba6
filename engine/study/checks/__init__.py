"""Rules between keys and between elements. Each check adds to the findings and none stops the others.

`validation.examine` calls them in turn. What several of them share is in `findings`, and what concerns one source of an
event's value is in `sources`.
"""

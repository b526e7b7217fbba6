"""Rules between keys and between elements. Each check adds to the findings and none stops the others.

`validation.examine` calls them in turn. `references` has what several of them share.
"""

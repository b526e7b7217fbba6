"""Points, fuzzy bounds, importance and ranks, computed on the compiled logic.

Start with `results`, which makes one result a `Subject` and finds its point and cuts, and `vectors`, which evaluates a
diagram for many values at once. `directions`, `corners` and `bounds` are the search for the cuts, `sensitivity` is
behind `importance`, `conditioning` takes in evidence, and `apart` bounds a result whose diagram is too large.
"""

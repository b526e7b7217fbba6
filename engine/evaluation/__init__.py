"""Points, fuzzy bounds, importance and ranks, computed on the compiled logic.

Start with `subjects`, which makes one result a `Subject` and finds its point and cuts, and `vectors`, which evaluates a
diagram for many values at once. `search` and `stages` choose the corners at which `bounds` looks for the cuts,
`sensitivity` is behind `importance`, `conditioning` takes in evidence, and `module_bounds` encloses a result whose
diagram is too large.
"""

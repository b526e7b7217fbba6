"""Results as people read them. No Django.

Start at `sections`: each describes its part of the results once, in `blocks`, and the `renderers` set those for each
medium. `values`, `words` and `clock` hold what the sections share. `report` has the chapters that only a report has,
and `charts` and `diagrams` the drawings.
"""

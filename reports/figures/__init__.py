"""A run's charts and diagrams for print: SVG that stands alone and reads in grey.

Start at `charts`, which redraws the dashboard's charts, or at `diagrams`, which has `fault_trees`, `event_trees` and
`networks` cut the model into `pieces` that fit on a sheet.
"""

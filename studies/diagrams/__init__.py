"""Fault trees, event trees, bow-ties and the network as SVG.

Start at `drawing.draw`, a pure function of a `scene.Scene`. `sheets` chooses what is drawn, `fault_trees`,
`event_trees`, `causes` and `network` lay it out, and `cards` and `symbols` are its parts. Only `pages` knows of runs.
"""

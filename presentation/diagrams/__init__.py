"""Fault trees, event trees, bow-ties and the network as SVG.

`screen.draw` draws one sheet of a `scene.Scene`, folded as the reader asks, and `paper.diagrams_of` cuts the whole
study into `pieces` on numbered sheets. Both have `fault_trees`, `event_trees` and `network` lay out the `cards` and
the `symbols`. `highlight` finds what a cut set or a sequence lights. A new type of gate may have one of
`symbols.GATE_SYMBOLS`.
"""

"""Two analysed studies side by side: what changed, what moved, and which change moved it.

Start at `comparison.compare`. It lists the `changes` and the `moves`. For the `attribution`, `bundling` sorts the
changes into sets that can be made alone, `mixing` makes each in the earlier file, and `trials` computes that file.
"""

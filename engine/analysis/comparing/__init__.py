"""Two analysed studies side by side: what changed, what moved, and which change moved it.

Start at `comparison.compare`. It lists the `changes` and the `moves`. The `attribution` sorts the changes into bundles
that can be made alone, and `trials` makes each in the earlier file and computes that. `verdicts`, `scenarios`,
`timeline`, `sequences`, `losses` and `measures` each compare that part of what the runs stored. `releases` prepares an
earlier release's run for all of it.
"""

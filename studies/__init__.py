"""Studies, their revisions and runs, and the lead's pages.

Each of these folders is a feature with its own views and forms, and none imports another: `library`, `editor`,
`diagrams`, `imports`, `records`, `method`, `panel`, `scenarios`, `runs`, `review` and `settings`. `urls` leads to them.

The rest is what they share. A study goes from `revisions`, which `editing` changes, through `freezing` to `queueing`,
and its runs are read through `editions`. `files` brings a study file in and out, and `access` says who may do what.
"""

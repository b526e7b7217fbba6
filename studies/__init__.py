"""Studies, members, revisions and runs, and the lead's pages.

A study goes from `revisions` through `freezing` to `runs`, and on to `dashboard` and `review`. `files` brings a study
file in and out, and `access` says who may do what. For a page, start at `urls`.
"""

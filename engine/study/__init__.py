"""Reading and validating a study file. Everything after this works on trusted data.

Start at `schema`, which has the file's keys and the kinds of element. Each key is described once, by a `parts.Key`.
`sources` has a file for each source of an event's value, and `gates` the table of gate types.

`reading.read` takes bytes through `syntax` and `validation`, which has `building` make a Study and `checks` examine it.
`panel`, `paths` and `common_causes` work out what both the checks and the analysis need. `references` and
`differences` work on raw documents, drafts included. Nothing here loads NumPy.
"""

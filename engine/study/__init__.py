"""Reading and validating a study file. Everything after this works on trusted data.

Start at `schema`, which has the file's keys. `reading.read` takes bytes through `encoding`, `syntax` and `validation`,
which has `building` make a Study and `checks` examine it. `panel`, `classical`, `paths` and `common_causes` work out
what both the checks and the analysis need.
"""

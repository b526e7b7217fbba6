"""The whole installation as one file, which either database can write and read.

`saving` and `restoring` are the two ways. `archive` is the file, `rows` its content, `schema` finds the tables, and
`databases` has all that differs between SQLite and PostgreSQL. `decisions` reads what access has ended since a
backup, and `withdrawing` ends it again.
"""

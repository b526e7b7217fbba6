"""The whole installation as one file, which either database can write and read.

`saving` and `restoring` are the two ways. `archive` is the file, `rows` its content, `schema` finds the tables, and
`databases` has all that differs between SQLite and PostgreSQL.
"""

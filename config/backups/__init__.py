"""The whole installation as one file, which either database can write and read.

Start at `saving` and `restoring`. `archive` is the file, `tables` its content, and `databases` has all that differs
between SQLite and PostgreSQL. `decisions` reads what access has ended since a backup, and `withdrawing` ends it again.
"""

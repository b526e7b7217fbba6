"""A study's files: downloads in each format, replacing the study with an upload, and importing a single table.

Start at `views`. `tables` saves a table, and `changes` describes what that does.
"""

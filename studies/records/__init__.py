"""Precursor records: counts of failures that update an event's value.

Start at `views`. A form or a table in `forms`, or the API, gives entries. `saving` checks those against the study and
keeps them, and `listing` shows what is kept.
"""

"""Precursor records: counts of failures that update an event's value."""

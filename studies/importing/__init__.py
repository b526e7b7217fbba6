"""Importing one table into a study."""

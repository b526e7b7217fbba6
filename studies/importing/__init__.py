"""Importing one table into a study: `applying` previews and saves it, and `changes` says what it does."""

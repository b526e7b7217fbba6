"""The Settings tab: a study's title and description, its leads and reviewers, and its audit log."""

"""Studies, members, revisions and runs, and the lead's pages."""
